namespace IABC.Distributed.Problems;

/// <summary>The first ten lines of an .nl file.</summary>
internal sealed class NlHeader
{
    public const string NoComplementarity =
        "complementarity constraints are not supported. State each as two inequalities and a product that is zero.";
    public const string NoFunctions =
        "imported functions are not supported. Write them out as formulas, or use a model file with a [program].";
    public const string NoLogic = "logical constraints are not supported. State them with binary variables.";

    private const int MostOptions = 9;

    private readonly (int End, int Count)[] _integers;
    private readonly (int End, int Count) _binaries;

    public NlHeader(NlScanner scanner)
    {
        char format = scanner.TryNextLine() ? scanner.Letter() : throw scanner.Error("the file is empty.");
        if (format != 'g')
        {
            throw scanner.Error(
                format is 'b' or 'h' or 'z'
                    ? "binary .nl files are not supported. Write a text one, in AMPL with \"write gmodel;\"."
                    : "this is not a text .nl file, whose first line starts with \"g\"."
            );
        }

        int options = scanner.CountOrZero();
        Options =
            options <= MostOptions
                ? [.. Enumerable.Range(0, options).Select(_ => scanner.HasField ? (long)scanner.Number() : 0)]
                : throw scanner.Error($"there may be at most {MostOptions} options.");
        BoundTolerance = Options is [_, 3, ..] && scanner.HasField ? scanner.Number() : null;

        Variables = scanner.NextLine().Count();
        Constraints = scanner.Count();
        Objectives = scanner.Count();
        Within(scanner, Variables, Limits.Variables, "variable");
        Within(scanner, Constraints, Limits.Constraints, "constraint");
        Within(scanner, Objectives, Limits.Constraints, "objective");
        Refuse(scanner, Variables == 0, "the model has no variables.");
        int logicalConstraints = Counts(scanner, 3)[2];
        Refuse(scanner, logicalConstraints > 0, NoLogic);
        int complementarities = Counts(scanner.NextLine(), 3)[2];
        Refuse(scanner, complementarities > 0, NoComplementarity);
        scanner.NextLine();
        int[] nonlinear = Counts(scanner.NextLine(), 3);
        int importedFunctions = Counts(scanner.NextLine(), 2)[1];
        Refuse(scanner, importedFunctions > 0, NoFunctions);

        // Variables come in groups, each with its integers last: nonlinear in constraints and objectives,
        // in constraints only, in objectives only, and linear.
        int[] discrete = Counts(scanner.NextLine(), 5);
        _binaries = (Variables - discrete[1], discrete[0]);
        _integers =
        [
            _binaries,
            (Variables, discrete[1]),
            (nonlinear[2], discrete[2]),
            (nonlinear[0], discrete[3]),
            (Math.Max(nonlinear[0], nonlinear[1]), discrete[4]),
        ];
        Refuse(
            scanner,
            _integers.Any(group => group.Count > 0 && (group.Count > group.End || group.End > Variables)),
            "the counts of integer variables do not fit the number of variables."
        );

        LinearTerms = (long)scanner.NextLine().Count() + scanner.Count();
        scanner.NextLine();
        DefinedVariables = (int)
            Math.Min(int.MaxValue - Variables, Counts(scanner.NextLine(), 5).Sum(count => (long)count));
    }

    /// <summary>The client's options, which the .sol file repeats.</summary>
    public long[] Options { get; }

    /// <summary>One more number for the .sol file to repeat, where the options ask for it.</summary>
    public double? BoundTolerance { get; }

    public int Variables { get; }

    public int Constraints { get; }

    public int Objectives { get; }

    public int DefinedVariables { get; }

    /// <summary>The entries of all J and G segments together.</summary>
    public long LinearTerms { get; }

    public bool IsInteger(int variable) => _integers.Any(group => Holds(group, variable));

    public bool IsBinary(int variable) => Holds(_binaries, variable);

    private static bool Holds((int End, int Count) group, int variable) =>
        variable < group.End && variable >= group.End - group.Count;

    private static int[] Counts(NlScanner scanner, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => scanner.CountOrZero())];

    private static void Within(NlScanner scanner, int count, int limit, string noun) =>
        Refuse(
            scanner,
            count > limit,
            $"the model has {Words.Count(count, noun)}; the limit is {Words.Grouped(limit)}."
        );

    private static void Refuse(NlScanner scanner, bool refused, string cause)
    {
        if (refused)
        {
            throw scanner.Error(cause);
        }
    }
}
