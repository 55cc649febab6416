using System.Runtime.InteropServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Lets any search work in a space with twins. The island gets only canonical points that it has not lately evaluated
/// or been sent, and the search is told the values for its own positions, remembered or new.
/// </summary>
internal sealed class DistinctSearch(Strategy inner, SearchContext context) : Strategy
{
    // The memory begins afresh when it holds so many numbers.
    private const int MostValues = 1 << 19;

    // After so many batches of known points, it looks for a new point itself, by so many changes of the last.
    private const int MostIdleTurns = 100;
    private const int MostChanges = 50;

    private readonly SearchSpace _space = context.Space;
    private readonly int _constraintCount = context.ConstraintSet.Count;
    private readonly Batch _proposed = new(context.Space.Dimension, context.Space.Stride, context.ConstraintSet.Count);
    private readonly List<ulong> _proposedKeys = [];
    private readonly HashSet<ulong> _dealt = [];
    private readonly Lazy<PointList?> _all = new(() => PointList.Of(context.Space, context.Budget));

    // The points that are remembered, in the order of their arrival.
    private readonly Dictionary<ulong, int> _rows = [];
    private readonly List<ulong> _keys = [];
    private readonly List<Score> _scores = [];
    private readonly List<double> _constraints = [];
    private int _cursor;

    public override Bee? BestEmigrant => inner.BestEmigrant;

    /// <summary>Noise calls for repeats, and every other search keeps its own list of points.</summary>
    public static bool IsNeeded(SearchContext context) =>
        context is { Space.HasTwins: true, IsNoisy: false, Slots: 0, Objectives: 1 }
        && context.Statement?.Known is null;

    public override void Propose(Batch batch)
    {
        if (_keys.Count * (3L + _constraintCount) >= MostValues)
        {
            _rows.Clear();
            _keys.Clear();
            _scores.Clear();
            _constraints.Clear();
        }

        for (int turn = 0; turn < MostIdleTurns; turn++)
        {
            _proposed.Clear();
            inner.Propose(_proposed);
            Deal(batch);
            if (batch.Count > 0 || _proposed.Count == 0)
            {
                return;
            }

            Answer();
        }

        _proposedKeys.Clear();
        ProposeAny(batch);
        _proposed.Clear();
    }

    public override void Observe(Batch batch)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            Remember(batch.Point(i), batch.Score(i), batch.Constraints(i));
        }

        if (_proposed.Count > 0)
        {
            Answer();
        }
    }

    public override bool Receive(Migrant migrant)
    {
        double[] position = [.. migrant.Bee.Position];
        _space.Normalize(position);
        Remember(position, migrant.Bee.Score, migrant.Bee.Constraints);
        return inner.Receive(migrant);
    }

    public override void BoxGrew() => inner.BoxGrew();

    public override void Serialize(StateStream stream)
    {
        inner.Serialize(stream);
        _proposed.Serialize(stream, evaluated: 0);
        stream.SerializeList(_proposedKeys);
        stream.SerializeList(_keys);
        stream.SerializeList(_scores);
        stream.SerializeList(_constraints);
        stream.Serialize(ref _cursor);
        for (int row = 0; stream.IsLoading && row < _keys.Count; row++)
        {
            _rows[_keys[row]] = row;
        }
    }

    private bool IsKnown(ReadOnlySpan<double> point) => _rows.ContainsKey(KeySet.KeyOf(point));

    private void Deal(Batch batch)
    {
        _proposedKeys.Clear();
        _dealt.Clear();
        for (int i = 0; i < _proposed.Count; i++)
        {
            Span<double> point = batch.Add();
            _proposed.Point(i).CopyTo(point);
            _space.Normalize(point);
            ulong key = KeySet.KeyOf(point);
            _proposedKeys.Add(key);
            if (_rows.ContainsKey(key) || !_dealt.Add(key))
            {
                batch.RemoveLast();
            }
        }
    }

    private void Answer()
    {
        Span<double> values = CollectionsMarshal.AsSpan(_constraints);
        for (int i = 0; i < _proposed.Count; i++)
        {
            int row = _rows[_proposedKeys[i]];
            _proposed.Set(i, _proposed.Point(i), _scores[row], values.Slice(row * _constraintCount, _constraintCount));
        }

        inner.Observe(_proposed);
    }

    private void Remember(ReadOnlySpan<double> point, Score score, ReadOnlySpan<double> constraints)
    {
        ulong key = KeySet.KeyOf(point);
        if (_rows.TryAdd(key, _keys.Count))
        {
            _keys.Add(key);
            _scores.Add(score);
            _constraints.AddRange(constraints);
        }
    }

    // Where the points cannot be listed, a repeat is better than a false report that none is left.
    private void ProposeAny(Batch batch)
    {
        Span<double> point = batch.Add();
        _proposed.Point(0).CopyTo(point);
        _space.Normalize(point);
        for (int changes = 0; changes < MostChanges && IsKnown(point); changes++)
        {
            Sampling.Perturb(_space, context.Random, point, point);
        }

        while (IsKnown(point) && _all.Value is { } all)
        {
            if (_cursor == all.Count)
            {
                batch.RemoveLast();
                return;
            }

            all[_cursor++].CopyTo(point);
        }
    }
}
