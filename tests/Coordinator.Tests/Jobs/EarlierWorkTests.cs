using System.Text;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>Reading the file of start-from, and what a search makes of it.</summary>
public sealed class EarlierWorkTests : IDisposable
{
    private const string Model = """
        minimize = "a + x"
        [variables]
        x = [-2, 2]
        n = { min = 0, max = 1, step = 0.1 }
        [program]
        command = ["none"]
        outputs = ["a", "node"]
        [constraints]
        limit = "node <= 2"
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData("x,n,a,node\n-1.5,0.3,2,3\n1,0,,\n", "utf-8")]
    [InlineData("x;n;a;node\r\n-1,5;0,3;2;3\r\n;;;\r\n1;0\r\n", "utf-8")]
    [InlineData(
        "sep=\t\nTrial, \"B\"\n\nX\tN\ta\ty.node\tnode\t\n" + "−1.5\t0.3\t2\t3\talpha\n1\t0\t\t\tbeta",
        "utf-16"
    )]
    [InlineData("note, \"x\" ,node,a,n\r\"größe,\nzwei\",\"-1,5\",3,2,\"0,30000000000000004\"\r,1,,7,0", "iso-8859-1")]
    public void A_table_gives_the_same_however_it_was_saved(string text, string encoding)
    {
        EarlierWork work = Read(text, Encoding.GetEncoding(encoding));
        KnownPoint known = Assert.Single(work.Known);
        Assert.Equal([-1.5, 0.3, 0.5, 1], [.. known.X, known.Outcome.Objective, .. known.Outcome.Constraints]);
        Assert.Equal([1, 0], Assert.Single(work.Points));
    }

    [Theory]
    [InlineData("", ":1: the file is empty")]
    [InlineData("title\nx,m\n1,0", ":2: no column is named \"n\"")]
    [InlineData("x,n,x\n1,0,1", ":1: two columns are named \"x\"")]
    [InlineData("x,n\n1,0\n\n1,zero", ":4: \"zero\" under \"n\" is not a number")]
    [InlineData("x,n\n,0", ":2: the row has no finite value under \"x\"")]
    [InlineData("x,n\nnan,0", ":2: the row has no finite value under \"x\"")]
    [InlineData("x,n\n1,5,0,3", ":2: the row has 4 cells, but the header has 2")]
    [InlineData("x,n\n3,0", ":2: x = 3 is above its upper bound 2")]
    [InlineData("x;n\n1.5;0\n1;0,5", ":3: the file has both \"1.5\", on line 2, and \"0,5\"")]
    [InlineData("x,n,a,node\n1,0,\"1,500\",0", ":2: the comma in \"1,500\" may be")]
    [InlineData("x,n,note\n1,0,\"open\n2,0,b", ":2: a quote is out of place")]
    public void A_row_that_does_not_fit_is_refused_with_its_line(string text, string cause) =>
        Assert.Contains("old.csv" + cause, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void Earlier_work_beyond_the_new_bounds_is_left_out_with_a_note_and_a_failure_is_known()
    {
        EarlierWork work = Read("x,n,a,node,cause\n3,0,1,1\n1,0,,,timed out\n0,0,1e20,0,no value");
        Assert.Equal([false, false], work.Known.Select(point => point.Outcome.HasValues));
        Assert.Matches(@"^Left out 1 earlier point .*old\.csv:2: x = 3 is above", Assert.Single(work.Notes));
    }

    [Fact]
    public void A_file_that_lacks_one_output_says_that_its_points_are_paid_for_again()
    {
        EarlierWork work = Read("x,n,a\n1,0,1");
        Assert.Equal((0, 1), (work.Known.Count, work.Points.Length));
        Assert.EndsWith("has no column \"node\", so its points are evaluated again.", Assert.Single(work.Notes));
    }

    [Theory]
    [InlineData("{ min = 0, max = 1, step = 0.1 }", "0.26", 0.3)]
    [InlineData("{ min = 0, max = 1, step = 0.1 }", "0.300001", 0.3)]
    [InlineData("{ min = 0, max = 1, step = 0.4 }", "1", 0.8)]
    [InlineData("{ values = [0, 2, 10] }", "5.5", 2)]
    [InlineData("{ min = 0, max = 9, integer = true }", "6.7", 7)]
    public void A_point_between_allowed_values_is_moved_and_its_outputs_are_forgotten(string n, string was, double now)
    {
        string model = Model.Replace("{ min = 0, max = 1, step = 0.1 }", n);
        EarlierWork work = Read($"x,n,a,node,cause\n1,0,7,1\n-1,{was},3,2\n2,{was},,,crashed", model: model);
        Assert.Equal([1, 0], Assert.Single(work.Known).X);
        Assert.Equal([[-1, now], [2, now]], work.Points);
        Assert.Matches($@"^Moved 2 earlier points .*old\.csv:3: n = {was} became", Assert.Single(work.Notes));
    }

    [Fact]
    public async Task The_best_point_of_a_store_is_moved_to_the_values_that_a_new_model_lists()
    {
        string store = Path.Combine(_folder.FullName, "old.db");
        await Optimizer.SolveAsync(
            Problem.Minimize(x => Math.Abs(x[0] - 4.2), new Variable("x", 0, 9)),
            new() { Evaluations = 500, Threads = 1, Store = store }
        );
        EarlierWork work = EarlierWork.Read(store, Problem.Minimize(x => x[0], Variable.Listed("x", [0, 5, 9])));
        Assert.Equal([5], Assert.Single(work.Points));
        Assert.StartsWith("Moved 1 earlier point", Assert.Single(work.Notes));
    }

    [Fact]
    public void Too_many_values_are_refused_before_any_is_read_and_repeated_rows_count_once()
    {
        Variable[] variables = [.. Enumerable.Range(0, 5_000).Select(i => new Variable($"v{i}", 0, 1))];
        string header = string.Join(',', variables.Select(variable => variable.Name));
        string rest = string.Concat(Enumerable.Repeat(",1", 4_999));
        string Refusal(int different)
        {
            string rows = string.Concat(Enumerable.Range(0, 1_001).Select(i => $"\n0.{i % different}1{rest}"));
            var problem = Problem.Minimize(_ => 0, variables);

            // The full reading refuses a file with a NUL before it looks at any row.
            string text = $"{header}{rows}\n0.01{rest},\0";
            return Assert.Throws<InputException>(() => EarlierWork.Read(Write(text), problem)).Message;
        }

        Assert.Contains("more than the limit of 5,000,000 values", Refusal(1_001));
        Assert.Contains("this is not a text file", Refusal(1_000));
    }

    [Theory]
    [InlineData("-,mm,[1],kg,°C\n", "", ":2: the row holds units")]
    [InlineData(",-,-,-,-\n", "", ":2: the row holds units")]
    [InlineData("", "TOTAL,0.5,0.6,12,4.5", ":5: the row \"TOTAL\" sums up other rows. It is passed over")]
    [InlineData("", ",,0.6,12,4.5", ":5: the row may be a total, as it holds the sums of rows above it. It is passed")]
    [InlineData("", "Mittelwert,0.17,0.2,4,1.5\nMax,1,0.3,7,2", ":5: the row \"Mittelwert\" sums up other rows")]
    [InlineData("", ",Итого,,12,4.5", ":5: the row \"Итого\" sums up other rows")]
    public void Rows_of_units_and_of_totals_are_no_points(string above, string below, string note)
    {
        EarlierWork work = Read($"case,x,n,a,node\n{above}A,1,0.1,2,1\nB,-1,0.2,3,2\nC,0.5,0.3,7,1.5\n{below}");
        Assert.Equal([1, -1, 0.5], work.Known.Select(point => point.X[0]));
        Assert.Empty(work.Points);
        Assert.Contains("old.csv" + note, Assert.Single(work.Notes));
    }

    [Fact]
    public void The_outputs_of_a_row_that_may_be_a_total_or_that_has_a_gap_are_not_known()
    {
        EarlierWork work = Read("x,n,a,node\n1,0.1,2,1\n-1,0.2,3,2\n0.5,0.3,7,1.5\n0.5,0.6,12,4.5\n2,1,#N/A,1");
        Assert.Equal(3, work.Known.Count);
        Assert.Equal([[0.5, 0.6], [2, 1]], work.Points);
        Assert.Contains("old.csv:5: the row may be a total", Assert.Single(work.Notes));
    }

    [Theory]
    [InlineData("iabc", 1_000)]
    [InlineData("iabc-plus", 200)]
    [InlineData("iabc-plus", 5_000)]
    public async Task Points_alone_are_tried_first_and_known_ones_are_not_paid_for(string algorithm, long budget)
    {
        List<double> calls = [];
        Problem problem = Problem.FromAsync("needle", [new("x", 0, 1), new("y", 0, 1)], [], (x, _) =>
        {
            calls.Add(x[0]);
            return Task.FromResult(new Outcome(x[0] == 0.123 ? -1 : x[0] + x[1]));
        });
        var settings = new Settings
        {
            Algorithm = algorithm,
            Evaluations = budget,
            Islands = 1,
            Threads = 1,
            StartFrom = Write("x,y,objective\n0.7,0.7\n0.123,0.5,-1\n0.8,0.8"),
        };
        Result result = await Optimizer.SolveAsync(problem, settings);
        Assert.Equal([0.7, 0.8], calls[..2].Order());
        Assert.Equal((-1.0, budget, (int)budget), (result.Objective, result.Evaluations, calls.Count));
        Assert.Contains(result.Notes, note => note.Contains("that the file of start-from gives"));
    }

    [Fact]
    public void Of_many_known_points_a_search_gets_the_best_with_its_neighbours_in_any_order()
    {
        var problem = Problem.Minimize(x => x[0], new Variable("x", 0, 9_999));
        KnownPoint[] known =
        [
            .. Enumerable.Range(0, 10_000).Select(i => new KnownPoint([i], new(Math.Abs(i - 5_000)))),
        ];
        double[] Chosen(IEnumerable<KnownPoint> points) =>
            [
                .. WarmStart
                    .Choose(points, ProblemInfo.Of(problem), RunSettings.For(problem, null))
                    .Select(point => point.X[0]),
            ];
        double[] chosen = Chosen(known);
        Assert.Equal(chosen, Chosen(known.Reverse()));
        Assert.Equal([5_001, 4_999, 5_000], chosen[^3..]);
        Assert.InRange(chosen.Length, 1_300, 1_400);
        Assert.InRange(chosen.Min(), 0, 50);
    }

    private string Write(string text, Encoding encoding = null, string name = "old.csv")
    {
        string path = Path.Combine(_folder.FullName, name);
        File.WriteAllText(path, text, encoding ?? Encoding.UTF8);
        return path;
    }

    private EarlierWork Read(string text, Encoding encoding = null, string model = Model) =>
        EarlierWork.Read(Write(text, encoding), ProblemFiles.Load(Write(model, name: "model.toml")));
}
