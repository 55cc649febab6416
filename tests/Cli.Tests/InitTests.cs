namespace IABC.Distributed.Cli.Tests;

public sealed class InitTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_model_that_init_writes_is_solved_as_it_stands()
    {
        Assert.Contains("iabc solve model.toml", (await _box.RunAsync("init")).Output);
        ProcessResult solved = await _box.RunAsync("solve model.toml --json");

        // The thinnest wall allows a radius of 4.4.
        Assert.Equal(0, solved.Exit);
        Assert.Equal(0.02 * (2 * Math.PI * 4.4 * 4.4 + 2000 / 4.4), (double)solved.Json["objective"], 1e-4);
    }

    [Fact]
    public async Task Init_takes_a_name_and_never_replaces_a_file()
    {
        Assert.Equal(0, (await _box.RunAsync("init new/can")).Exit);
        _box.Write("new/can.toml", File.ReadAllText(_box.PathOf("new/can.toml")) + "# mine");
        ProcessResult again = await _box.RunAsync("init new/can.toml");
        Assert.Equal(2, again.Exit);
        Assert.Contains("can.toml exists already", again.Error);
        Assert.EndsWith("# mine", File.ReadAllText(_box.PathOf("new/can.toml")));
    }
}
