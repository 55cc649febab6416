namespace IABC.Distributed.Cli.Tests;

/// <summary>
/// A model in the sandbox's folder "models", whose program echoes its point and keeps a log. Lines that a test puts
/// before that decide when it fails or waits. They see the point's first value as $x, and the evaluations so far as $n.
/// </summary>
internal sealed class Simulator
{
    public const string Model = """
        minimize = "(a - 0.3)^2 + b^2"
        [variables]
        x = [-1, 1]
        y = [-1, 1]
        [program]
        command = ["sh", "echo.sh"]
        outputs = ["a", "b"]
        """;

    /// <summary>
    /// After two rounds of four, each evaluation notes that it is "waiting", and does so while the file "closed"
    /// exists.
    /// </summary>
    public const string WaitInThirdRound = """
        if [ -e closed ] && [ "$n" -ge 8 ] && [ -z "$IABC_CHECK" ]; then
          echo $$ >> waiting; while [ -e closed ]; do sleep 0.05; done
        fi
        """;

    private readonly Sandbox _box;

    public Simulator(Sandbox box, string lines = "", string model = Model)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box = box;
        box.Write("models/bowl.toml", model);
        box.Write(
            "models/echo.sh",
            $"""
            read -r x y < "$1"; n=$(wc -l < paid)
            echo "$x $y" >> begun
            [ -z "$IABC_CHECK" ] || echo "$x $y" >> checked
            {lines}
            [ -n "$IABC_CHECK" ] || echo "$x $y" >> paid
            echo "$x $y"
            """
        );
        Set("paid");
    }

    /// <summary>The points that it has answered, checks apart.</summary>
    public string[] Paid => Lines("paid");

    public string[] Lines(string file) => File.Exists(PathOf(file)) ? File.ReadAllLines(PathOf(file)) : [];

    public void Set(string file) => File.WriteAllText(PathOf(file), "");

    public void Clear(string file) => File.Delete(PathOf(file));

    public Task WaitingAsync(int count = 1) => GatedJob.UntilAsync(() => Lines("waiting").Length >= count);

    /// <summary>The bits of the same job on one machine, with a program that has only the given lines.</summary>
    public static async Task<string> HealthyAsync(string job, string lines = "")
    {
        using var box = new Sandbox();
        _ = new Simulator(box, lines);
        return (await box.RunAsync(job)).Bits;
    }

    private string PathOf(string file) => _box.PathOf($"models/{file}");
}
