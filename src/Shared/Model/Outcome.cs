namespace IABC.Distributed;

/// <summary>What one evaluation gave. A NaN or infinite value makes it a failed evaluation.</summary>
public sealed class Outcome
{
    internal const string SentinelNote =
        "The program printed 1e20 or a higher power of ten. That is taken to mean \"no value\", so such an "
        + "evaluation has failed; the key failure under [program] changes this.";

    /// <summary>The objective, and one value for each of the problem's constraints, in their order.</summary>
    public Outcome(double objective, params double[] constraints)
    {
        Objective = objective;
        Values = constraints;
    }

    /// <summary>The objective, with the user's sign. Of several, the first.</summary>
    public double Objective { get; }

    /// <summary>All of them, in their order.</summary>
    public IReadOnlyList<double> Objectives => [Objective, .. Others];

    /// <summary>The constraints' values; empty after <see cref="Failed(string)"/>.</summary>
    public IReadOnlyList<double> Constraints => Values;

    /// <summary>Why there are no values, or null.</summary>
    public string? Failure { get; private init; }

    internal double[] Values { get; }

    /// <summary>The objectives after the first.</summary>
    internal double[] Others { get; init; } = [];

    /// <summary>
    /// Whether it failed because a program printed a number such as 1e20, which no key of its model explains.
    /// </summary>
    internal bool HasSentinel { get; init; }

    /// <summary>What a simulator gave, from which a changed model works out its values again.</summary>
    internal double[] Outputs { get; init; } = [];

    /// <summary>Whether it holds nothing but its outputs.</summary>
    internal bool IsRaw { get; private init; }

    /// <summary>The size of each constraint's terms, where they are formulas over a program's outputs.</summary>
    internal double[] Sizes { get; init; } = [];

    /// <summary>What gave an external program's outputs. Null where that is not known, as for a table's.</summary>
    internal InputMark? Mark { get; private set; }

    /// <summary>
    /// Whether it failed for want of something on its machine, such as room on the disk. That says nothing of the
    /// point.
    /// </summary>
    internal bool IsOfMachine { get; private init; }

    /// <summary>Whether the evaluation has not failed in any way.</summary>
    internal bool HasValues => Failure is null && double.IsFinite(Judged) && Array.TrueForAll(Values, double.IsFinite);

    // The first objective stands for all in a score, so it fails with any of them.
    private double Judged => Array.TrueForAll(Others, double.IsFinite) ? Objective : double.NaN;

    /// <summary>One value for each of the problem's objectives and each of its constraints, in their orders.</summary>
    /// <exception cref="InputException">There is no objective.</exception>
    public static Outcome OfObjectives(IEnumerable<double> objectives, params double[] constraints) =>
        objectives.ToArray() is [var first, .. var others]
            ? new(first, constraints) { Others = others }
            : throw new InputException("an outcome needs at least one objective.");

    /// <summary>An evaluation that gave no values. It counts against the budget and loses to every other.</summary>
    public static Outcome Failed(string cause) => new(double.NaN) { Failure = cause };

    /// <summary>
    /// What a <see cref="Simulation"/> gave, for a colony to be told. It works out the objective and the constraints.
    /// </summary>
    public static Outcome OfOutputs(params IEnumerable<double> outputs) =>
        new(double.NaN) { Outputs = [.. outputs], IsRaw = true };

    internal static Outcome Failed(string cause, bool isOfMachine) =>
        new(double.NaN) { Failure = cause, IsOfMachine = isOfMachine };

    internal bool HasValuesOf(Outcome other) =>
        Objectives.SequenceEqual(other.Objectives) && Values.SequenceEqual(other.Values);

    /// <summary>A new array of its objectives, all NaN after a failure.</summary>
    /// <exception cref="InputException">It has another number of them.</exception>
    internal double[] ObjectivesFor(int count) =>
        Failure is not null ? [.. Enumerable.Repeat(double.NaN, count)]
        : Others.Length + 1 == count ? [Objective, .. Others]
        : throw new InputException(
            $"an outcome holds {Words.Count(Others.Length + 1, "objective")}, but the problem has {count}."
                + (count > 1 ? " Give them all to Outcome.OfObjectives." : "")
        );

    internal Outcome Marked(InputMark? mark)
    {
        var marked = (Outcome)MemberwiseClone();
        marked.Mark = mark;
        return marked;
    }

    /// <summary>Copies the constraints' values, all NaN after a failure, and returns the objective.</summary>
    internal double CopyTo(Span<double> constraints)
    {
        if (Failure is not null)
        {
            constraints.Fill(double.NaN);
        }
        else if (Values.Length != constraints.Length)
        {
            throw new InputException(
                $"an outcome holds {Words.Count(Values.Length, "constraint value")}, but the problem has "
                    + $"{constraints.Length}."
            );
        }

        Values.CopyTo(constraints);
        return Judged;
    }
}
