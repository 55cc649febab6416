namespace IABC.Distributed.Cli.Tests;

public sealed class MathLibraryTests : IDisposable
{
    // With this, glibc chooses math functions whose last bits differ. Other C runtimes ignore it.
    private const string OlderProcessor = "glibc.cpu.hwcaps=-FMA,-AVX2";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("campaign g13 g21 g22 --algorithm iabc,iabc-plus --runs 2")]
    [InlineData("solve cooling.toml")]
    public async Task Neither_the_math_library_nor_the_processor_changes_a_bit(string job)
    {
        foreach (string file in Directory.GetFiles(Path.Combine(Sandbox.Repository, "examples/fit")))
        {
            File.Copy(file, _box.PathOf(Path.GetFileName(file)));
        }

        string words = $"{job} --evaluations 20000 --json";
        ProcessResult expected = await _box.RunAsync(words);
        Assert.Equal(0, expected.Exit);
        Assert.Equal(expected.Bits, (await _box.RunAsync(words, ("GLIBC_TUNABLES", OlderProcessor))).Bits);
        Assert.Equal(expected.Bits, (await _box.RunAsync(words, ("DOTNET_EnableHWIntrinsic", "0"))).Bits);
    }
}
