using Akka.Actor;

namespace IABC.Distributed.Coordinator.Tests;

public class TimelineTests
{
    private readonly Node _node = new("n", 2, ActorRefs.Nobody, ActorRefs.Nobody, [true]);
    private double _now;

    [Fact]
    public void No_two_spans_share_a_slot_and_those_under_way_are_not_kept()
    {
        var timeline = new Timeline([], () => _now, _ => { });
        foreach ((double end, double seconds) in ((double, double)[])[(1, 1), (2, 1), (5, 5), (6, 3)])
        {
            _now = end;
            timeline.Add(_node, seconds, SpanKind.Done);
        }

        Assert.Equal(
            [(0, 0, 1), (0, 1, 2), (1, 0, 5), (0, 3, 6), (1, 5.5, 6.0)],
            timeline.With([(_node, 0.5)]).Select(span => (span.Slot, span.Start, span.End))
        );
        Assert.Equal(4, timeline.Spans.Count);
    }

    [Fact]
    public async Task A_store_keeps_the_latest_spans()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("iabc");
        string path = Path.Combine(folder.FullName, "job.db");
        using (var store = Store.Open(path, Jobs.Campaign(1)))
        {
            for (int i = 0; i < SlotSpan.MostKept + 3; i++)
            {
                store.Add(new SlotSpan("n", 0, i, i + 1, SpanKind.Failed));
            }
        }

        JobRecord resumed = await JobHost.RunAsync(Jobs.Campaign(1) with { Store = path }, null, null, default);
        Assert.Equal(resumed.Timeline, Store.Read(path).Timeline);
        Assert.Equal((SlotSpan.MostKept, 4), (resumed.Timeline.Count, resumed.Timeline[0].Start));
        Assert.InRange(resumed.Timeline[^1].Start, SlotSpan.MostKept + 3, double.MaxValue);
        folder.Delete(recursive: true);
    }

    [Theory]
    [InlineData(false, 0.3, 9, true)]
    [InlineData(false, 0.9, 9, false)]
    [InlineData(false, 0.3, 1, false)]
    [InlineData(true, 0.3, 9, false)]
    public void Idle_slots_are_put_down_to_waiting_only_beside_a_straggler(
        bool isAsynchronous,
        double busy,
        double longest,
        bool isAdvised
    )
    {
        Problem problem = Problem.Minimize(x => x[0], [new("x", 0, 1)]);
        Job job = Jobs.Solve(new() { Parallel = 4, Asynchronous = isAsynchronous }, problem).Job;
        SlotSpan usual = new("n", 0, 5, 6, SpanKind.Done);
        SlotSpan[] spans = [.. Enumerable.Repeat(usual, 20), usual with { End = 5 + longest }];
        Assert.Equal(isAdvised ? WaitingAdvice.Note : null, WaitingAdvice.For(job, new(busy, 1), spans));
    }
}
