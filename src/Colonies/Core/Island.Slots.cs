namespace IABC.Distributed.Colonies;

// What an island offers a caller that evaluates points side by side, and gets their outcomes in any order.
internal sealed partial class Island
{
    public bool IsAsynchronous => _plan.IsAsynchronous;

    /// <inheritdoc cref="RoundState.Turns"/>
    public long Turns => _rounds?.Turns ?? 0;

    /// <summary>The evaluations that it plans to have under way; 0 if it does not search in rounds.</summary>
    public int Slots => _plan.SlotsOf(_number);

    private IReadOnlyList<RoundState.Pending> Ahead => _rounds?.Lookahead ?? [];

    // A noisy run numbers on where it is extended, so that an earlier draw at a point is never taken for a new one.
    private long FirstNumber => _plan.Settings.Noisy ? _plan.Start?.Earlier?.Evaluations ?? 0 : 0;

    /// <summary>The numbers of the points that <see cref="Ask"/> gives, under which they are journalled.</summary>
    public long[] AskNumbers() => [.. DueRows().Select(NumberOf)];

    /// <summary>
    /// The points that wait for outcomes, from a number on: so many of the batch, and then the lookahead. That may be
    /// evaluated already, but its outcomes are told only once they are asked for.
    /// </summary>
    public IEnumerable<(long Number, double[] X)> Waiting(int ofBatch, long from = 0) =>
        Positions(ofBatch, from).Select(point => (point.Number, _space.Decode(point.Position)));

    /// <summary>
    /// Ends an asynchronous round with the outcomes that there are. If there is none, the search stops waiting for the
    /// points under way.
    /// </summary>
    /// <param name="outcomeOf">By a point's number; null for one that goes on into the next round.</param>
    public void TellArrivals(Func<long, Outcome?> outcomeOf)
    {
        _rounds!.Narrow(_batch, number => outcomeOf(number) is not null);
        if (_batch.Count == 0)
        {
            _strategy.StopWaiting();
            _rounds.EndRound(_batch, isShared: false);
        }

        Array.ForEach([.. _rounds.Numbers], number => Tell(outcomeOf(number)!));
    }

    /// <summary>The positions of all points that wait for outcomes.</summary>
    public IEnumerable<(long Number, double[] Position)> Positions() => Positions(_batch.Count - _evaluated, from: 0);

    public double[] Decode(double[] position) => _space.Decode(position);

    /// <summary>The result so far, with outcomes that it has not been told. The island does not change.</summary>
    /// <param name="outcomeOf">By a point's number; null for one that has none.</param>
    /// <param name="points">If not those that wait.</param>
    public IslandResult ToResult(Func<long, Outcome?> outcomeOf, IEnumerable<(long, double[])>? points = null)
    {
        var progress = new ProgressTracker(_plan, _space);
        StateStream.Load(StateStream.Save(_progress.Serialize), progress.Serialize);
        foreach ((long number, double[] position) in points ?? Positions())
        {
            if (outcomeOf(number) is { } outcome)
            {
                Bee bee = BeeOf(position, outcome);
                progress.NoteOutcome(outcome, bee.Outputs);
                progress.Count(position, bee.Score, bee.Constraints);
                progress.Front?.Add(bee, outcome.Sizes);
            }
        }

        return ResultOf(progress);
    }

    private long NumberOf(int row) => FirstNumber + (_rounds?.Numbers[row] ?? Evaluations + row - _evaluated);

    private IEnumerable<(long Number, double[] Position)> Positions(int ofBatch, long from) =>
        Enumerable
            .Range(_evaluated, ofBatch)
            .Where(row => NumberOf(row) >= from)
            .Select(row => (NumberOf(row), _batch.Point(row).ToArray()))
            .Concat(Ahead.Select(point => (FirstNumber + point.Number, point.Position)).Where(p => p.Item1 >= from))
            .OrderBy(point => point.Item1);
}
