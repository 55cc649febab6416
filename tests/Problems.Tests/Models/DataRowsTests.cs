namespace IABC.Distributed.Problems.Tests;

/// <summary>Rows of a data file that are no readings: totals, units and gaps.</summary>
public sealed class DataRowsTests : IDisposable
{
    private const string Sum = "sum(d.t[k] * d.v[k] for k in 1..size(d))";
    private const string Readings = "name,t,v\na,1,2.5\nb,2,4.25\nc,4,3\n";

    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("Total,7,9.75", "Total")]
    [InlineData("GRAND TOTAL:,7,10", "GRAND TOTAL:")]
    [InlineData("Gesamtergebnis,7,9.8", "Gesamtergebnis")]
    [InlineData("итого,7,9.75", "итого")]
    [InlineData("合計,7,9.75", "合計")]
    [InlineData("Moyenne,2.33,3.25", "Moyenne")]
    [InlineData("Total of May,7,3.25", "Total of May")]
    [InlineData(",Sum,99", "Sum")]
    [InlineData(",Guztira,9.75", "Guztira")]
    [InlineData("Total,7,9.75\nMax,4,4.25\nSD,1.53,0.9", "Total")]
    public void A_total_is_refused_among_the_readings_and_is_skipped_as_the_error_says(string rows, string label)
    {
        string refusal = Refusal(Sum, Readings + rows);
        Assert.Contains($"d.csv:5: the row \"{label}\" sums up other rows, and is used", refusal);
        Assert.Contains("totals = \"skip\"", refusal);
        Problem model = Load(Sum, Readings + rows, ", totals = \"skip\"");
        Assert.Equal([23], model.At(0));
        Assert.Contains("d.csv:5: the row", Assert.Single(model.Notes));
    }

    [Theory]
    [InlineData("sum(d.v)")]
    [InlineData("sum(d[i, 3] for i in 1..size(d))")]
    [InlineData("d.v[1 + round(x)]")]
    public void Subtotals_are_found_however_the_rows_are_taken(string formula)
    {
        const string Table = "name,t,v\na,1,2\nb,2,5\nA Total,3,7\nc,4,3\nB Total,4,3\nTotal,7,10";
        Assert.Contains("d.csv:4: the row \"A Total\" sums up", Refusal(formula, Table));
        Problem model = Load("sum(d.v)", Table, ", totals = 'skip'");
        Assert.Equal([10], model.At(0));
        Assert.EndsWith("Likewise lines 6, 7.", Assert.Single(model.Notes));
    }

    [Theory]
    [InlineData(Readings + ",7,9.75", ":5: the row may be a total, as it holds the sums")]
    [InlineData(Readings + "Guztira,7,9.75", ":5: the row may be a total, as it holds the sums")]
    [InlineData(Readings + ",2.333,3.25", ":5: the row may be a total, a mean")]
    [InlineData(Readings + "Median,2,3", ":5: the row \"Median\" may be")]
    [InlineData(Readings + "Total,5,1", ":5: the row \"Total\" may be")]
    [InlineData("t,v\n1,2\n3,5\n4,7\n6,1\n9,2\n15,3\n19,10", ":4: the row may be a total")]
    public void A_row_that_may_be_a_total_stays_and_has_a_note(string table, string note)
    {
        Problem model = Load(Sum, table);
        Assert.Contains("d.csv" + note, Assert.Single(model.Notes));
        Problem kept = Load(Sum, table, ", totals = 'keep'");
        Assert.Equal(kept.At(0), model.At(0));
        Assert.Empty(kept.Notes);
    }

    [Theory]
    [InlineData("t,v\n0,0\n1,2\n2,4\n3,6\n4,8")]
    [InlineData("t,v\n0.1,1.5\n0.2,3\n0.3,4.5")]
    [InlineData("t,v\n1,5\n1,5\n1,5\n1,5")]
    [InlineData("t,v\n1,1\n3,5\n5,3\n3,3\n9,9")]
    [InlineData("name,t,v\nAnn,1,2\nBo,2,3\nMax,4,1\nSummer,8,6\nTotal Energies,5,4")]
    [InlineData("kind,t,v\nmean of 3,1,2\nmean of 3,1,2\nmean of 3,2,4")]
    [InlineData("name,t,v,n,m\na,1,2,9,9\nb,2,3,9,9\nthe mean way,4,1,9,9")]
    public void Ordinary_readings_have_no_note(string table) => Assert.Empty(Load(Sum, table).Notes);

    [Fact]
    public void Seeded_readings_are_never_refused_and_their_sums_are_always_named()
    {
        var random = new Random(7);
        for (int i = 0; i < 100; i++)
        {
            (int T, int V)[] rows = [.. Enumerable.Range(1, random.Next(3, 30)).Select(t => (t, random.Next(1, 999)))];
            string table = "t,v\n" + string.Concat(rows.Select(row => $"{row.T},{row.V}\n"));
            Assert.Equal([rows.Sum(row => row.T * row.V)], Load(Sum, table).At(0));
            string sums = $"{rows.Sum(row => row.T)},{rows.Sum(row => row.V)}";
            Assert.Contains($"d.csv:{rows.Length + 2}: ", Assert.Single(Load(Sum, table + sums).Notes));
        }
    }

    [Theory]
    [InlineData("sum(d.v[k] for k in 1..size(d) - 1)", 9.75)]
    [InlineData("sum(d.v[k] for k in 1..size(d) if d.name[k] != 'Total')", 9.75)]
    [InlineData("sum(d.v[k] / d.v['Total'] for k in 1..3)", 1)]
    [InlineData("sum(d.v[k] / d.v[size(d)] for k in 1..3)", 1)]
    public void A_model_that_knows_of_the_total_keeps_its_meaning(string formula, double value) =>
        Assert.Equal(value, Load(formula, Readings + "Total,7,9.75").At(0)[0], 1e-12);

    [Theory]
    [InlineData("t,v\ns,V\n1,2\n3,4")]
    [InlineData("T;V\n[1/s];(kg/m3)\n1;2\n3;4")]
    [InlineData("day,t,v\nyyyy-mm-dd,-,nA\n,min,Avg\nMon,1,2\nTue,3,4")]
    [InlineData("t v\n°C %\n1 2\n3 4")]
    [InlineData("t,v\n-,-\n1,2\n3,4")]
    public void A_row_of_units_is_passed_over_with_a_note(string table)
    {
        Problem model = Load(Sum + " + size(d)", table);
        Assert.Equal([16], model.At(0));
        Assert.Contains("d.csv:2: the row holds units, and is passed over.", Assert.Single(model.Notes));
    }

    [Theory]
    [InlineData("t,v\n1 s,2 V\n3,4", "holds \"1 s\", which is not a number")]
    [InlineData("t,v\n1,2\ns,V\n3,4", "holds \"s\", which is not a number")]
    [InlineData("t,v\nNA,NA\n3,4", "holds \"NA\", which is not a number")]
    public void A_reading_gone_wrong_is_no_row_of_units(string table, string message) =>
        Assert.Contains(message, Refusal(Sum, table));

    [Theory]
    [InlineData("")]
    [InlineData("NaN")]
    [InlineData("nan")]
    [InlineData("NA")]
    [InlineData("n/a")]
    [InlineData("#N/A")]
    [InlineData("#DIV/0!")]
    [InlineData("#¡VALOR!")]
    [InlineData("Err:502")]
    [InlineData("NULL")]
    [InlineData("-")]
    public void A_gap_is_named_and_the_way_to_skip_it_works(string gap)
    {
        string table = $"t,v\n1,2\n3,{gap}\n5,6";
        string refusal = Refusal(Sum, table);
        Assert.Contains("d.csv:3: the cell under \"v\"", refusal);
        Assert.Equal([32], Load($"{Sum[..^1]} {Quoted(refusal)})", table).At(0));
        Assert.Equal([8], Load($"sum({Quoted(Refusal("sum(d.v)", table))})", table).At(0));
        Assert.Equal([0], Load(Quoted(Refusal("d.v[2]", table)), table).At(0));

        static string Quoted(string refusal) => refusal.Split('"')[^2];
    }

    [Fact]
    public void A_definition_that_skips_a_row_asks_the_same_of_the_range_that_uses_it()
    {
        _folder.Write("d.csv", "t,v\n1,2\n3,\n5,6");
        const string Skip = " if !isnan(d.v[k])";
        static string With(string skip) =>
            Model($"sum(r[k] for k in 1..3{skip})") + $"\ndefine.r = 'd.v[k] for k in 1..3{Skip}'";
        Assert.EndsWith("give this range the same condition.", _folder.Refusal(With("")));
        Assert.Equal([8], _folder.Load(With(Skip)).At(0));
    }

    [Theory]
    [InlineData("sum(r[k] for k in 1..3 if !isnan(d.v[k]))", 8)]
    [InlineData("sum(r[k] for k in 1..3 if not isnan(d.t[k] + d.v[k]))", 8)]
    [InlineData("sum(if(isnan(r[k]), 10, r[k]) for k in 1..3)", 18)]
    [InlineData("sum(d.t[k] for k in 1..3 if !isnan(d.v[k]) and d.v[k] > 2)", 5)]
    [InlineData("sum(d[i, 2] for i in 1..3 if !isnan(d[i, 2]))", 8)]
    [InlineData("if(isnan(d.v[2 + x]), 7, d.v[2 + x])", 7)]
    [InlineData("sum(isnan(d.lost[k]) for k in 1..3)", 2)]
    public void What_is_computed_from_a_gap_is_NaN_to_isnan(string formula, double value)
    {
        _folder.Write("d.csv", "t,v,lost\n1,2,NA\n3,#N/A,\n5,6,no");
        string residual = "\ndefine.r = 'abs(-if(d.v[k] > 0, d.v[k], 0) - x) for k in 1..3'";
        Assert.Equal([value], _folder.Load(Model(formula) + residual).At(0));
    }

    [Theory]
    [InlineData("sum(d.t[k] * d.v[k] for k in 1..size(d) if !isnan(d.t[k]))")]
    [InlineData("sum(d.t[k] for k in 1..size(d) if d.v[k] > 0)")]
    [InlineData("max(d.v[2], 1)")]
    [InlineData("if(d.v[2] > x, 1, 2)")]
    [InlineData("d.v[1 + round(x)]")]
    public void A_gap_that_nothing_tests_never_reaches_the_objective(string formula) =>
        Assert.Contains("d.csv:3: the cell under \"v\" is empty", Refusal(formula, "t,v\n1,2\n3,\n5,6"));

    [Fact]
    public void A_file_with_no_header_may_have_gaps_but_a_bound_may_not()
    {
        Assert.Equal([8], Load("sum(d[i, 2] for i in 1..3 if !isnan(d[i, 2]))", "1,2\n3,NA\n5,6").At(0));
        _folder.Write("d.csv", "v\n1\nNA");
        string refusal = _folder.Refusal(Model("x") + "\nvariables.y = { size = 2, min = 0, max = 'd.v' }");
        Assert.Contains("d.csv:3: the cell under \"v\" holds \"NA\"", refusal);
    }

    private static string Model(string formula, string options = "") =>
        $"minimize = \"{formula}\"\ndata.d = {{ file = 'd.csv'{options} }}\nvariables.x = [0, 9]";

    private Problem Load(string formula, string table, string options = "")
    {
        _folder.Write("d.csv", table);
        return _folder.Load(Model(formula, options));
    }

    private string Refusal(string formula, string table) =>
        Assert.Throws<InputException>(() => Load(formula, table)).Message;
}
