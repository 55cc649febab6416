namespace IABC.Distributed.Problems;

/// <summary>
/// A model's templates: what they hold at a point, and which point that is once they have rounded it.
/// </summary>
internal sealed class Deck
{
    private const int MostShownLines = 200;

    // So many points tell whether a formula is always whole, and so many values whether a field holds a grid.
    private const int Probes = 64;

    // A value of a list or a grid may lose its last bits.
    private const double Rounding = 1e-12;

    private readonly Formula _formula;
    private readonly int _inputs;
    private readonly Placeholder[] _placeholders;

    // Of each continuous variable that is written as it stands: its fields, and the range that they can hold.
    private readonly Dictionary<int, (NumberField[] Fields, double Min, double Max)> _rounded = [];

    /// <exception cref="InputException">A placeholder uses an output, or cannot hold its variable.</exception>
    public Deck(IReadOnlyList<Template> templates, FormulaBuilder builder, Variable[] variables)
    {
        Templates = templates;
        _placeholders = [.. templates.SelectMany(template => template.Placeholders)];
        Func<Term, bool> usesOutputs = builder.Dependence(variables.Length);
        if (Array.Find(_placeholders, place => usesOutputs(place.Term)) is { } early)
        {
            throw early.File.Error(
                early.Line,
                "a placeholder uses an output, which is not known before the program has run."
            );
        }

        _formula = builder.Extract([.. _placeholders.Select(place => place.Term)]);
        _inputs = builder.Inputs;
        FindWholeNumbers(variables);
        foreach (
            IGrouping<int, Placeholder> uses in _placeholders
                .Where(place => place.Choices is null && (uint)place.Term.Id < variables.Length)
                .GroupBy(place => place.Term.Id)
        )
        {
            Fit(uses.Key, variables[uses.Key], [.. uses]);
        }
    }

    public IReadOnlyList<Template> Templates { get; }

    /// <summary>
    /// The point as the templates hold it. It is within the bounds, and rounding it again changes nothing.
    /// </summary>
    public double[] Round(double[] x)
    {
        double[] rounded = [.. x];
        foreach ((int i, (NumberField[] fields, double min, double max)) in _rounded)
        {
            rounded[i] = Round(fields, Math.Clamp(x[i], min, max));
        }

        return rounded;
    }

    /// <summary>Each template's text at a point and in a case, or null if a placeholder has no finite value.</summary>
    /// <exception cref="ProgramFailure">A value does not fit its columns.</exception>
    public string[]? Fill(double[] x, int row = 0)
    {
        double[] values = ValuesAt(x);
        int end = 0;
        return Array.TrueForAll(values, double.IsFinite)
            ? [.. Templates.Select(file => file.Fill(values.AsSpan(end..(end += file.Placeholders.Count)), row))]
            : null;
    }

    /// <summary>
    /// Shows the templates as <see cref="Fill"/> gave them. Of a long one, only the lines that have changed.
    /// </summary>
    public void Show(string[] filled, Action<string> show)
    {
        foreach ((Template template, string text) in Templates.Zip(filled))
        {
            string[] lines = TextFile
                .WithLineFeeds(TextEncoding.Decode(Template.BytesOf(text)).Text)
                .TrimEnd('\n')
                .Split('\n');
            HashSet<int> changed = [.. template.Placeholders.Select(place => place.Line)];
            bool isLong = lines.Length > MostShownLines;
            show($"{template.Name}{(isLong ? $", the filled lines of {Words.Grouped(lines.Length)}" : "")}:");
            foreach ((int i, string line) in lines.Index().Where(line => !isLong || changed.Contains(line.Index + 1)))
            {
                show($"{i + 1,6}  {Words.Printable(line.Replace('\t', ' '))}");
            }
        }
    }

    // Each field drops digits, so the last leaves a number that all of them can hold.
    private static double Round(NumberField[] fields, double value) =>
        fields.Aggregate(value, (rounded, field) => double.IsFinite(rounded) ? field.Round(rounded) : rounded);

    // The value nearest to a bound that is within both bounds once it is written, or NaN.
    private static double Inward(NumberField[] fields, double bound, double other)
    {
        double range = Math.Abs(other - bound);
        double least = Math.BitIncrement(Math.Abs(bound)) - Math.Abs(bound);
        for (double step = 0; ; step = Math.Min(range, Math.Max(least, 2 * step)))
        {
            double rounded = Round(fields, bound + Math.CopySign(step, other - bound));
            if (rounded >= Math.Min(bound, other) && rounded <= Math.Max(bound, other))
            {
                return rounded;
            }

            if (step == range)
            {
                return double.NaN;
            }
        }
    }

    private double[] ValuesAt(double[] x)
    {
        var inputs = new double[_inputs];
        var values = new double[_placeholders.Length];
        x.CopyTo(inputs, 0);
        _formula.Evaluate(inputs, values);
        return values;
    }

    private void FindWholeNumbers(Variable[] variables)
    {
        // A place has one form in all cases.
        (Template, int)[] places =
        [
            .. Templates.SelectMany(file => file.Placeholders.Select((_, i) => (file, i % file.Places))),
        ];
        HashSet<(Template, int)> hasFraction = [];
        for (int probe = 0; probe < Probes && _placeholders.Any(place => place.Field.Width != 0); probe++)
        {
            double[] values = ValuesAt([.. variables.Select((v, j) => Draw(v, probe, j))]);
            hasFraction.UnionWith(places.Where((_, i) => double.IsFinite(values[i]) && !double.IsInteger(values[i])));
        }

        foreach ((int i, Placeholder place) in _placeholders.Index())
        {
            bool isContinuous = variables.ElementAtOrDefault(place.Term.Id)?.Kind == VariableKind.Continuous;
            place.Field = place.Field with { IsWhole = !hasFraction.Contains(places[i]) && !isContinuous };
        }

        static double Draw(Variable variable, int probe, int number)
        {
            (double lower, double upper) = variable.Coordinates;
            double share = SplitMix.Mix((ulong)((probe + 1) * Limits.Variables + number)) / (double)ulong.MaxValue;
            return variable.ValueAt(lower + share * (upper - lower));
        }
    }

    private void Fit(int number, Variable variable, Placeholder[] uses)
    {
        (double lower, double upper) = variable.Coordinates;
        bool isContinuous = variable.Kind == VariableKind.Continuous;
        int count = isContinuous ? 1 : (int)Math.Min(upper - lower + 1, Math.Max(Probes, variable.Values.Count));
        double[] values =
        [
            .. Enumerable.Range(0, count).SelectMany(k => (double[])[lower + k, upper - k]).Select(variable.ValueAt),
        ];
        foreach (Placeholder place in uses)
        {
            foreach (double value in values)
            {
                double error = Math.Abs(place.Field.Round(value) - value);
                if (isContinuous ? double.IsNaN(error) : !(error <= Rounding * Math.Abs(value)))
                {
                    throw place.Refusal($"cannot hold {Words.Exact(value)}, which the variable may be");
                }
            }
        }

        if (isContinuous)
        {
            NumberField[] fields = [.. uses.Select(place => place.Field).Distinct()];
            (double min, double max) = (Inward(fields, lower, upper), Inward(fields, upper, lower));
            _rounded[number] = (min, max) switch
            {
                _ when min <= max => (fields, min, max),
                _ when Math.Abs(Round(fields, lower) - upper) <= Rounding * Math.Abs(upper) => ([], lower, upper),
                _ => throw uses.MaxBy(place => Math.Abs(place.Field.Round(lower) - lower))!
                    .Refusal("holds no value within the variable's bounds"),
            };
        }
    }
}
