namespace IABC.Distributed.Problems;

/// <summary>Works out a model's definitions at an answer and, if the model is a fit, its curve.</summary>
internal sealed class Describer
{
    /// <summary>The most members of definitions that an answer has.</summary>
    public const int MostDefinitions = 100_000;

    // A longer fit is drawn from an even sample.
    private const int MostReadings = 2_000;

    private readonly List<string> _names = [];
    private readonly double[] _readings;
    private readonly Lazy<Formula> _formula;

    // The members of [data] that may be columns of readings, table by table. Lists are one table.
    private readonly (string Name, Collection Column)[][] _tables;

    /// <param name="scope">With its definitions read, and no constraints yet.</param>
    /// <param name="objectives">The model's.</param>
    /// <param name="sign">The first times this is minimized.</param>
    /// <param name="variables">How many it has.</param>
    /// <param name="data">The names under [data]. Without any, it is no fit.</param>
    public Describer(Scope scope, Term[] objectives, double sign, int variables, IEnumerable<string>? data)
    {
        List<Term> terms = [];
        foreach (
            (string name, Term term) in scope
                .Definitions.SelectMany(d => NumbersOf(d.Name, [], d.Value))
                .Take(MostDefinitions)
        )
        {
            _names.Add(name);
            terms.Add(term);
        }

        (Square[] squares, bool isPure) = objectives is [var only] ? SumOfSquares.Of(scope.Builder, only) : ([], false);
        Residuals =
            isPure && Array.TrueForAll(squares, square => sign * square.Weight >= 0)
                ? ResidualsOf(scope, squares)
                : null;
        (double Reading, Term Fitted)[] fit = data is null
            ? []
            : SumOfSquares.ReadingsOf(scope.Builder, squares, variables);
        fit = [.. fit.Where((_, i) => i % (fit.Length / (MostReadings + 1) + 1) == 0)];
        _readings = Array.ConvertAll(fit, square => square.Reading);
        _formula = scope.Builder.ExtractLater([.. terms, .. fit.Select(square => square.Fitted)]);
        (string Name, Collection Column)[] arrays = Columns(fit is [] ? [] : data!, name => scope.ValueOf(name));
        _tables = [arrays, .. arrays.Select(table => Columns(table.Column.Names, table.Column.Named))];
    }

    /// <inheritdoc cref="Problem.Residuals"/>
    public Func<double[], double[]>? Residuals { get; }

    /// <inheritdoc cref="Problem.Describe"/>
    public AnswerDetails Describe(double[] x, double[] outputs)
    {
        var values = new double[_names.Count + _readings.Length];
        if (values.Length > 0)
        {
            _formula.Value.Evaluate([.. x, .. outputs], values);
        }

        return new(x, outputs)
        {
            Definitions = [.. _names.Zip(values, KeyValuePair.Create)],
            Fit = _readings is [] ? null : CurveOf(values[_names.Count..]),
        };
    }

    private static Func<double[], double[]> ResidualsOf(Scope scope, Square[] squares)
    {
        squares = Array.FindAll(squares, square => square.Weight != 0);
        Lazy<Formula> formula = scope.Builder.ExtractLater([.. squares.Select(square => square.Root)]);
        return inputs =>
        {
            var roots = new double[squares.Length];
            formula.Value.Evaluate(inputs, roots);
            return [.. roots.Select((root, k) => root * Math.Sqrt(Math.Abs(squares[k].Weight)))];
        };
    }

    private static IEnumerable<(string, Term)> NumbersOf(string name, long[] indices, Value value) =>
        value switch
        {
            { IsNumber: true } => [(indices is [] ? name : Scope.MemberName(name, indices), value.Term)],
            { Members: (GrowingArray or LazyArray) and var array } => Enumerable
                .Range(0, array.Count)
                .Select(i => array.First + i)
                .SelectMany(i => array.At(i) is { } member ? NumbersOf(name, [.. indices, i], member) : []),
            _ => [],
        };

    private static (string, Collection)[] Columns(IEnumerable<string> names, Func<string, Value?> find) =>
        [.. names.Select(name => (name, Try(() => find(name))?.Members!)).Where(column => column.Item2 is not null)];

    private static Value? Try(Func<Value?> find)
    {
        try
        {
            return find();
        }
        catch (BadCellException)
        {
            return null;
        }
    }

    private static double NumberAt(Collection column, int row) =>
        Try(() => column.At(row + 1)) is { IsNumber: true } cell ? cell.Term.Number : double.NaN;

    // The readings stand in some column, perhaps among others. They are drawn against the first other one of its table.
    private FittedCurve CurveOf(double[] fitted)
    {
        foreach ((string Name, Collection Column)[] table in _tables)
        {
            foreach ((string name, Collection column) in table)
            {
                List<int> rows = [];
                for (int row = 0; row < column.Count && rows.Count < _readings.Length; row++)
                {
                    rows.AddRange(NumberAt(column, row) == _readings[rows.Count] ? [row] : []);
                }

                foreach ((string across, Collection other) in rows.Count == _readings.Length ? table : [])
                {
                    double[] places = [.. rows.Select(row => NumberAt(other, row))];
                    if (other != column && other.Count == column.Count && Array.TrueForAll(places, double.IsFinite))
                    {
                        return new(across, name, places, _readings, fitted);
                    }
                }
            }
        }

        return new(
            "number",
            "reading",
            [.. Enumerable.Range(1, _readings.Length).Select(i => (double)i)],
            _readings,
            fitted
        );
    }
}
