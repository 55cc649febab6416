namespace IABC.Distributed.Problems;

/// <summary>The numbers from one bound to another; either may be infinite.</summary>
internal readonly record struct Interval(double Lower, double Upper);

/// <summary>A constraint's body or an objective: an expression plus linear terms.</summary>
internal sealed class NlRow
{
    public Term? Expression { get; set; }

    public List<(int Variable, double Coefficient)>? Linear { get; set; }

    /// <summary>Of an objective.</summary>
    public Sense Sense { get; set; }
}

/// <summary>What follows the header of an .nl file, read and checked to be complete.</summary>
internal sealed class NlSegments
{
    private readonly NlScanner _scanner;
    private readonly NlHeader _header;
    private readonly FormulaBuilder _builder;
    private readonly NlExpressionReader _expressions;

    public NlSegments(NlScanner scanner, NlHeader header, FormulaBuilder builder)
    {
        _scanner = scanner;
        _header = header;
        _builder = builder;
        _expressions = new(scanner, header, builder);
        Constraints = [.. Enumerable.Range(0, header.Constraints).Select(_ => new NlRow())];
        Objectives = [.. Enumerable.Range(0, header.Objectives).Select(_ => new NlRow())];
        Starts = new double?[header.Variables];
        while (scanner.TryNextLine())
        {
            ReadSegment();
        }

        if (FirstMissingPart() is { } missing)
        {
            throw scanner.Error($"the file ends without {missing}. Was it cut short?");
        }
    }

    public NlRow[] Constraints { get; }

    public NlRow[] Objectives { get; }

    public Interval[] Ranges { get; private set; } = [];

    /// <summary>Each variable's bounds, with the line that states them.</summary>
    public (Interval Range, int Line)[] Bounds { get; private set; } = [];

    public double?[] Starts { get; }

    public Term ValueOf(NlRow row) => Sum(row.Expression!.Value, row.Linear ?? []);

    private string? FirstMissingPart()
    {
        if (Bounds.Length < _header.Variables)
        {
            return "the bounds (b)";
        }

        if (Ranges.Length < _header.Constraints)
        {
            return "the constraints' ranges (r)";
        }

        if (Array.FindIndex(Constraints, row => row.Expression is null) is var constraint and >= 0)
        {
            return $"constraint C{constraint}";
        }

        if (Array.FindIndex(Objectives, row => row.Expression is null) is var objective and >= 0)
        {
            return $"objective O{objective}";
        }

        long linearTerms = Constraints.Concat(Objectives).Sum(row => row.Linear?.Count ?? 0L);
        return linearTerms < _header.LinearTerms ? "some of the linear terms (J and G) that its header counts" : null;
    }

    private void ReadSegment()
    {
        switch (_scanner.Letter())
        {
            case 'C':
                ReadExpression(Constraints[_scanner.Index("constraint", Constraints.Length)]);
                break;
            case 'O':
                NlRow objective = Objectives[_scanner.Index("objective", Objectives.Length)];
                objective.Sense = _scanner.Count() == 0 ? Sense.Minimize : Sense.Maximize;
                ReadExpression(objective);
                break;
            case 'V':
                int defined = _expressions.VariableIndex();
                List<(int, double)> terms = ReadPairs(_expressions.VariableIndex);
                _expressions.Define(defined, Sum(_expressions.Read(), terms));
                break;
            case 'J':
                ReadLinear(Constraints[_scanner.Index("constraint", Constraints.Length)]);
                break;
            case 'G':
                ReadLinear(Objectives[_scanner.Index("objective", Objectives.Length)]);
                break;
            case 'r':
                Ranges = Ranges is [] ? [.. Constraints.Select(_ => ReadInterval())] : throw Repeated();
                break;
            case 'b':
                Bounds = Bounds is [] ? [.. Starts.Select(_ => (ReadInterval(), _scanner.Line))] : throw Repeated();
                break;
            case 'x':
                ReadPairs(VariableIndex).ForEach(start => Starts[start.Index] = start.Value);
                break;
            case 'd' or 'k':
                Skip(_scanner.Count());
                break;
            case 'S':
                SkipSuffix();
                break;
            case 'F':
                throw _scanner.Error(NlHeader.NoFunctions);
            case 'L':
                throw _scanner.Error(NlHeader.NoLogic);
            case var letter:
                throw _scanner.Error(
                    $"expected the letter of a segment, such as C, O, r, b or J, not {Words.Quote($"{letter}")}."
                );
        }
    }

    private InputException Repeated() => _scanner.Error("this segment comes twice.");

    private int VariableIndex() => _scanner.Index("variable", _header.Variables);

    private void ReadExpression(NlRow row) =>
        row.Expression = row.Expression is null ? _expressions.Read() : throw Repeated();

    private void ReadLinear(NlRow row) => row.Linear = row.Linear is null ? ReadPairs(VariableIndex) : throw Repeated();

    private List<(int Index, double Value)> ReadPairs(Func<int> readIndex)
    {
        var pairs = new List<(int, double)>();
        for (int left = _scanner.Count(); left > 0; left--)
        {
            _scanner.NextLine();
            pairs.Add(
                (
                    readIndex(),
                    _scanner.Number() is var value && double.IsFinite(value)
                        ? value
                        : throw _scanner.Error("this number must be finite.")
                )
            );
        }

        return pairs;
    }

    private Interval ReadInterval()
    {
        Interval range = _scanner.NextLine().Count() switch
        {
            0 => new(_scanner.Number(), _scanner.Number()),
            1 => new(double.NegativeInfinity, _scanner.Number()),
            2 => new(_scanner.Number(), double.PositiveInfinity),
            3 => new(double.NegativeInfinity, double.PositiveInfinity),
            4 when _scanner.Number() is var value => new(value, value),
            5 => throw _scanner.Error(NlHeader.NoComplementarity),
            var kind => throw _scanner.Error($"a bound's kind is 0 to 4, not {kind}."),
        };
        return range is { Lower: < double.PositiveInfinity, Upper: > double.NegativeInfinity }
            ? range
            : throw _scanner.Error("no number meets this bound.");
    }

    // Suffixes are hints, except those that declare special ordered sets: to pass over these would solve another
    // problem.
    private void SkipSuffix()
    {
        _ = _scanner.Count();
        int count = _scanner.Count();
        if (_scanner.Field() is "sos" or "sosno" && count > 0)
        {
            throw _scanner.Error(
                "special ordered sets (SOS) are not supported. State them with binary variables. For Pyomo's "
                    + "Piecewise, pass pw_repn=\"INC\"; for AMPL's piecewise-linear terms, set \"option pl_linearize "
                    + "0;\"."
            );
        }

        Skip(count);
    }

    private void Skip(int lines)
    {
        for (; lines > 0; lines--)
        {
            _scanner.NextLine().Count();
        }
    }

    private Term Sum(Term sum, List<(int Variable, double Coefficient)> terms)
    {
        foreach ((int variable, double coefficient) in terms)
        {
            if (coefficient != 0)
            {
                Term product = _builder.Apply(
                    Operation.Multiply,
                    Term.Of(Math.Abs(coefficient)),
                    _expressions.Variable(variable)
                );
                sum = _builder.Apply(coefficient > 0 ? Operation.Add : Operation.Subtract, sum, product);
            }
        }

        return sum;
    }
}
