using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>A step, with the values and gradients that a <see cref="CompositeModel"/> has there.</summary>
internal sealed class Iterate(int d, int functions)
{
    public double[] Step { get; } = new double[d];

    /// <summary>The constraints', and then the objective's.</summary>
    public double[] Values { get; } = new double[functions];

    public double[] Gradients { get; } = new double[functions * d];

    public bool HasValues => double.IsFinite(Largest(Values));

    public ReadOnlySpan<double> Gradient(int function) => Gradients.AsSpan(function * d, d);
}
