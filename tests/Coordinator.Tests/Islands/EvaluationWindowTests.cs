using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>One island on eight slots, in simulated time.</summary>
public class EvaluationWindowTests
{
    private const int Slots = 8;

    // Trust regions; steps on a grid too; stencils too; a second scale; and stencils alone.
    public static TheoryData<string> Kinds => ["g09", "speed-reducer", "g14", "wide", "large"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void By_default_no_timing_changes_a_bit(string name)
    {
        Run Timed(int seed) => new Run(name, isAsynchronous: false).Finish(Uneven(seed));
        Assert.Equal(Timed(1).Island.Save(), Timed(2).Island.Save());
    }

    [Fact]
    public void By_default_a_point_that_the_leading_search_does_not_need_holds_up_no_round()
    {
        // With two variables the first round needs seven points.
        Run run = new Run("g06", isAsynchronous: false).Finish(number => number == 7 ? 1_000 : 1);
        Assert.InRange(run.Begun.Count(point => point.At < 1_000), 4 * Slots, 6 * Slots);
    }

    [Theory]
    [InlineData("g09")]
    [InlineData("speed-reducer")]
    [InlineData("g14")]
    [InlineData("wide")]
    public void An_asynchronous_run_fills_each_slot_at_once_with_a_new_point(string name)
    {
        Run run = new Run(name, isAsynchronous: true).Finish(Uneven(1));
        Assert.Equal((Run.Budget, Run.Budget), (run.Island.Evaluations, run.Begun.DistinctBy(p => p.Text).Count()));

        // Stencils begin with one point.
        Assert.All(run.Begun.Skip(Slots + 1).SkipLast(Slots), point => Assert.Equal(Slots, point.Busy));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_log_replays_an_asynchronous_run_under_any_timing_and_from_any_checkpoint(string name)
    {
        Run first = new Run(name, isAsynchronous: true).Finish(Uneven(1));
        Assert.NotEqual(first.Island.Save(), new Run(name, isAsynchronous: true).Finish(Uneven(2)).Island.Save());
        foreach (byte[] state in (byte[][])[null, first.States[9], first.States[first.States.Count / 2]])
        {
            Run again = new Run(name, isAsynchronous: true, first.Log, state).Finish(Uneven(2));
            Assert.Equal(first.Island.Save(), again.Island.Save());
        }
    }

    [Fact]
    public void A_run_that_is_told_another_outcome_leaves_its_log_and_writes_a_new_one()
    {
        Run first = new Run("g09", isAsynchronous: true).Finish(Uneven(1));
        Run Corrected(int seed) =>
            new Run("g09", isAsynchronous: true, first.Log) { FailsAt = 20 }.Finish(Uneven(seed));
        byte[] corrected = Corrected(2).Island.Save();
        Assert.NotEqual(first.Island.Save(), corrected);
        Assert.Equal(corrected, Corrected(3).Island.Save());
    }

    [Theory]
    [InlineData("g09", 3)]
    [InlineData("large", 30)]
    [InlineData("large", 46)]
    public void An_asynchronous_run_reaches_its_end_beside_an_evaluation_that_hangs(string name, int hangs)
    {
        Run run = new Run(name, isAsynchronous: true).Finish(number => number == hangs ? 1e6 : 1);
        Assert.InRange(run.Begun[^1].At, 0, Run.Budget / 2);
        Assert.Equal((Run.Budget, true), (run.Island.Evaluations, run.Island.Best.IsFeasible));
    }

    private static Func<long, double> Uneven(int seed)
    {
        var random = new Random(seed);
        return _ => Math.Pow(1 - random.NextDouble(), -1 / 1.5);
    }

    private sealed class Run
    {
        public const int Budget = 160;

        private readonly Problem _problem;

        public Run(string name, bool isAsynchronous, ArrivalLog log = null, byte[] state = null)
        {
            static IEnumerable<Variable> Box(int count, double lower) =>
                Enumerable.Range(0, count).Select(j => new Variable($"x{j}", lower, 10));
            _problem = name switch
            {
                "wide" => Problem.Minimize(x => x.Sum(v => Math.Pow(Math.Log10(v) + 3, 2)), Box(2, 1e-6)),
                "large" => Problem.Minimize(x => x.Sum(), Box(45, 1)).AtMost("stiff", x => x.Sum(v => 1 / v) - 15),
                _ => Suite.Problem(name),
            };
            var algorithm = new PlusAlgorithm();
            var settings = new Settings { Parallel = Slots, Evaluations = Budget, Asynchronous = isAsynchronous };
            Island = new(new(ProblemInfo.Of(_problem), algorithm.SettingsFor(_problem, settings), algorithm), 0, state);
            Log = log ?? new([], (_, _) => { });
        }

        public Island Island { get; }

        public ArrivalLog Log { get; }

        public long FailsAt { get; init; } = -1;

        public List<(double At, string Text, int Busy)> Begun { get; } = [];

        public List<byte[]> States { get; } = [];

        public Run Finish(Func<long, double> duration)
        {
            using var window = new EvaluationWindow(Island, default, Log);
            var running = new PriorityQueue<(long Number, double[] X), double>();
            for (double now = 0; ;)
            {
                do
                {
                    (long Number, double[] X)[] fresh =
                    [
                        .. (window.IsWaitingForBatch ? [] : window.Advance(now)).SelectMany(batch =>
                            batch.Points.Select((x, i) => (batch.First + i, x))
                        ),
                    ];
                    running.EnqueueRange(fresh.Select(point => (point, now + duration(point.Number))));
                    Begun.AddRange(fresh.Select(point => (now, string.Join(' ', point.X), running.Count)));
                } while (window.TryTell(now));

                States.Add(Island.Save());
                if (!running.TryPeek(out (long Number, double[] X) next, out double end))
                {
                    return this;
                }

                if ((now = Math.Min(end, window.OverdueAt ?? end)) == end)
                {
                    running.Dequeue();
                    Outcome outcome = next.Number == FailsAt ? Outcome.Failed("no") : _problem.OutcomeAt(next.X);
                    window.Record(next.Number, outcome, now);
                }
            }
        }
    }
}
