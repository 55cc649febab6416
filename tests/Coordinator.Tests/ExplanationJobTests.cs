using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

public sealed class ExplanationJobTests : IDisposable
{
    // Both cases give x × y, the second less 1. The price of "area[2]" is 1 / 3.
    private const string Model = """
        minimize = "x + y"
        [variables]
        x = [1, 9]
        y = [1, 9]
        [program]
        command = ["awk", "{ print $1 * $2 - $3; print >> \"paid\"; while ((getline line < \"broken\") > 0) exit 1 }"]
        outputs = ["product"]
        keep = "best"
        [program.cases]
        loss = [0, 1]
        [constraints]
        area = "product[c] >= 8 for c in 1..2"
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    private string StorePath => PathOf("a.db");

    private Settings Stored =>
        new()
        {
            Evaluations = 40,
            Parallel = 2,
            Store = StorePath,
        };

    private int Paid => File.ReadAllLines(PathOf("paid")).Length;

    public void Dispose() => _folder.Delete(recursive: true);

    [SkippableFact]
    public async Task An_explanation_changes_nothing_of_the_run_or_of_its_extension_and_is_paid_for_once()
    {
        Result plain = await Optimizer.SolveAsync(Load(), Stored);
        File.Copy(StorePath, PathOf("plain.db"));
        int searched = Paid;
        Result explained = await Optimizer.ExplainStoreAsync(StorePath);
        Assert.Equal(plain.Bits(), explained.Bits());
        Assert.Equal(plain.Notes, explained.Notes);
        Assert.Equal(1 / 3.0, explained.Explanation.Prices["area[2]"].Value.Value, 0.002);
        Assert.Equal(searched + 2 * explained.Explanation.Evaluations, Paid);
        Assert.Equal([plain.Details.Folders[0]], Directory.GetDirectories(PathOf("m.kept")));

        // Another spread makes it anew, from the journal.
        int paid = Paid;
        Problem changed = Load(Model.Replace("x = [1, 9]", "x = { min = 1, max = 9, spread = \"0%\" }"));
        Result again = await Optimizer.SolveAsync(changed, Stored with { Explain = true });
        Assert.NotEqual(explained.Explanation.Key, again.Explanation.Key);
        Assert.Equal(explained.Explanation.Prices, again.Explanation.Prices);
        Assert.Equal(paid, Paid);

        Settings more = Stored with { Evaluations = 46 };
        Assert.Equal(
            (await Optimizer.SolveAsync(Load(), more with { Store = PathOf("plain.db") })).Bits(),
            (await Optimizer.SolveAsync(Load(), more)).Bits()
        );
    }

    [SkippableFact]
    public async Task A_spread_may_be_added_after_the_run_and_a_broken_program_is_only_a_note()
    {
        await Optimizer.SolveAsync(Load(), Stored);
        Load(Model.Replace("x = [1, 9]", "x = { min = 1, max = 9, spread = \"2%\" }"));
        File.WriteAllText(PathOf("broken"), "yes\n");
        Explanation without = (await Optimizer.ExplainStoreAsync(StorePath)).Explanation;
        Assert.Contains(without.Notes, note => note.Contains("cannot be told") && note.Contains("exited with code 1"));
        Assert.Equal((null, 2), (without.Yield.Value, without.Importance.Count));

        File.Delete(PathOf("broken"));
        Assert.Equal(0.5, (await Optimizer.ExplainStoreAsync(StorePath)).Explanation.Yield.Value.Value, 0.02);
    }

    [SkippableFact]
    public async Task A_solve_with_no_feasible_point_names_the_conflict_from_its_journal()
    {
        Result result = await Optimizer.SolveAsync(
            Load(Model + "\nlength = \"(x + y + 0 * product[1]) / 1e6 <= 5.8e-6\""),
            Stored
        );
        Assert.Equal(["area[2]", "length"], result.Explanation.Conflict);
        Assert.Equal(9 - 2.9 * 2.9, result.Explanation.Relax["area[2]"].Value.Value, 0.01);
        Assert.Equal(80, Paid);
    }

    [Fact]
    public async Task A_function_is_explained_alike_with_its_solve_from_its_result_and_from_its_store()
    {
        long calls = 0;
        Problem g06 = Suite.Problem("g06");
        Problem problem = Problem.FromAsync("mine", g06.Variables, g06.Constraints, (x, _) =>
        {
            Interlocked.Increment(ref calls);
            return Task.FromResult(g06.OutcomeAt(x));
        });
        Result result = await Optimizer.SolveAsync(problem, Stored with { Explain = true });
        Assert.Equal(result.Evaluations + result.Explanation.Evaluations, calls);
        Assert.Equal(
            Bits(result.Explanation),
            Bits((await Optimizer.ExplainStoreAsync(StorePath, problem)).Explanation)
        );
        Assert.Equal(Bits(result.Explanation), Bits((await Optimizer.ExplainStoreAsync(StorePath)).Explanation));
        Assert.Equal(result.Evaluations + result.Explanation.Evaluations, calls);
        Assert.Equal(result.Explanation.Prices, (await Optimizer.ExplainAsync(problem, result)).Prices);
        await Assert.ThrowsAsync<InputException>(() => Optimizer.ExplainStoreAsync(StorePath, g06));
        await Assert.ThrowsAsync<InputException>(() => Optimizer.ExplainStoreAsync(StorePath, point: 1));
    }

    [Theory]
    [InlineData("format-1-program.db", "")]
    [InlineData("format-2-program.db", "")]
    [InlineData("format-3-program.db", "")]
    [InlineData("format-2-decades.db", "decades.toml")]
    public async Task An_earlier_releases_store_is_explained_and_says_what_needs_its_model(string fixture, string model)
    {
        File.Copy(Path.Combine("Fixtures", fixture), StorePath);
        if (model is not "")
        {
            File.Copy(Path.Combine("Fixtures", model), PathOf("renamed.toml"));
        }

        RunRecord before = Store.Read(StorePath).Runs[0];
        Explanation told = (await Optimizer.ExplainStoreAsync(StorePath)).Explanation;
        Assert.Equal(1, told.Importance.Values.Sum(), 1e-9);
        Assert.Equal(model is "", told.Notes.Any(note => note.Contains("cannot be told without its program")));
        Assert.Equal(before.Bits(), Store.Read(StorePath).Runs[0].Bits());
    }

    [Fact]
    public void A_store_of_format_5_opens_with_its_explanation_and_the_rows_of_that()
    {
        File.Copy("Fixtures/format-5-explained.db", StorePath);
        Explanation told = Result.OfSolve(Store.Read(StorePath)).Explanation;
        Assert.Equal(1 / 3.0, told.Prices["area[2]"].Value.Value, 0.002);
        Store.ReadJournal(StorePath, (_, rows) =>
            Assert.Equal(told.Evaluations, rows.Count(row => row.Island == EvaluationBatch.Explaining))
        );
    }

    private static string Bits(Explanation explanation) => explanation.ToProto().ToString();

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);

    private Problem Load(string model = Model)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs awk.");
        File.WriteAllText(PathOf("m.toml"), model);
        return ProblemFiles.Load(PathOf("m.toml"));
    }
}
