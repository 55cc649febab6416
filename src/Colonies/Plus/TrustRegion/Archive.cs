namespace IABC.Distributed.Colonies;

/// <summary>
/// The latest points that this island has evaluated or been sent, failed ones too. Each has a number, which counts from
/// the first ever added.
/// </summary>
internal sealed class Archive(SearchContext context)
{
    private const int SparePoints = 100;

    // Only on a grid does a search come back to points of long ago.
    private const int ClaimCapacity = 1 << 14;
    private const int GridClaimCapacity = 1 << 18;

    private readonly Batch _points = new(context.Space.Dimension, context.Space.Stride, context.ConstraintSet.Count);
    private readonly int _capacity =
        SparePoints + WarmStart.Room(context.Space.Dimension + context.ConstraintSet.Count + context.Outputs);
    private readonly KeySet _claimed = new(
        context.Space.IsDiscrete.Contains(false) ? ClaimCapacity : GridClaimCapacity
    );

    // The claimed points whose outcomes are worth waiting for.
    private readonly KeySet _awaited = new(int.MaxValue);
    private long _end;

    public OutputTraits Traits { get; } = new(context);

    /// <summary>The best point ever added.</summary>
    public EvaluatedPoint Best { get; } = new(context);

    /// <summary>The number of the oldest point that is still held.</summary>
    public long Start => _end - _points.Count;

    /// <summary>The number that the next point will get.</summary>
    public long End => _end;

    public int Capacity => _capacity;

    public ReadOnlySpan<double> Position(long number) => _points.Point(Row(number));

    public ReadOnlySpan<double> Constraints(long number) => _points.Constraints(Row(number));

    /// <inheritdoc cref="EvaluatedPoint.Output"/>
    public double Value(long number, int function) => _points.Output(Row(number), function);

    /// <summary>One of the values that are modelled: a raw output or, in a black box, a function.</summary>
    public double Output(long number, int k) =>
        context.Outputs > 0 ? _points.Outputs(Row(number))[k] : Value(number, k);

    /// <summary>A copy of a point's position, with all values that are modelled. A failed one has none.</summary>
    public Observation ObservationOf(long number) =>
        Observation.Of(context, Position(number), ScoreOf(number), Constraints(number), _points.Outputs(Row(number)));

    public Score ScoreOf(long number) => _points.Score(Row(number));

    public void CopyTo(long number, EvaluatedPoint point) => point.Set(_points, Row(number));

    /// <summary>
    /// Whether a point breaks a hidden constraint: nothing tells how far it is from one that does not.
    /// </summary>
    public bool IsForbidden(long number, bool ignoresFlags = false) =>
        Traits.IsForbidden(ScoreOf(number), Constraints(number), ignoresFlags);

    /// <summary>
    /// The point with the lowest objective among those that break nothing but flags and beat the best, or −1.
    /// </summary>
    public long BestFlagged()
    {
        long best = -1;
        double objective = Best.Score.IsFeasible ? Best.Score.Objective : double.PositiveInfinity;
        for (long number = Start; number < End; number++)
        {
            if (ScoreOf(number).Objective < objective && Traits.BreaksOnlyFlags(Constraints(number)))
            {
                best = number;
                objective = ScoreOf(number).Objective;
            }
        }

        return best;
    }

    /// <summary>The points that are not forbidden, the best first.</summary>
    public IEnumerable<long> Allowed() =>
        Enumerable
            .Range(0, _points.Count)
            .Select(i => Start + i)
            .Where(number => !IsForbidden(number))
            .OrderBy(ScoreOf, Score.Order);

    /// <summary>Reserves a point for evaluation.</summary>
    /// <returns>False if it has been evaluated, or is about to be.</returns>
    public bool Claim(ReadOnlySpan<double> position)
    {
        ulong key = KeySet.KeyOf(position);
        return _claimed.Add(key) && _awaited.Add(key);
    }

    /// <summary>Frees a reserved point that will not be evaluated after all.</summary>
    public void Withdraw(ReadOnlySpan<double> position)
    {
        _claimed.Remove(KeySet.KeyOf(position));
        _awaited.Remove(KeySet.KeyOf(position));
    }

    /// <summary>Whether a point is reserved, has no outcome yet, and is not overdue.</summary>
    public bool IsAwaited(ulong key) => _awaited.Contains(key);

    public bool IsAwaited(ReadOnlySpan<double> position) => IsAwaited(KeySet.KeyOf(position));

    public void StopWaiting() => _awaited.Clear();

    /// <summary>Reserves a point and adds it to a batch, unless it has been evaluated or is about to be.</summary>
    public bool TryPropose(Batch batch, ReadOnlySpan<double> position)
    {
        bool isNew = Claim(position);
        if (isNew)
        {
            position.CopyTo(batch.Add());
        }

        return isNew;
    }

    public bool IsClaimed(ReadOnlySpan<double> position) => _claimed.Contains(KeySet.KeyOf(position));

    /// <summary>The number of the latest point at a position, or −1.</summary>
    public long Find(ReadOnlySpan<double> position)
    {
        long number = End - 1;
        while (number >= Start && !Position(number).SequenceEqual(position))
        {
            number--;
        }

        return number >= Start ? number : -1;
    }

    public void Add(Batch batch)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            _awaited.Remove(KeySet.KeyOf(batch.Point(i)));
            if (IsWhole(batch.Score(i), batch.Outputs(i)))
            {
                Add(batch.Point(i), batch.Score(i), batch.Constraints(i), batch.Outputs(i));
            }
        }
    }

    /// <summary>Adds a migrant, unless it is here already.</summary>
    public bool Receive(Bee bee)
    {
        bool isNew =
            IsWhole(bee.Score, bee.Outputs) && (_claimed.Add(KeySet.KeyOf(bee.Position)) || Find(bee.Position) < 0);
        if (isNew)
        {
            Add(bee.Position, bee.Score, bee.Constraints, bee.Outputs);
        }

        return isNew;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _end);

        _points.Serialize(stream, (int)Math.Min(_end, _capacity));
        _claimed.Serialize(stream);
        _awaited.Serialize(stream);
        Traits.Serialize(stream);
        Best.Serialize(stream);
    }

    // An infeasible migrant has no outputs, and an outcome from an old store may have none.
    private bool IsWhole(Score score, double[] outputs) => score.IsFailed || outputs.Length == context.Outputs;

    private int Row(long number) => (int)(number % _capacity);

    private void Add(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints, double[] outputs)
    {
        if (_points.Count < _capacity)
        {
            _points.Add();
        }

        int row = Row(_end++);
        _points.Set(row, position, score, constraints);
        _points.Outputs(row) = outputs;
        if (score.Beats(Best.Score))
        {
            Best.Set(_points, row);
        }

        Traits.Note(this, _end - 1);
    }
}
