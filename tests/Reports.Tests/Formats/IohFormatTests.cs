using System.Text.Json.Nodes;
using IABC.Distributed.Problems;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class IohFormatTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void Each_run_has_its_feasible_values_only_and_ends_at_its_last_evaluation()
    {
        RunRecord found = Run(Feasible(-6000)) with
        {
            X = [14, 1],
            Trace = [new(1, new(-7900, 4), 1), new(30, Feasible(-2000.5), 0), new(500, Feasible(-6000), 0)],
        };
        JobRecord record = Of(
            new(false, "paper", 3, [PaperEntry("g06")]),
            [found, Run(new(-7900, 4)) with { Id = 1 }, Run(Feasible(-3)) with { Id = 2 }]
        );
        Assert.Equal(1, IohFormat.Write(record, _folder));

        JsonNode index = JsonNode.Parse(File.ReadAllText(Path.Combine(_folder, "iabc", "IOHprofiler_f6_g06.json")));
        JsonNode scenario = index["scenarios"][0];
        Assert.Equal(
            (6, "iabc", 2, 2),
            (
                (int)index["function_id"],
                (string)index["algorithm"]["name"],
                (int)scenario["dimension"],
                scenario["runs"].AsArray().Count
            )
        );
        Assert.True(
            Version.Parse((string)index["version"]) >= new Version(0, 3, 3),
            "IOHanalyzer reads an earlier version as another layout."
        );
        Assert.Equal(
            """{"instance":1,"evals":1000,"best":{"evals":500,"y":-6000,"x":[14,1]}}""",
            scenario["runs"][0].ToJsonString()
        );
        Assert.Equal("data_f6_g06/IOHprofiler_f6_DIM2.dat", (string)scenario["path"]);
        Assert.Equal(
            ["evaluations raw_y", "30 -2000.5", "500 -6000", "1000 -6000", "evaluations raw_y", "1000 -3"],
            File.ReadAllLines(Path.Combine(_folder, "iabc", (string)scenario["path"]))
        );
    }

    [Fact]
    public void A_maximization_keeps_its_sign_and_names_stay_inside_the_folder()
    {
        Problem problem = Problem.Maximize(x => x[0], new Variable("x", 0, 9)).Named("../up");
        IohFormat.Write(
            Stated((Entry(problem, "a/b"), [Feasible(-7)]), (Entry(problem, "a_b"), [Feasible(-8)])),
            _folder
        );
        JsonNode[] indexes =
        [
            .. Directory
                .GetFiles(_folder, "IOHprofiler_f101____up.json", SearchOption.AllDirectories)
                .Select(file => JsonNode.Parse(File.ReadAllText(file))),
        ];
        Assert.Equal(
            [(true, 7), (true, 8)],
            indexes
                .Select(index => ((bool)index["maximization"], (int)index["scenarios"][0]["runs"][0]["best"]["y"]))
                .Order()
        );
    }

    [Fact]
    public void A_folder_in_use_and_a_job_with_nothing_feasible_are_refused()
    {
        Assert.Contains(
            "nothing to export",
            Assert.Throws<InputException>(() => IohFormat.Write(Campaign([Impossible], ["iabc"], 1), _folder)).Message
        );
        JobRecord record = Campaign([Suite.Problem("g24")], ["iabc"], 1);
        IohFormat.Write(record, _folder);
        Assert.Contains(
            "not an empty folder",
            Assert.Throws<InputException>(() => IohFormat.Write(record, _folder)).Message
        );
    }
}
