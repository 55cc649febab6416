using System.Globalization;

namespace Benchmarks.Simulators;

/// <summary>Prints the solvers' figures on one model, after each of some counts of evaluations.</summary>
internal sealed class Report(string modelFile, double sign, int[] counts)
{
    private readonly Dictionary<string, double> _last = [];

    public void Add(string solver, IReadOnlyCollection<Trace> traces)
    {
        foreach (int count in traces.Count > 0 ? counts : [])
        {
            double[] best = [.. traces.Select(trace => trace.BestAfter(count)).Order()];
            _last[solver] = (best[(best.Length - 1) / 2] + best[best.Length / 2]) / 2;
            Console.WriteLine(
                $"{solver} after {count}: median {sign * _last[solver]:G7}; "
                    + string.Join(' ', best.Select(value => $"{sign * value:G7}"))
            );
        }

        foreach (var early in traces.Where(t => t.Best.Length < counts[^1]).GroupBy(t => t.Interruption ?? "ended"))
        {
            string spent = string.Join(", ", early.Select(trace => trace.Best.Length).Order());
            Console.WriteLine($"  {early.Key} after {spent} evaluations");
        }
    }

    /// <summary>
    /// Whether iabc's last median is behind the best peer's by no more than the model's tolerance; null without both.
    /// </summary>
    public bool? Conclude()
    {
        if (!_last.Remove("iabc", out double ours) || _last.Count == 0)
        {
            return null;
        }

        (string peer, double theirs) = _last.MinBy(solver => solver.Value);
        bool isLevel = ours <= theirs + Tolerance();
        Console.WriteLine($"iabc is {(isLevel ? "at least level with" : "behind")} {peer}, the best peer.");
        return isLevel;
    }

    // From the row "model,best,within" of the answers.csv beside the model; 0 without one.
    private double Tolerance()
    {
        string path = Path.Combine(Path.GetDirectoryName(modelFile)!, "answers.csv");
        return (File.Exists(path) ? File.ReadAllLines(path) : [])
            .Select(row => row.Split(','))
            .Where(cells => cells[0] == Path.GetFileNameWithoutExtension(modelFile))
            .Select(cells => Math.Abs(Number(cells[1])) * Number(cells[2]))
            .FirstOrDefault();

        static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
    }
}
