using System.Text;

namespace IABC.Distributed.Problems.Tests;

public sealed class AllowedProgramsTests : IDisposable
{
    private const string Model =
        "minimize = 'f'\n[variables]\nx = [0, 1]\n[program]\ncommand = ['sh', 'run.sh']\noutputs = ['f']\n";

    private readonly ModelFolder _coordinator = new();
    private readonly ModelFolder _worker = new();
    private readonly ProblemSource _source;

    public AllowedProgramsTests() => _source = _coordinator.Load(Model, "beam.toml").Source;

    public void Dispose()
    {
        _coordinator.Dispose();
        _worker.Dispose();
    }

    [SkippableFact]
    public void A_worker_runs_its_own_copy_from_its_own_folder_however_that_was_saved()
    {
        Skip.If(OperatingSystem.IsWindows(), "The test's program needs sh.");
        _coordinator.Write("run.sh", "echo 1");
        _worker.Write("below/run.sh", "echo 2");
        _worker.Write("below/backup/beam.toml", Model);
        _worker.Write("unrelated.toml", "not a model");
        File.WriteAllText(_worker.PathOf("below/Copy.TOML"), Model.ReplaceLineEndings("\r\n"), Encoding.Unicode);
        Problem rebuilt = ProblemFiles.Rebuild(_source, _worker.Path);
        Assert.Equal(("beam", _source.Hash, 2), (rebuilt.Name, rebuilt.Source.Hash, rebuilt.At(0.5)[0]));
    }

    [Fact]
    public void A_worker_with_no_allowed_folder_takes_no_program() =>
        Assert.Contains("Start it with --allow-programs", Refusal(_source, null));

    [Fact]
    public void A_model_that_differs_is_refused_whatever_text_and_name_come_with_it()
    {
        _worker.Write("beam.toml", Model.Replace("run.sh", "other.sh"));
        Assert.Contains(
            "is identical to it",
            Refusal(_source with { Name = _coordinator.PathOf("beam"), Texts = [Model] }, _worker.Path)
        );
    }

    [Fact]
    public void Copies_that_may_sit_beside_different_programs_are_not_guessed_between()
    {
        _worker.Write("coarse/beam.toml", Model);
        _worker.Write("fine/beam.toml", Model);
        Assert.Contains("the folder of the one to run", Refusal(_source, _worker.Path));
    }

    [Theory]
    [InlineData("[program]")]
    [InlineData("[\"PROGRAM\"]")]
    public void A_program_that_arrives_labelled_as_a_plain_model_is_refused(string header)
    {
        _worker.Write("beam.toml", Model);
        Assert.Contains(
            "never taken from another node",
            Refusal(
                _source with
                {
                    Kind = SourceKind.Model,
                    Texts = [Model.Replace("[program]", header)],
                },
                _worker.Path
            )
        );
    }

    [Fact]
    public void A_plain_model_is_rebuilt_from_its_text_alone()
    {
        ProblemSource source = _coordinator.Load("maximize = '3*x'\n[variables]\nx = [0, 1]", "line.toml").Source;
        File.Delete(_coordinator.PathOf("line.toml"));
        Problem rebuilt = ProblemFiles.Rebuild(source, null);
        Assert.Equal(
            ("line", source.Hash, Sense.Maximize, 1.5),
            (rebuilt.Name, rebuilt.Source.Hash, rebuilt.Sense, rebuilt.At(0.5)[0])
        );
    }

    private static string Refusal(ProblemSource source, string folder) =>
        Assert.Throws<InputException>(() => ProblemFiles.Rebuild(source, folder)).Message;
}
