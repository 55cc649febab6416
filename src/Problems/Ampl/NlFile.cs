using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>
/// An AMPL model in the text .nl format, with the names of its .col and .row files, which may be empty.
/// </summary>
internal sealed partial record NlFile(string Name, TextFile File, string Columns, string Rows)
{
    /// <summary>The last of a source's texts if it has several objectives. Earlier releases used the first.</summary>
    public const string AllObjectives = "all objectives";

    public static NlFile Read(string path) =>
        new(Path.GetFileNameWithoutExtension(path), TextFile.Read(path), Beside(path, "col"), Beside(path, "row"));

    public NlHeader ReadHeader() => new(new(File));

    /// <param name="takesAll">Whether several objectives give a front, if there are no more than the limit.</param>
    public FormulaProblem ToProblem(bool takesAll = true)
    {
        var scanner = new NlScanner(File);
        var header = new NlHeader(scanner);
        var builder = new FormulaBuilder(header.Variables);
        var segments = new NlSegments(scanner, header, builder);
        var notes = new List<string>();
        Variable[] variables = NlVariables.Of(
            File,
            header,
            segments,
            Names(Columns, ".col", "x", header.Variables, 0, notes),
            notes
        );
        string[] rows = Names(Rows, ".row", "c", header.Constraints, header.Objectives, notes);
        var constraints = new ConstraintList(builder);
        for (int i = 0; i < rows.Length; i++)
        {
            (double lower, double upper) = segments.Ranges[i];
            constraints.AddRange(rows[i], Side(lower), segments.ValueOf(segments.Constraints[i]), Side(upper));
        }

        bool hasFront = takesAll && header.Objectives is > 1 and <= Limits.Objectives;
        if (header.Objectives != 1 && !hasFront)
        {
            notes.Add(
                header.Objectives == 0
                    ? "The model has no objective, so any feasible point is an answer."
                    : $"Only the first of the {header.Objectives} objectives is used."
            );
        }

        NlRow[] aims = [.. segments.Objectives.Take(hasFront ? header.Objectives : 1)];
        string[] names = hasFront ? ObjectiveNames(header) : [Objective.Unnamed];
        Formula formula = builder.Build([.. aims.Select(segments.ValueOf).DefaultIfEmpty(Term.Of(0))]);
        Constraint[] sized = ConstraintSizes.Measure(constraints.Items, formula, variables, variables.Length);
        string[] texts = hasFront ? [File.Text, Columns, Rows, AllObjectives] : [File.Text, Columns, Rows];
        return File.At(2, () => new FormulaProblem(Name, variables, sized, formula)
        {
            Objectives =
                [
                    .. names.Select((name, k) => new Objective(name, aims.ElementAtOrDefault(k)?.Sense ?? default)),
                ],
            WithFirstObjective = hasFront ? () => ToProblem(takesAll: false) : null,
            InequalityTolerance = 1e-6,
            Sizer = TermSizes.Of(formula, variables, sized.Length),
            Notes = notes,
            Source = new(SourceKind.Nl, Name, ProblemSource.HashOf(texts), texts)
            {
                ContentHash = ProblemSource.HashOf([Comment().Replace(File.Text, ""), .. texts[1..]]),
            },
        });

        static Term? Side(double bound) => double.IsFinite(bound) ? Term.Of(bound) : null;
    }

    // The first one names the temporary file that the modelling tool wrote.
    [GeneratedRegex("#.*")]
    private static partial Regex Comment();

    private string[] ObjectiveNames(NlHeader header) =>
        Rows.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) is var lines
        && lines.Length == header.Constraints + header.Objectives
        && lines[header.Constraints..].Distinct().ToArray() is var names
        && names.Length == header.Objectives
            ? names
            : [.. Enumerable.Range(1, header.Objectives).Select(number => $"f{number}")];

    private static string Beside(string path, string extension) =>
        new[] { extension, extension.ToUpperInvariant() }
            .Select(e => Path.ChangeExtension(path, e))
            .FirstOrDefault(System.IO.File.Exists)
            is { } found
            ? TextFile.Read(found).Text
            : "";

    // A .row file goes on to name the objectives. One left over from another model must not put wrong names on the
    // answer.
    private static string[] Names(
        string text,
        string extension,
        string prefix,
        int count,
        int mostExtra,
        List<string> notes
    )
    {
        if (text.Length > 0 && count > 0)
        {
            string[] lines = text.Split(
                '\n',
                count + mostExtra + 1,
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
            );
            if (lines.Length <= count + mostExtra && lines.Take(count).Distinct().Count() == count)
            {
                return lines[..count];
            }

            string expected = Words.Count(count, "distinct name");
            notes.Add($"The {extension} file is not used: it does not hold this model's {expected}.");
        }

        return [.. Enumerable.Range(1, count).Select(number => $"{prefix}{number}")];
    }
}
