namespace IABC.Distributed.Cli;

/// <summary>
/// A problem whose functions are the client's. An evaluation gives the objectives or the residuals, and then the values
/// of each costly constraint. With residuals or known constraints, those are the outputs of a grey box.
/// </summary>
internal sealed class ClientProblem : AsyncProblem
{
    public const string ResidualName = "residual";

    private readonly ClientLink _link;
    private readonly Row[] _rows;
    private readonly bool _isFit;
    private readonly int _head;
    private readonly int _values;
    private readonly int _knownValues;

    // A search asks for the same point's known values again and again, with other outputs.
    private Tuple<double[], double[]>? _lastKnown;
    private Tuple<double[], ClientAnswer>? _first;

    /// <param name="job">With every size.</param>
    /// <param name="variables">Its variables.</param>
    /// <param name="link">To the client.</param>
    public ClientProblem(ClientJob job, IReadOnlyList<Variable> variables, ClientLink link)
        : this(job, variables, link, RowsOf(job, variables.Count)) { }

    private ClientProblem(ClientJob job, IReadOnlyList<Variable> variables, ClientLink link, Row[] rows)
        : base(job.Name ?? "problem", variables, rows.Select(row => row.Constraint), default)
    {
        ClientConstraint[] groups = job.Constraints ?? [];
        (_link, _rows, _isFit, _head) = (link, rows, job.LeastSquares, HeadOf(job));
        _values = _head + groups.Where(group => group.IsCostly).Sum(group => group.Size!.Value);
        _knownValues = groups.Where(group => group is { Known: true, Matrix: null }).Sum(group => group.Size!.Value);
        Objectives = job is { Objectives: { } aims, LeastSquares: false }
            ? Array.ConvertAll(aims, aim => new Objective(aim.Name, aim.Maximize ? Sense.Maximize : Sense.Minimize))
            : Objectives;
        Defaults = new() { Evaluations = CostlyEvaluationsForAVariable * variables.Count };
        int[] known = [.. Enumerable.Range(0, rows.Length).Where(i => !rows[i].Group.IsCostly)];
        if (_isFit || known is not [])
        {
            GreyBox = new(All, known, KnownAt);
            Residuals = _isFit ? inputs => inputs[variables.Count..][.._head] : null;
            Outputs =
            [
                .. _isFit
                    ? Enumerable.Range(0, _head).Select(k => $"{ResidualName}[{k}]")
                    : Objectives.Select(aim => aim.Name),
                .. groups
                    .Where(group => group.IsCostly)
                    .SelectMany(group => Enumerable.Range(0, group.Size!.Value).Select(group.NameOf)),
            ];
        }

        // The functions cannot be compared, but their limits can.
        IEnumerable<string> limits = rows.Select(row =>
            $"{row.Sign} {Words.Exact(row.Limit)} {string.Join(' ', row.Coefficients?.Select(Words.Exact) ?? [])}"
        );
        Source = Source with { Hash = ProblemSource.HashOf([Source.Hash, .. Outputs, .. limits]) };
    }

    /// <summary>Is told each evaluation, from any thread.</summary>
    public Action<double[], Outcome>? Evaluated { get; set; }

    /// <summary>Keeps an answer that has been paid for, until its point is asked for.</summary>
    public void Keep(double[] x, ClientAnswer answer) => _first = new(x, answer);

    public override async Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation)
    {
        ClientAnswer answer =
            _first?.Item1.SequenceEqual(x) == true && Interlocked.Exchange(ref _first, null) is { } first
                ? first.Item2
                : await _link.EvaluateAsync(x, asksSizes: false, cancellation).ConfigureAwait(false);
        Outcome outcome = answer.Failure is { } cause ? Outcome.Failed(cause) : OutcomeOf(x, answer.Values);
        Evaluated?.Invoke(x, outcome);
        return outcome;
    }

    internal override Outcome OutcomeOf(double[] x, double[] outputs)
    {
        if (outputs.Length != _values)
        {
            // One NaN may stand for all.
            return Array.Exists(outputs, double.IsNaN)
                ? Outcome.Failed("a function gave NaN.")
                : throw new InputException(
                    $"the functions gave {Words.Count(outputs.Length, "value")}, where {_values} are expected."
                );
        }

        double[] values = NewValues();
        double objective = All([.. x, .. outputs], values);
        return new(objective, values[.._rows.Length])
        {
            Others = values[_rows.Length..],
            Outputs = GreyBox is null ? [] : outputs,
        };
    }

    private static int HeadOf(ClientJob job) => job.LeastSquares ? job.Residuals!.Value : job.Objectives?.Length ?? 1;

    private static Row[] RowsOf(ClientJob job, int variables)
    {
        List<Row> rows = [];
        (int costly, int cheap) = (HeadOf(job), 0);
        foreach (ClientConstraint group in job.Constraints ?? [])
        {
            int size = group.Size!.Value;
            if (
                size is < 0 or > Limits.Constraints
                || new[] { group.Lower, group.Upper }.Any(side => side?.Length != 1 && side?.Length != size)
                || group.Matrix?.All(row => row?.Length == variables) == false
            )
            {
                throw new InputException(
                    $"constraint {Words.Quote(group.Name)} has {Words.Count(size, "value")}, which does not fit its "
                        + $"limits, its matrix or the limit of {Words.Grouped(Limits.Constraints)}."
                );
            }

            for (int k = 0; k < size; k++)
            {
                (double? lower, double? upper) = (
                    group.Lower[k % group.Lower.Length],
                    group.Upper[k % group.Upper.Length]
                );
                int place =
                    group.Matrix is not null ? 0
                    : group.Known ? cheap++
                    : costly++;
                Row RowOf(string ending, double limit, int sign, ConstraintKind kind = ConstraintKind.Inequality) =>
                    new(
                        new Constraint(group.NameOf(k) + ending, kind).SizedBy(limit),
                        group,
                        place,
                        group.Matrix?[k],
                        limit,
                        sign
                    );
                rows.AddRange(
                    (lower, upper) switch
                    {
                        ({ } low, { } high) when low > high => throw new InputException(
                            $"constraint {Words.Quote(group.NameOf(k))} has a lower limit above its upper one."
                        ),
                        ({ } low, { } high) when low == high => [RowOf("", low, 1, ConstraintKind.Equality)],
                        ({ } low, { } high) => [RowOf(".lower", low, -1), RowOf(".upper", high, 1)],
                        ({ } low, null) => [RowOf("", low, -1)],
                        (null, { } high) => [RowOf("", high, 1)],
                        _ => (Row[])[],
                    }
                );
            }
        }

        return [.. rows];
    }

    private double All(ReadOnlySpan<double> inputs, Span<double> constraints)
    {
        ReadOnlySpan<double> outputs = inputs[Variables.Count..];
        KnownAt(inputs[..Variables.Count], constraints);
        for (int i = 0; i < _rows.Length; i++)
        {
            constraints[i] = _rows[i].Group.IsCostly ? _rows[i].Excess(outputs[_rows[i].Place]) : constraints[i];
        }

        outputs[1..Objectives.Count].CopyTo(constraints[_rows.Length..]);
        return _isFit ? Dense.Dot(outputs[.._head], outputs) : outputs[0];
    }

    private double KnownAt(ReadOnlySpan<double> x, Span<double> constraints)
    {
        Tuple<double[], double[]>? known = _lastKnown;
        if (_knownValues > 0 && (known is null || !x.SequenceEqual(known.Item1)))
        {
            _lastKnown = known = new([.. x], _link.Known([.. x]));
            if (known.Item2.Length != _knownValues)
            {
                throw new InputException(
                    $"the known constraints gave {Words.Count(known.Item2.Length, "value")}, where {_knownValues} are "
                        + "expected."
                );
            }
        }

        foreach (int i in GreyBox?.Known ?? [])
        {
            Row row = _rows[i];
            constraints[i] = row.Excess(row.Coefficients is { } a ? Dense.Dot(a, x) : known!.Item2[row.Place]);
        }

        return 0;
    }

    private sealed record Row(
        Constraint Constraint,
        ClientConstraint Group,
        int Place,
        double[]? Coefficients,
        double Limit,
        int Sign
    )
    {
        public double Excess(double value) => Sign > 0 ? value - Limit : Limit - value;
    }
}
