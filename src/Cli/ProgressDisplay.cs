namespace IABC.Distributed.Cli;

/// <summary>
/// Shows a job's progress on standard error: as a bar on a terminal, and as a line now and then elsewhere.
/// </summary>
internal sealed class ProgressDisplay : IDisposable
{
    private const int BarCells = 20;

    private TimeSpan _nextLine = TimeSpan.FromSeconds(2);

    public void Show(JobProgress progress)
    {
        if (progress.FinishedRuns == progress.TotalRuns)
        {
            return;
        }

        if (!Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb")
        {
            int filled = (int)(progress.Fraction * BarCells);
            int width = Console.WindowWidth > 1 ? Console.WindowWidth - 1 : 79;
            string bar = $"{new string('█', filled)}{new string('░', BarCells - filled)} {Describe(progress)}";
            Terminal.ShowBar(bar[..Math.Min(bar.Length, width)]);
        }
        else if (progress.Elapsed >= _nextLine)
        {
            // Ever less often, so that a job of days leaves a log that can be read.
            _nextLine = progress.Elapsed + TimeSpan.FromSeconds(Math.Clamp(progress.Elapsed.TotalSeconds / 4, 5, 600));
            Terminal.Say(Describe(progress));
        }
    }

    public void Dispose() => Terminal.ShowBar("");

    public static string Describe(JobProgress progress) =>
        string.Join(
            ", ",
            new[]
            {
                $"{Math.Floor(100 * progress.Fraction)}%",
                progress.Remaining is { } left ? $"{Duration(left)} left" : null,
                progress.Best switch
                {
                    null => $"{Words.Grouped(progress.FinishedRuns)} of {Words.Count(progress.TotalRuns, "run")}",
                    { Record.Front.Points: [_, ..] points } => $"a front of {Words.Count(points.Length, "point")}",
                    { Feasible: true } best => $"best {best.Objective:G8}",
                    { Violation: < double.PositiveInfinity } best => $"violation {best.Violation:G3}",
                    _ => null,
                },
                Words.Count(progress.Evaluations, "evaluation"),
                progress.BusyShare is { } busy ? $"slots {Math.Round(100 * busy)}% busy" : null,
                progress.Nodes.Count(node => node.Health == NodeHealth.Up) is var nodes and not 1
                    ? Words.Count(nodes, "node")
                    : null,
            }.OfType<string>()
        );

    private static string Duration(TimeSpan time)
    {
        if (time.TotalHours >= 1)
        {
            return $"{(long)time.TotalHours} h {time.Minutes} min";
        }

        return time.TotalMinutes >= 1 ? $"{time.Minutes} min {time.Seconds} s" : $"{Math.Ceiling(time.TotalSeconds)} s";
    }
}
