namespace IABC.Distributed.Colonies.Analysis;

/// <summary>A smallest conflict on a model.</summary>
/// <param name="Members">The constraints' numbers, rising. Empty if all seem to hold at some point.</param>
/// <param name="Relax">How far each alone would have to give; +∞ if no amount is enough.</param>
/// <param name="Points">Where the figures come from, and so where the model should be checked.</param>
internal sealed record Diagnosis(int[] Members, double[] Relax, double[][] Points)
{
    /// <summary>How far the farthest of its points is from the data.</summary>
    public double Remoteness { get; init; }
}

/// <summary>
/// Finds a smallest set of constraints that cannot hold together on a cheap model of them. Such a set shares a member
/// with the broken set of every point. So the smallest set that does so for the points in hand is tried, and if it can
/// hold, the point where it does joins them (Ignatiev and others 2015). The search for cheap problems does the trying.
/// </summary>
/// <param name="response">The problem's.</param>
/// <param name="model">Gives the constraints at a point, and how far that is from the model's data.</param>
/// <param name="cautions">
/// What that distance costs for each constraint, so that a model's errors are not sought out.
/// </param>
/// <param name="trust">The greatest such distance at which the model is believed.</param>
/// <param name="units">Each constraint's own, so that nothing depends on the units that it is stated in.</param>
/// <param name="all">The constraints that the model has.</param>
/// <param name="predictions">How often it may be called before all is given up.</param>
internal sealed class ConflictModel(
    Response response,
    Func<double[], (double[] Values, double Remoteness)> model,
    double[] cautions,
    double trust,
    double[] units,
    int[] all,
    long predictions
)
{
    private const double Tolerance = 1e-6;
    private const int MostSteps = 200_000;
    private const int Starts = 4;

    private readonly List<(double[] X, double[] Misses)> _points = [];
    private readonly List<int[]> _conflicts = [];
    private long _left = predictions;

    /// <summary>Null if the work is too much.</summary>
    /// <param name="points">Any, to begin with.</param>
    /// <param name="earlier">Another model's conflict, which stands unless there is a smaller one.</param>
    public Diagnosis? Diagnose(IEnumerable<double[]> points, int[]? earlier)
    {
        _points.AddRange(points.Select(x => (x, MissesAt(x))));
        if (Satisfy(all) is { } feasible)
        {
            return new([], [], [feasible]) { Remoteness = model(feasible).Remoteness };
        }

        int[]? members = earlier is [_, ..] && Satisfy(earlier) is null ? earlier : null;
        while (_left > 0 && SmallestHittingSet() is { } set && set.Length < (members?.Length ?? int.MaxValue))
        {
            if (Satisfy(set) is null)
            {
                members = set;
            }
            else
            {
                Grow([.. set], [.. all.Except(set)]);
            }
        }

        if (members is null)
        {
            return null;
        }

        (double Amount, double[] X)[] relaxed = Array.ConvertAll(members, i => Relax(i, members));
        return _left > 0
            ? new(members, [.. relaxed.Select(each => each.Amount)], [.. relaxed.Select(each => each.X)])
            {
                Remoteness = relaxed.Max(each => model(each.X).Remoteness),
            }
            : null;
    }

    private double[] MissesAt(double[] x)
    {
        (double[] values, ConstraintSet tolerances) = (model(x).Values, response.Answer.Tolerances);
        return
        [
            .. units
                .Take(response.Constraints)
                .Select(
                    (unit, i) =>
                        tolerances.Excess(i, values[i]) / unit is var miss && double.IsNaN(miss)
                            ? double.MaxValue
                            : miss
                ),
        ];
    }

    // If no amount is enough, the point is the one where it comes nearest to the other members.
    private (double Amount, double[] X) Relax(int member, int[] members)
    {
        int[] others = [.. all.Where(i => i != member)];
        bool isEnough = Satisfy(others) is not null;
        double[] x = Search(
            isEnough ? others : [.. members.Where(i => i != member)],
            member,
            members.Max(i => cautions[i] / units[i])
        );
        return (isEnough ? Math.Abs(model(x).Values[member]) : double.PositiveInfinity, x);
    }

    // Adds as many of the rest as can hold with those in hand, by halves.
    private void Grow(List<int> held, int[] rest)
    {
        if (Satisfy([.. held, .. rest]) is not null)
        {
            held.AddRange(rest);
        }
        else if (rest.Length > 1 && _left > 0)
        {
            double[] misses = MissesAt(Satisfy([.. held])!);
            rest = [.. rest.OrderBy(i => misses[i])];
            Grow(held, rest[..(rest.Length / 2)]);
            Grow(held, rest[(rest.Length / 2)..]);
        }
    }

    // A point where they hold, or null.
    private double[]? Satisfy(int[] set)
    {
        double[]? Holding() => _points.Find(point => Array.TrueForAll(set, i => point.Misses[i] <= 2 * Tolerance)).X;
        if (Holding() is null && _left > 0 && !_conflicts.Exists(conflict => conflict.All(set.Contains)))
        {
            Search(set);
            _conflicts.AddRange(Holding() is null ? [set] : []);
        }

        return Holding();
    }

    // Seeks a point where a set holds with a little room, and among those the one where another constraint misses
    // least.
    private double[] Search(int[] set, int? aim = null, double caution = 0)
    {
        ConstraintSet tolerances = response.Answer.Tolerances;
        var problem = new Subproblem(response, set, (x, constraints) =>
        {
            (double[] values, double remoteness) = model(x);
            foreach ((int k, int i) in set.Index())
            {
                constraints[k] = tolerances.IsEquality(i)
                    ? values[i] / units[i]
                    : tolerances.Excess(i, values[i]) / units[i] + 2 * Tolerance;
            }

            constraints[^1] = Math.Max(-1, remoteness / trust - 1);
            return aim is { } own
                ? (tolerances.IsEquality(own) ? Math.Abs(values[own]) : values[own]) / units[own] + caution * remoteness
                : 0;
        });
        int patience = 400 + 150 * response.Variables.Count;
        var algorithm = new PlusAlgorithm();
        RunSettings settings = algorithm.SettingsFor(
            problem,
            new()
            {
                Islands = 1,
                Evaluations = 10_001 + 4 * patience,
                Patience = patience,
                Target = aim is null ? 0 : null,
                EqualityTolerance = Tolerance,
                InequalityTolerance = Tolerance,
            }
        );
        double Distance(double[] misses) => set.Select(i => misses[i]).Append(2 * Tolerance).Max();
        double[][] starts =
        [
            .. _points.OrderBy(p => (Distance(p.Misses), aim is { } i ? p.Misses[i] : 0)).Take(Starts).Select(p => p.X),
        ];
        RunRecord run = BareRun.Solve(new(ProblemInfo.Of(problem), settings, algorithm, new([], starts)), problem);
        _left -= run.Evaluations;
        _points.AddRange(run.Constraints[^1] <= 0.1 ? [(run.X, MissesAt(run.X))] : []);
        return run.X;
    }

    // By iterative deepening. Null if that takes too long.
    private int[]? SmallestHittingSet()
    {
        int[][] broken =
        [
            .. _points.Select(p => Array.FindAll(all, i => p.Misses[i] > 2 * Tolerance)).OrderBy(set => set.Length),
        ];
        int steps = 0;
        int[]? Complete(int[] chosen, int room) =>
            Array.Find(broken, set => !set.Any(chosen.Contains)) switch
            {
                null => [.. chosen.Order()],
                _ when room == 0 || ++steps > MostSteps => null,
                var open => open.Select(i => Complete([.. chosen, i], room - 1)).FirstOrDefault(set => set is not null),
            };
        return Enumerable
            .Range(1, all.Length)
            .TakeWhile(_ => steps <= MostSteps)
            .Select(size => Complete([], size))
            .FirstOrDefault(set => set is not null);
    }

    private sealed class Subproblem(Response response, int[] set, Func<double[], double[], double> function)
        : Problem(
            "",
            response.Variables,
            set.Select(i => new Constraint($"{i}", response.Info.Constraints[i].Kind)).Append(new("trust"))
        )
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            var values = new double[Constraints.Count];
            double objective = function([.. x], values);
            values.CopyTo(constraints);
            return objective;
        }
    }
}
