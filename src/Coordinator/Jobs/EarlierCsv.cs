using IABC.Distributed.Problems;
using static IABC.Distributed.EvaluationColumns;

namespace IABC.Distributed.Coordinator;

/// <summary>Reads earlier work from a table whose columns have the names of the variables and the outputs.</summary>
internal sealed class EarlierCsv
{
    private readonly Problem _problem;
    private readonly CsvFile _csv;
    private readonly CsvColumns _columns;
    private readonly int[] _variables;
    private readonly HashSet<(int Column, string Name)> _choices;

    // The columns from which an outcome follows, or null if the file lacks any.
    private readonly int[]? _outputs;
    private readonly int _cause;
    private readonly int _problemName;

    private EarlierCsv(TextFile file, Problem problem, List<string> notes)
    {
        _problem = problem;
        HashSet<string> names = new(
            problem.Variables.SelectMany(v => (string[])[v.Name, VariablePrefix + v.Name]),
            StringComparer.OrdinalIgnoreCase
        );
        _csv = CsvFile.Read(file, cells => cells.Count(cell => names.Contains(cell.TrimStart('\''))));
        _columns = new(_csv.Header.Cells, CsvColumns.NamesOf(problem));
        _variables = [.. problem.Variables.Select(variable => ColumnOf(VariablePrefix, variable.Name))];
        if (Array.IndexOf(_variables, -1) is var missing and >= 0)
        {
            throw _csv.File.Error(
                Math.Max(1, _csv.Header.Line),
                $"no column is named {Words.Quote(problem.Variables[missing].Name)}. "
                    + "The file needs a header with the name of every variable."
            );
        }

        _choices = [.. problem.Variables.SelectMany((v, i) => v.Choices.Select(name => (_variables[i], name)))];

        // Formulas cost nothing to evaluate, and may have changed.
        int[] outputs = problem switch
        {
            ProgramProblem => [.. problem.Outputs.Select(name => ColumnOf(OutputPrefix, name))],
            _ when ProblemInfo.Of(problem).IsFormula => [-1],
            _ =>
            [
                .. problem.Objectives.Select(aim => ColumnOf(ObjectivePrefix, aim.Name)),
                .. problem.Constraints.Select(c => ColumnOf(ConstraintPrefix, c.Name)),
            ],
        };
        _outputs = outputs.Contains(-1) || outputs.Intersect(_variables).Any() ? null : outputs;
        if (Array.IndexOf(outputs, -1) is var lacking and >= 0 && outputs.Any(column => column >= 0))
        {
            string[] titles =
                problem is ProgramProblem
                    ? [.. problem.Outputs]
                    : [.. problem.Objectives.Select(aim => aim.Name), .. problem.Constraints.Select(c => c.Name)];
            notes.Add(
                $"{Words.Printable(file.Path)} has no column {Words.Quote(titles[lacking])}, "
                    + "so its points are evaluated again."
            );
        }

        _cause = Unclaimed(Cause);
        _problemName = Unclaimed(EvaluationColumns.Problem);

        int Unclaimed(string name) =>
            ColumnOf("", name) is var column && !_variables.Contains(column) && !outputs.Contains(column) ? column : -1;
    }

    public static void Read(string path, Problem problem, EarlierWork work)
    {
        if (HasTooManyValues(path, problem))
        {
            throw EarlierWork.TooLarge(path);
        }

        new EarlierCsv(TextFile.Read(path, CsvFile.MostBytes), problem, work.Notes).AddTo(work);
    }

    // Counts the different rows to try, without keeping the text or reading a number. What it cannot make out is left
    // to the full reading.
    private static bool HasTooManyValues(string path, Problem problem)
    {
        // A value takes a digit and a separator at least.
        long length = File.Exists(path) ? new FileInfo(path).Length : 0;
        if (length is <= 2 * EarlierWork.MostValuesToTry or > CsvFile.MostBytes)
        {
            return false;
        }

        try
        {
            int most = EarlierWork.MostValuesToTry / problem.Variables.Count;
            var table = new EarlierCsv(new(path, TextBlocks.Of(path).First()), problem, []);
            CsvRow header = table._csv.Header;
            var seen = new HashSet<ulong>(most + 1);
            return TextBlocks
                .Of(path)
                .SelectMany((text, i) => CsvRow.Parse(text, header.Separator).Where(r => i > 0 || r.Line > header.Line))
                .Any(row => table.IsToTry(row) && seen.Add(table.HashOf(row)) && seen.Count > most);
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private bool IsToTry(CsvRow row) =>
        (_problemName < 0 || NameOf(row) == _problem.Name)
        && (_outputs is null || (_outputs.Any(column => row[column] is "") && (_cause < 0 || row[_cause] is "")));

    // FNV-1a. Among millions of rows, a hash of 32 bits would make thousands look alike.
    private ulong HashOf(CsvRow row)
    {
        const ulong Prime = 1_099_511_628_211;
        ulong hash = 14_695_981_039_346_656_037;
        foreach (int column in _variables)
        {
            foreach (char c in row[column])
            {
                hash = (hash ^ c) * Prime;
            }

            hash *= Prime;
        }

        return hash;
    }

    private void AddTo(EarlierWork work)
    {
        // A campaign's table has several problems. A table of one may be of this problem under its former name.
        IEnumerable<(CsvRow Row, SummaryRow? Doubt)> rows = Readings(work.Notes);
        string[] names = _problemName < 0 ? [] : [.. rows.Select(each => NameOf(each.Row)).Distinct()];
        if (names.Length > 1 && !names.Contains(_problem.Name))
        {
            throw _csv.File.Error(
                _csv.Header.Line,
                $"the file has rows of several problems, but none of {Words.Quote(_problem.Name)}."
            );
        }

        List<SummaryRow> doubts = [];
        foreach ((CsvRow row, SummaryRow? doubt) in rows.Where(r => names.Length < 2 || NameOf(r.Row) == _problem.Name))
        {
            double[] x = [.. _problem.Variables.Zip(_variables, (variable, column) => ValueOf(row, variable, column))];
            Func<double[], Outcome>? outcomeAt = OutcomeOf(row);
            if (doubt is not null && (outcomeAt is not null || doubt.Evidence == Evidence.Sums))
            {
                // Outputs that are the sums or the means of others were hardly computed at this point.
                outcomeAt = doubt.Evidence == Evidence.Label ? outcomeAt : null;
                doubts.Add(doubt);
            }

            if (outcomeAt is null && doubt is null && _problemName < 0 && work.Refusal(x) is { } cause)
            {
                int lacked = Array.FindIndex(x, double.IsNaN);
                string choice = lacked < 0 ? "" : $": {Words.Quote(row[_variables[lacked]])}";
                throw _csv.File.Error(row.Line, $"{Words.Printable(cause)}{choice}.");
            }

            work.Add(x, outcomeAt, row.Line);
        }

        work.Notes.AddRange(_csv.Notes);
        foreach (IGrouping<bool, SummaryRow> kind in doubts.GroupBy(doubt => doubt.Evidence == Evidence.Label))
        {
            string taken = kind.Key ? "a point" : "a point to try, with no outputs";
            work.Notes.AddRange(_csv.NoteOn(kind, row => (row.Line, $"{row.Finding}. It is taken for {taken}.")));
        }
    }

    // The rows but for those of units and of totals, each with the doubt whether it is a total after all.
    private IEnumerable<(CsvRow Row, SummaryRow? Doubt)> Readings(List<string> notes)
    {
        int[] units = [.. _csv.Units.Where(row => !HasChoice(row)).Select(row => row.Line)];
        notes.AddRange(_csv.NoteOn(units, line => (line, "the row holds units, and is passed over.")));
        IEnumerable<CsvRow> rows = _csv.Rows().Where(row => !units.Contains(row.Line));
        var summaries = new SummaryRows(_csv.Width);
        foreach (CsvRow row in rows)
        {
            // A problem or a choice may be called "sum", and a cause may speak of one.
            string[] cells = [.. row.Cells.Select((cell, column) => IsName(cell, column) ? "-" : cell)];
            summaries.Add(
                row with { Cells = cells },
                [.. Enumerable.Range(0, _csv.Width).Select(column => CsvNumbers.Parse(row[column]) ?? double.NaN)]
            );
        }

        bool IsNoPoint(SummaryRow? summary) =>
            summary is not null
            && (summary.Evidence == Evidence.Certain || _variables.Any(column => summary.Row[column] is ""));
        notes.AddRange(
            _csv.NoteOn(summaries.All.Where(IsNoPoint), row => (row.Line, $"{row.Finding}. It is passed over."))
        );
        return rows.Select(row => (row, doubt: summaries.At(row.Line))).Where(each => !IsNoPoint(each.doubt));
    }

    private bool HasChoice(CsvRow row) => _variables.Any(column => IsName(row[column], column));

    private bool IsName(string cell, int column) =>
        column == _cause || (column == _problemName && cell == _problem.Name) || _choices.Contains((column, cell));

    private string NameOf(CsvRow row) => row[_problemName].TrimStart('\'');

    // NaN for a name that is no longer among the choices.
    private double ValueOf(CsvRow row, Variable variable, int column) =>
        variable.Kind == VariableKind.Choice && row[column] is [_, ..] name
            ? CsvNumbers.Position(variable, name) ?? double.NaN
            : NumberOf(row, column);

    private double NumberOf(CsvRow row, int column) =>
        _csv.Number(row, column) is { } value && double.IsFinite(value)
            ? value
            : throw _csv.File.Error(row.Line, $"the row has no finite value under {Words.Quote(_csv.Header[column])}.");

    private Func<double[], Outcome>? OutcomeOf(CsvRow row)
    {
        if (_outputs is null)
        {
            return null;
        }

        double[] values = [.. _outputs.Select(column => _csv.Number(row, column)).OfType<double>()];
        if (values.Length < _outputs.Length)
        {
            return _cause >= 0 && row[_cause] is [_, ..] cause ? _ => Outcome.Failed(cause) : null;
        }

        int aims = _problem.Objectives.Count;
        return x =>
            _problem is ProgramProblem program
                ? program.OutcomeOf(x, values)
                : Outcome.OfObjectives(values[..aims], values[aims..]);
    }

    private int ColumnOf(string prefix, string name) =>
        _csv.File.At(_csv.Header.Line, () => _columns.Find(prefix, name));
}
