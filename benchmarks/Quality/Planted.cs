using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Colonies.Analysis;

namespace Benchmarks.Quality;

/// <summary>Problems whose explanations are known beforehand. The tests use them too.</summary>
internal static class Planted
{
    private const int Constraints = 20;

    /// <summary>Solves a problem and explains the answer, with or without the search's evaluations.</summary>
    public static (Result Answer, Explanation Explanation) Explain(
        Problem problem,
        Settings settings,
        bool isJournalled = false,
        long? limit = null
    )
    {
        var journal = new Recorded(problem);
        Result answer = BareRun.Solve(isJournalled ? journal : problem, settings);
        return (
            answer,
            Explainer.Explain(
                answer,
                problem,
                journal.Points,
                points => Array.ConvertAll(points, problem.OutcomeAt),
                limit
            )
        );
    }

    /// <summary>
    /// Twenty constraints in units from 1e-6 to 1e6, of which two to four conflict: planes, bent planes, two balls, or
    /// a product and a sum. The rest hold wherever all but one of those do best, so there is no other conflict.
    /// </summary>
    public static (Problem Problem, Dictionary<string, double> Relax) Conflict(int seed)
    {
        var random = new Random(seed);
        int n = random.Next(3, 11);
        double[] centre = [.. Enumerable.Range(0, n).Select(_ => 4 + 2 * random.NextDouble())];
        List<(Func<double[], double> Value, double[] Witness)> all = (seed % 6) switch
        {
            0 => Planes(random, centre, u => u),
            1 => Planes(random, centre, u => Math.Exp(u / 3) - 1),
            2 => Planes(random, centre, u => u + 0.05 * u * u * u),
            3 => Balls(random, centre, power: 2),
            4 => Balls(random, centre, power: 1),
            _ => ProductAndSum(random, n),
        };
        double[][] witnesses = [.. all.Select(member => member.Witness)];
        while (all.Count < Constraints)
        {
            (double[] a, double[] b, int kind) = (Direction(random, n), Direction(random, n), random.Next(3));
            double Decoy(double[] x) =>
                Along(a, x, centre)
                + kind switch
                {
                    0 => 0,
                    1 => 0.3 * Math.Pow(Along(b, x, centre), 2),
                    _ => Math.Sin(Along(b, x, centre)),
                };
            double limit = witnesses.Max(Decoy) + 0.3 + 2 * random.NextDouble();
            all.Add((x => Decoy(x) - limit, []));
        }

        FunctionProblem problem = Problem.Minimize(
            x => x.Sum(),
            Enumerable.Range(0, n).Select(j => new Variable($"x{j}", 0, 10))
        );
        Dictionary<string, double> relax = [];
        int[] decades = [.. Enumerable.Range(0, Constraints).OrderBy(_ => random.Next())];
        foreach ((int i, (Func<double[], double> value, double[] witness)) in all.OrderBy(_ => random.Next()).Index())
        {
            double unit = Math.Pow(10, -6 + 12.0 * decades[i] / (Constraints - 1));
            problem = problem.AtMost($"c{i}", x => unit * value(x));
            if (witness is not [])
            {
                relax[$"c{i}"] = unit * value(witness);
            }
        }

        return (problem, relax);
    }

    /// <summary>Twenty variables, of which three matter, alone or together. The rest have a small effect.</summary>
    public static (Problem Problem, string[] Matter) ThreeOfTwenty(int seed)
    {
        var random = new Random(seed);
        int[] order = [.. Enumerable.Range(0, 20).OrderBy(_ => random.Next())];
        double[] at = [.. order.Select(_ => 0.2 + 0.6 * random.NextDouble())];
        double Objective(double[] x)
        {
            (double a, double b, double c) = (x[order[0]] - at[0], x[order[1]] - at[1], x[order[2]] - at[2]);
            double main = (seed % 4) switch
            {
                0 => 3 * a * a + 2 * b * b + c * c,
                1 => a + 0.7 * b - 0.5 * c,
                2 => Math.Pow(a + b, 2) + Math.Abs(c) / 2 + Math.Sin(3 * a) * b / 2,
                _ => 3 * x[order[0]] * x[order[1]] + c * c,
            };
            return main + 0.01 * order.Skip(3).Select((j, k) => Math.Pow(x[j] - at[k + 3], 2)).Sum();
        }

        return (
            Problem
                .Minimize(Objective, Enumerable.Range(0, 20).Select(j => new Variable($"x{j}", 0, 1)))
                .AtMost("total", x => x.Sum(), 12),
            [.. order.Take(3).Select(j => $"x{j}")]
        );
    }

    /// <summary>The share of so many copies of an answer that keep every constraint.</summary>
    public static double YieldOf(Problem problem, Result answer, int copies)
    {
        var random = new Random(1);
        var values = new double[problem.Constraints.Count];
        double Normal() =>
            Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        return Enumerable
            .Range(0, copies)
            .Average(_ =>
            {
                problem.Evaluate(
                    [.. answer.X.Select((x, j) => x + problem.Variables[j].SpreadAt(x) * Normal())],
                    values
                );
                return Array.TrueForAll(values, value => value <= 0) ? 1.0 : 0;
            });
    }

    private static double[] Direction(Random random, int n)
    {
        double[] a = [.. Enumerable.Range(0, n).Select(_ => random.NextDouble() - 0.5)];
        double length = Math.Sqrt(a.Sum(part => part * part));
        return [.. a.Select(part => part / length)];
    }

    private static double Along(double[] a, double[] x, double[] from) =>
        a.Select((part, j) => part * (x[j] - from[j])).Sum();

    // The first few are axes turned by a reflection, and the last is minus their sum. The excesses add up to the gap.
    private static List<(Func<double[], double>, double[])> Planes(
        Random random,
        double[] centre,
        Func<double, double> bend
    )
    {
        (int count, double gap, double[] mirror) = (
            random.Next(1, 4),
            0.3 + random.NextDouble(),
            Direction(random, centre.Length)
        );
        double[][] normals =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => mirror.Select((m, j) => (i == j ? 1 : 0) - 2 * m * mirror[i]).ToArray()),
        ];
        return
        [
            .. normals.Select(a =>
                (
                    (Func<double[], double>)(x => bend(Along(a, x, centre))),
                    centre.Select((c, j) => c + gap * a[j]).ToArray()
                )
            ),
            (x => bend(gap - normals.Sum(a => Along(a, x, centre))), centre),
        ];
    }

    private static List<(Func<double[], double>, double[])> Balls(Random random, double[] centre, double power)
    {
        (double[] axis, double half) = (Direction(random, centre.Length), 0.2 + random.NextDouble());
        double[] At(double along) => [.. centre.Select((c, j) => c + along * axis[j])];
        Func<double[], double> Ball(double[] middle, double radius) =>
            x => Math.Pow(x.Select((v, j) => Math.Pow(v - middle[j], 2)).Sum(), power / 2) - Math.Pow(radius, power);
        return [(Ball(At(half + 1.5), 1.5), At(-half)), (Ball(At(-half - 2), 2), At(half))];
    }

    private static List<(Func<double[], double>, double[])> ProductAndSum(Random random, int n)
    {
        (double small, double large) = (3 + random.NextDouble(), 4.3 + random.NextDouble());
        return
        [
            (x => Math.Pow(large, 3) - x[0] * x[1] * x[2], [small, small, small, .. Enumerable.Repeat(5.0, n - 3)]),
            (x => x[0] + x[1] + x[2] - 3 * small, [large, large, large, .. Enumerable.Repeat(5.0, n - 3)]),
        ];
    }

    private sealed class Recorded(Problem problem)
        : Problem(problem.Name, problem.Variables, problem.Constraints, problem.Sense)
    {
        public List<KnownPoint> Points { get; } = [];

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            Points.Add(new([.. x], problem.OutcomeAt([.. x])));
            return Points[^1].Outcome.CopyTo(constraints[..Constraints.Count]);
        }
    }
}
