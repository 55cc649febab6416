namespace IABC.Distributed.Colonies;

/// <summary>The bees in flat arrays, their ranking, and an archive of the positions that they left.</summary>
internal sealed class Population(SearchSpace space, ConstraintSet constraintSet)
{
    private const double ConvergenceTolerance = 1e-10;

    private readonly int _stride = space.Stride;
    private readonly int _constraintCount = constraintSet.Count;
    private double[] _positions = [];
    private double[] _archive = [];
    private double[] _constraints = [];
    private Score[] _scores = [];
    private Score[] _weightedScores = [];
    private int[] _ranking = [];
    private int _size;
    private int _archived;

    public EpsilonComparison Comparison { get; } = new(constraintSet);

    public int Size => _size;

    public int Best => _ranking[0];

    public int Worst => _ranking[_size - 1];

    /// <summary>The best bee's, at the user's tolerances.</summary>
    public Score BestScore => _size > 0 ? _scores[Best] : Score.Failed;

    /// <summary>The bees and then the archived positions: all that <see cref="Donor"/> can give.</summary>
    public int Donors => _size + _archived;

    /// <summary>The bee at a rank, from 0 for the best.</summary>
    public int Ranked(int rank) => _ranking[rank];

    public Span<double> Position(int bee) => _positions.AsSpan(bee * _stride, space.Dimension);

    /// <summary>The start of a bee's padded row.</summary>
    public ref double Row(int bee) => ref _positions[bee * _stride];

    public ref double Donor(int i) => ref i < _size ? ref Row(_ranking[i]) : ref _archive[(i - _size) * _stride];

    public Span<double> Constraints(int bee) => _constraints.AsSpan(bee * _constraintCount, _constraintCount);

    /// <summary>At the user's tolerances.</summary>
    public Score ScoreOf(int bee) => _scores[bee];

    /// <summary>As <see cref="Comparison"/> weighs it.</summary>
    public Score WeightedScoreOf(int bee) => _weightedScores[bee];

    public Bee? BestBee() => BestScore.IsFailed ? null : new([.. Position(Best)], BestScore, [.. Constraints(Best)]);

    /// <summary>
    /// Whether nearly all the bees have the best one's weighted score, to ten digits, and a falling ε-level can no
    /// longer reorder them.
    /// </summary>
    public bool HasConverged()
    {
        Score best = _weightedScores[Best];
        Score upperQuartile = _weightedScores[_ranking[_size * 3 / 4]];
        return Math.Abs(upperQuartile.Objective - best.Objective) <= ConvergenceTolerance * Math.Abs(best.Objective)
            && Math.Abs(upperQuartile.Violation - best.Violation) <= ConvergenceTolerance * best.Violation
            && (best.IsFeasible || Comparison.Level == 0);
    }

    public bool Contains(ReadOnlySpan<double> position)
    {
        int rank = 0;
        while (rank < _size && !Position(_ranking[rank]).SequenceEqual(position))
        {
            rank++;
        }

        return rank < _size;
    }

    /// <summary>Replaces all the bees by the points of a batch.</summary>
    public void Reset(Batch batch)
    {
        _size = batch.Count;
        _archived = 0;
        _positions = new double[_size * _stride];
        _archive = new double[_size * _stride];
        _constraints = new double[_size * _constraintCount];
        _scores = new Score[_size];
        _weightedScores = new Score[_size];
        _ranking = new int[_size];
        Comparison.Calibrate(batch);
        for (int bee = 0; bee < _size; bee++)
        {
            _ranking[bee] = bee;
            Put(
                bee,
                batch.Point(bee),
                batch.Score(bee),
                Comparison.Weigh(batch.Score(bee), batch.Constraints(bee)),
                batch.Constraints(bee)
            );
        }

        Rank();
    }

    public void Put(
        int bee,
        ReadOnlySpan<double> position,
        Score score,
        Score weighted,
        ReadOnlySpan<double> constraints
    )
    {
        position.CopyTo(Position(bee));
        constraints.CopyTo(Constraints(bee));
        _scores[bee] = score;
        _weightedScores[bee] = weighted;
    }

    /// <summary>
    /// Keeps a bee's position, in place of a random older one if the archive is as large as the colony.
    /// </summary>
    public void Archive(int bee, RandomSource random)
    {
        int slot = _archived < _size ? _archived++ : random.Next(_archived);
        Simd.Copy(ref Row(bee), ref _archive[slot * _stride], _stride);
    }

    /// <summary>Sorts by insertion, since few ranks change from one generation to the next.</summary>
    public void Rank()
    {
        for (int i = 1; i < _size; i++)
        {
            int bee = _ranking[i];
            int k = i;
            Score weighted = _weightedScores[bee];
            for (; k > 0 && Comparison.Prefers(weighted, _weightedScores[_ranking[k - 1]]); k--)
            {
                _ranking[k] = _ranking[k - 1];
            }

            _ranking[k] = bee;
        }
    }

    /// <summary>Drops the worst bees.</summary>
    public void ShrinkTo(int size)
    {
        _size = Math.Min(_size, size);
        _archived = Math.Min(_archived, _size);
    }

    public void Serialize(StateStream stream)
    {
        Comparison.Serialize(stream);
        stream.SerializeArray(ref _positions);
        stream.SerializeArray(ref _archive);
        stream.SerializeArray(ref _constraints);
        stream.SerializeArray(ref _scores);
        stream.SerializeArray(ref _weightedScores);
        stream.SerializeArray(ref _ranking);
        stream.Serialize(ref _size);
        stream.Serialize(ref _archived);
    }
}
