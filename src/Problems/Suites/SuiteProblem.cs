using System.Runtime.CompilerServices;

namespace IABC.Distributed.Problems;

/// <summary>A built-in problem. Its constraints are g1, g2, … and then h1, h2, ….</summary>
internal abstract class SuiteProblem : Problem
{
    protected SuiteProblem(string name, double bestKnown, Variable[] variables, int inequalities, int equalities)
        : base(name, variables, Number(inequalities, equalities))
    {
        BestKnown = bestKnown;
        Defaults = new() { EqualityTolerance = 1e-4 };
        Source = new(SourceKind.BuiltIn, name, name, []);
    }

    /// <summary>Continuous variables x1, x2, ….</summary>
    public static Variable[] Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        var variables = new Variable[lower.Length];
        for (int i = 0; i < variables.Length; i++)
        {
            variables[i] = new($"x{i + 1}", lower[i], upper[i]);
        }

        return variables;
    }

    public static Variable[] Box(int count, double lower, double upper) =>
        Box(Enumerable.Repeat(lower, count).ToArray(), Enumerable.Repeat(upper, count).ToArray());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Square(double x) => x * x;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Cube(double x) => x * x * x;

    private static Constraint[] Number(int inequalities, int equalities)
    {
        var constraints = new Constraint[inequalities + equalities];
        for (int i = 0; i < constraints.Length; i++)
        {
            constraints[i] =
                i < inequalities ? new($"g{i + 1}") : new($"h{i - inequalities + 1}", ConstraintKind.Equality);
        }

        return constraints;
    }
}
