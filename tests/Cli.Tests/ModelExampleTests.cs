namespace IABC.Distributed.Cli.Tests;

public sealed class ModelExampleTests : IDisposable
{
    private static readonly (string, string) German = ("LC_ALL", "de_DE.UTF-8");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_tank_reaches_its_proven_optimum_under_a_german_locale()
    {
        ProcessResult ended = await SolveAsync("tank/tank.toml");
        Assert.Equal(0, ended.Exit);
        Assert.Equal(6059.714335, (double)ended.Json["objective"], 1e-2);
        Assert.Equal(0.8125, (double)ended.Json["variables"]["shell"]);
    }

    [SkippableFact]
    public async Task The_simulator_finds_the_lightest_beam_in_its_default_budget()
    {
        Skip.If(Sandbox.Find("python3") is null, "The simulator needs python3.");
        ProcessResult ended = await SolveAsync("simulator/lines.toml");

        // The beam is as slender and as flexible as it may be: height = 4·width, and a deflection of 5.
        double width = Math.Pow(4 * 2000 * 1e9 / (210_000 * 64 * 5), 0.25);
        Assert.Equal((0, 400), (ended.Exit, (int)ended.Json["evaluations"]));
        Assert.Equal(7.85e-3 * 4 * width * width, (double)ended.Json["objective"], 1e-2);
    }

    [SkippableFact]
    public async Task The_simulator_gives_the_same_bits_by_both_protocols()
    {
        Skip.If(Sandbox.Find("python3") is null, "The simulator needs python3.");
        ProcessResult file = await SolveAsync("simulator/file.toml", "--evaluations", "16");
        ProcessResult lines = await SolveAsync("simulator/lines.toml", "--evaluations", "16");
        Assert.Equal(0, (int)file.Json["failed_evaluations"]);
        Assert.Equal(lines.Bits, file.Bits);
    }

    [SkippableFact]
    public async Task A_program_is_asked_for_decimal_points_and_keeps_the_rest_of_the_locale()
    {
        Skip.If(OperatingSystem.IsWindows(), "The test's program needs sh.");
        _box.Write(
            "m.toml",
            """
            minimize = "f"
            variables.x = [0, 1]
            program = { command = ["sh", "-c", 'echo "$LC_ALL|$LC_NUMERIC|$LANG" > locale; echo 1'], outputs = ["f"] }
            """
        );
        Assert.Equal(0, (await _box.RunAsync("evaluate m.toml --x 0.5", German)).Exit);
        Assert.Equal("|C|de_DE.UTF-8\n", File.ReadAllText(_box.PathOf("locale")));
    }

    private Task<ProcessResult> SolveAsync(string example, params string[] options) =>
        _box.Launch(
                [Sandbox.Iabc, "solve", Path.Combine(Sandbox.Repository, "examples", example), "--json", .. options],
                German
            )
            .EndAsync();
}
