using IABC.Distributed;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>
/// A model from a folder, with its row in that folder's table. Success is within 1e-4·max(1, |f*|), or within the
/// share of f* that the column "within" gives.
/// </summary>
internal sealed class ListedModel : Problem
{
    private readonly Problem _model;
    private readonly CsvFile _table;
    private readonly CsvRow _row;

    private ListedModel(Problem model, CsvFile table, CsvRow row, string optimum)
        : base(model.Name, model.Variables, model.Constraints, model.Sense)
    {
        _model = model;
        _table = table;
        _row = row;
        BestKnown = Number(optimum);
        SuccessTolerance = table.Header.Cells.Contains("within")
            ? Number("within") * Math.Abs(Number(optimum))
            : 1e-4 * Math.Max(1, Math.Abs(Number(optimum)));
        InequalityTolerance = model.InequalityTolerance;
        Sizer = ProblemInfo.Of(model).Sizer;
        Outputs = model.Outputs;
        GreyBox = model.GreyBox;
        Defaults = GreyBox is null ? new Settings { EqualityTolerance = 1e-4 }.Over(model.Defaults) : model.Defaults;
    }

    /// <summary>The .nl files that optima.csv lists, with the columns model, optimum and bounded (yes or no).</summary>
    public static ListedModel[] Minlplib(string folder) => Load(folder, "optima.csv", "model", ".nl", "optimum");

    /// <summary>The model files that records.csv lists, with the columns problem and best_known.</summary>
    public static ListedModel[] Cec2020(string folder) => Load(folder, "records.csv", "problem", ".toml", "best_known");

    /// <summary>The model files that answers.csv lists, with the columns model, best, within and may_fail.</summary>
    public static ListedModel[] Inputs(string folder) => Load(folder, "answers.csv", "model", ".toml", "best");

    public string Text(string column) => _row[ColumnOf(_table, column)];

    public double Number(string column) =>
        _table.Number(_row, ColumnOf(_table, column)) ?? throw _table.File.Error(_row.Line, $"{column} is empty.");

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        _model.Evaluate(x, constraints);

    internal override Outcome OutcomeAt(double[] x) => _model.OutcomeAt(x);

    private static ListedModel[] Load(string folder, string list, string name, string extension, string optimum)
    {
        CsvFile table = CsvFile.Read(Path.Combine(folder, list), cells => cells.Count(cell => cell == name));
        Problem ModelOf(CsvRow row) => ProblemFiles.Load(Path.Combine(folder, row[ColumnOf(table, name)] + extension));
        return [.. table.Rows().Select(row => new ListedModel(ModelOf(row), table, row, optimum))];
    }

    private static int ColumnOf(CsvFile table, string column) =>
        Array.IndexOf(table.Header.Cells, column) is >= 0 and var at
            ? at
            : throw table.File.Error(table.Header.Line, $"the column \"{column}\" is missing.");
}
