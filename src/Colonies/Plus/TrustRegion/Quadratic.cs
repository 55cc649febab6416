using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>The model of one output: value + g·s + ½sᵀHs at a step s from the centre.</summary>
internal sealed class Quadratic(int d)
{
    public double Value { get; set; }

    public double[] Gradient { get; } = new double[d];

    public double[] Hessian { get; } = new double[d * d];

    /// <summary>The change from the centre to a step.</summary>
    public double Change(ReadOnlySpan<double> step)
    {
        double change = 0;
        for (int j = 0; j < d; j++)
        {
            change += step[j] * (Gradient[j] + 0.5 * Dot(step, Hessian.AsSpan(j * d)));
        }

        return change;
    }

    /// <summary>The same, and the gradient at that step.</summary>
    public double Change(ReadOnlySpan<double> step, Span<double> gradient)
    {
        for (int j = 0; j < d; j++)
        {
            gradient[j] = Gradient[j] + Dot(step, Hessian.AsSpan(j * d));
        }

        return 0.5 * (Dot(step, Gradient) + Dot(step, gradient));
    }

    /// <summary>About the largest derivative within a radius; 0 for a model that is constant.</summary>
    public double NormWithin(double radius) => Math.Max(Largest(Gradient), radius * Largest(Hessian));

    public void MakeConstant()
    {
        Array.Clear(Gradient);
        Array.Clear(Hessian);
    }
}
