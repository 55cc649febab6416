namespace IABC.Distributed.Colonies;

/// <summary>
/// Success-history adaptation, as in SHADE (Tanabe and Fukunaga 2013): a memory of the step sizes F and crossover rates
/// CR of recent successes. Each mutation's share follows its success rate too.
/// </summary>
internal sealed class SuccessHistory
{
    private const int Kinds = 4;
    private const int Slots = 6;

    // What a generation leaves of the counts of tries and wins.
    private const double Decay = 0.95;

    // Added to each move's rate of success, so that none dies out.
    private const double LeastSuccessRate = 0.02;

    // A step size drawn below the first is replaced by the second.
    private const double LeastStep = 0.05;
    private const double FallbackStep = 0.5;

    private readonly (double Step, double Crossover)[] _memory = new (double, double)[Slots];
    private readonly (double Tries, double Wins)[] _records = new (double, double)[Kinds];
    private readonly double[] _thresholds = new double[Kinds];
    private bool _isExploring;
    private int _slot;
    private (double Count, double Steps, double SquaredSteps, double Crossovers) _successes;

    // How much each kind of mutation is favoured before its success is known. Short moves win often, but gain little.
    private ReadOnlySpan<double> Bias => _isExploring ? [0.45, 1, 1.3, 0.3] : [0.08, 1, 0.1, 0.1];

    /// <summary>
    /// An exploiting colony starts with long moves on all coordinates; an exploring one, with shorter ones on
    /// half.
    /// </summary>
    public void Reset(bool isExploring)
    {
        _isExploring = isExploring;
        Array.Fill(_memory, isExploring ? (0.45, 0.5) : (0.75, 1.05));
        Array.Fill(_records, (10, 3));
        EndGeneration();
    }

    /// <summary>Draws a move by its share, and its F and CR from around a remembered pair.</summary>
    public Mutation Choose(int bee, RandomSource random)
    {
        double draw = random.NextDouble() * _thresholds[^1];
        var kind = (MutationKind)(
            (draw >= _thresholds[0] ? 1 : 0) + (draw >= _thresholds[1] ? 1 : 0) + (draw >= _thresholds[2] ? 1 : 0)
        );
        (double step, double crossover) = _memory[random.Next(Slots)];

        // u/(1 − |u|) has the tails of a Cauchy variable, and costs no tangent.
        double u = random.Uniform(-1, 1);
        step += 0.1 * u / (1.001 - Math.Abs(u));
        crossover += random.Uniform(-0.2, 0.2);
        step = step < LeastStep ? FallbackStep : Math.Min(step, 1);
        return new(bee, kind, (float)step, (float)Math.Clamp(crossover, 0, 1));
    }

    public void Record(Mutation mutation, bool won)
    {
        _records[(int)mutation.Kind].Tries++;
        if (won)
        {
            _records[(int)mutation.Kind].Wins++;
            if (mutation.Kind is MutationKind.CurrentToPBest or MutationKind.Rand1)
            {
                _successes.Count++;
                _successes.Steps += mutation.Step;
                _successes.SquaredSteps += mutation.Step * mutation.Step;
                _successes.Crossovers += mutation.Crossover;
            }
        }
    }

    public void EndGeneration()
    {
        if (_successes.Count > 0)
        {
            // The last slot keeps its first values, so that the regime's character is never quite lost.
            _memory[_slot] = (_successes.SquaredSteps / _successes.Steps, _successes.Crossovers / _successes.Count);
            _slot = (_slot + 1) % (Slots - 1);
            _successes = default;
        }

        double sum = 0;
        for (int kind = 0; kind < Kinds; kind++)
        {
            ref (double Tries, double Wins) record = ref _records[kind];
            _thresholds[kind] = sum += Bias[kind] * (LeastSuccessRate + record.Wins / (record.Tries + 1));
            record = (Decay * record.Tries, Decay * record.Wins + 1e-9);
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_memory.AsSpan());
        stream.Serialize(_records.AsSpan());
        stream.Serialize(_thresholds.AsSpan());
        stream.Serialize(ref _slot);
        stream.Serialize(ref _successes);
        stream.Serialize(ref _isExploring);
    }
}
