using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The constraints' Jacobian around the colony, learnt by Broyden's update from the moves that it makes anyway.
/// Each coordinate is measured by the colony's spread in it, so the model sharpens as the colony closes in.
/// </summary>
internal sealed class BroydenModel(SearchSpace space, int constraints)
{
    // Fitting each move in full would also fit the constraints' curvature along it.
    private const double LearningRate = 0.9;

    // No coordinate's unit falls below this share of the widest, each in its range, or it could never be moved by a
    // projection again.
    private const double LeastUnitShare = 0.005;

    // A shorter step shows only rounding errors.
    private const double ShortestStepSquared = 1e-24;

    private readonly int _d = space.Dimension;
    private readonly double[] _jacobian = new double[constraints * space.Dimension];
    private readonly double[] _step = new double[space.Dimension];
    private readonly double[] _spread = new double[space.Dimension];

    public double[] Units { get; } = new double[space.Dimension];

    /// <summary>The change of a constraint for one unit of each coordinate.</summary>
    public Span<double> Gradient(int constraint) => _jacobian.AsSpan(constraint * _d, _d);

    public void Reset()
    {
        Array.Clear(_jacobian);
        Array.Fill(Units, 1);
    }

    /// <summary>Takes the units from the colony as it is now.</summary>
    public void Rescale(Population population)
    {
        Array.Clear(_spread);
        for (int rank = 1; rank < population.Size; rank++)
        {
            ReadOnlySpan<double> a = population.Position(population.Ranked(rank - 1));
            ReadOnlySpan<double> b = population.Position(population.Ranked(rank));
            for (int j = 0; j < a.Length; j++)
            {
                _spread[j] += Math.Abs(a[j] - b[j]);
            }
        }

        double widest = 1e-12;
        for (int j = 0; j < _d; j++)
        {
            widest = Math.Max(widest, _spread[j] / (space.Upper[j] - space.Lower[j]));
        }

        for (int j = 0; j < _d; j++)
        {
            double unit =
                Math.Max(Math.Max(_spread[j], LeastUnitShare * widest * (space.Upper[j] - space.Lower[j])), 1e-200)
                / population.Size;
            _spread[j] = unit / Units[j];
            Units[j] = unit;
        }

        for (int i = 0; i < constraints; i++)
        {
            Span<double> gradient = Gradient(i);
            for (int j = 0; j < gradient.Length; j++)
            {
                gradient[j] *= _spread[j];
            }

            if (!double.IsFinite(Dot(gradient, gradient)))
            {
                gradient.Clear();
            }
        }
    }

    /// <summary>Changes the Jacobian as little as possible to fit two points.</summary>
    public void Update(
        ReadOnlySpan<double> from,
        ReadOnlySpan<double> before,
        ReadOnlySpan<double> to,
        ReadOnlySpan<double> after
    )
    {
        for (int j = 0; j < _step.Length; j++)
        {
            _step[j] = (to[j] - from[j]) / Units[j];
        }

        double square = Dot(_step, _step);
        if (square > ShortestStepSquared)
        {
            double weight = LearningRate / square;
            for (int i = 0; i < constraints; i++)
            {
                AddScaled(Gradient(i), (after[i] - before[i] - Dot(_step, Gradient(i))) * weight, _step);
            }
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_jacobian.AsSpan());
        stream.Serialize(Units.AsSpan());
    }
}
