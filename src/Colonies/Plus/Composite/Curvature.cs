using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The Hessian of a <see cref="CompositeSubproblem"/>, in the objective's own units. It is shifted no more than it must
/// be to stay convex, since a fit's weakest directions may curve a trillion times less than its strongest.
/// </summary>
internal sealed class Curvature(int d)
{
    // In the program's units: the least curvature, the first where none is known, and that of the variable which stands
    // for the kinks.
    private const double Least = 1e-9;
    private const double Unknown = 1e-6;
    private const double OfKinks = 1e-2;

    private const double Rounding = 1e-14;
    private const double ShiftGrowth = 8;

    private readonly double[] _factor = new double[(d + 1) * (d + 1)];

    public double[] Hessian { get; } = new double[d * d];

    /// <summary>Is added to the Hessian's.</summary>
    public double[] Diagonal { get; } = new double[d];

    /// <summary>L⁻¹ for the program's Hessian L Lᵀ, which has one more variable.</summary>
    public double[] InverseFactor { get; } = new double[(d + 1) * (d + 1)];

    /// <summary>The largest curvature, in the program's units.</summary>
    public double Stiffness { get; private set; }

    /// <param name="scale">Turns the Hessian into the program's units.</param>
    public void Factor(double scale)
    {
        if (!double.IsFinite(Stiffness = scale * Largest(Hessian)))
        {
            Array.Clear(Hessian);
            Stiffness = 0;
        }

        double shift = Stiffness > 0 ? 0 : Unknown;
        while (!TryFactor(scale, shift) && double.IsFinite(shift))
        {
            shift = Math.Max(ShiftGrowth * shift, Math.Max(Rounding * Stiffness, Least));
        }

        for (int j = 0; j < d; j++)
        {
            Hessian[j * (d + 1)] += shift / scale;
        }

        Invert(_factor, InverseFactor, d + 1);
    }

    /// <summary>BFGS: learns that the gradient changed so over a move. It overwrites the change.</summary>
    public void Update(double[] move, double[] change)
    {
        double[] product = [.. Enumerable.Range(0, d).Select(j => Dot(move, Hessian.AsSpan(j * d)))];
        double expected = Dot(move, product);
        double found = DampedBfgs.Damp(change, Dot(move, change), product, expected);
        for (int j = 0; j < d && DampedBfgs.CanUpdate(expected, Dot(change, change)); j++)
        {
            AddScaled(Hessian.AsSpan(j * d), change[j] / found, change);
            AddScaled(Hessian.AsSpan(j * d), -product[j] / expected, product);
        }
    }

    private bool TryFactor(double scale, double shift)
    {
        Array.Clear(_factor);
        for (int j = 0; j < d; j++)
        {
            AddScaled(_factor.AsSpan(j * (d + 1)), scale, Hessian.AsSpan(j * d, d));
            _factor[j * (d + 2)] += scale * Diagonal[j] + shift + Least;
        }

        _factor[^1] = OfKinks;
        return Dense.Factor(_factor, d + 1);
    }
}
