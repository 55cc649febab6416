using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static IABC.Distributed.Colonies.Simd;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A faster way through a phase, with the bits of <see cref="BeeCycle"/>'s own steps. One step is a long chain of
/// operations that wait for each other. But most moves are rejected, so this works out a stretch of them at once, as if
/// no bee would move, and then evaluates them in turn. One that rests on a bee which has moved is worked out again
/// first. A point that fails or is the best so far ends the stretch, and is handed back.
/// </summary>
/// <param name="cycle">One that <see cref="BeeCycle.CanSpeculate"/>.</param>
/// <param name="scorer">The island's.</param>
/// <param name="informative">The island's, if it has them.</param>
/// <param name="progress">The island's.</param>
internal sealed class SpeculativeLoop(
    BeeCycle cycle,
    Scorer scorer,
    InformativeBees? informative,
    ProgressTracker progress
)
{
    /// <summary>A coordinate takes two random words, and a draw is at most one block.</summary>
    public const int LongestRow = RandomSource.BlockWords / 2;

    private readonly Swarm _swarm = cycle.Swarm;

    // A stretch draws from one block of random words: for each move, one for r1 and r2, and then its coordinates'. The
    // first move's are taken at once, as the block may end among them, and the others' only when the stretch ends.
    private readonly int _wordsOfAMove = 1 + 2 * cycle.Swarm.Stride;
    private readonly double[] _points = new double[LongestRow];
    private ulong _firstWord;

    /// <summary>The moves that the latest stretch has dealt with, also if the problem threw at the next.</summary>
    public int Settled { get; private set; }

    /// <summary>
    /// Makes up to so many moves of the phase that <see cref="BeeCycle.Next"/> has begun, and counts all but the last.
    /// </summary>
    /// <returns>The last one's score. Its point and values are in the spans, still to be observed.</returns>
    public Score Advance(Problem problem, Move move, long most, Span<double> point, Span<double> values)
    {
        RandomSource random = _swarm.Random;
        _firstWord = random.NextWord();
        random.Take(_wordsOfAMove - 1);
        ReadOnlySpan<int> bees = cycle.Ahead;
        most = Math.Min(Math.Min(most, progress.UntilMark), 1 + random.Left / _wordsOfAMove);
        bees = bees[..(int)Math.Min(most, bees.Length)];
        bool isInside = move.FlyAll(this, bees, 0);
        Score? score = null;
        try
        {
            score = Settle(problem, move, bees, isInside, values);
        }
        finally
        {
            random.Take(Settled * _wordsOfAMove);
            Copy(ref _points[Settled * _swarm.Stride], ref MemoryMarshal.GetReference(point), _swarm.Stride);
            cycle.Pass(Settled);
            progress.Pass(Settled);
        }

        if (score is null)
        {
            _swarm.Redraw(point);
        }

        return score ?? scorer.ScoreOf(problem.Evaluate(point, values), values);
    }

    /// <summary>Works out the stretch's moves from one on, from where the bees are now.</summary>
    /// <returns>Whether all are within the bounds.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool FlyAll<TEquation>(ReadOnlySpan<int> bees, int from)
        where TEquation : struct, IEquation
    {
        (int size, nint stride) = (_swarm.Size, _swarm.Stride);
        ref double rows = ref _swarm.At(0);
        ref double best = ref _swarm.At(_swarm.BestRow);
        ref double lower = ref MemoryMarshal.GetArrayDataReference(_swarm.Space.Lower);
        ref double upper = ref MemoryMarshal.GetArrayDataReference(_swarm.Space.Upper);
        ref double point = ref _points[from * stride];
        ref ulong words = ref _swarm.Random.Peek(from * _wordsOfAMove - 2 * (int)stride);
        ulong word = WordOf(from);
        Doubles inside = Doubles.AllBitsSet;
        for (int i = from; ;)
        {
            int bee = _swarm.Checked(bees[i]);
            (int first, int second) = Swarm.Others(bee, size, word);
            ref double x = ref Unsafe.Add(ref rows, bee * stride);
            ref double r1 = ref Unsafe.Add(ref rows, first * stride);
            ref double r2 = ref Unsafe.Add(ref rows, second * stride);
            nint j = 0;
            do
            {
                Doubles moved = VectorMove<TEquation>.Apply(ref x, ref best, ref r1, ref r2, ref words, j);
                Store(Reflect(moved, Load(ref lower, j), Load(ref upper, j), ref inside), ref point, j);
            } while ((j += Width) < stride);

            if (++i == bees.Length)
            {
                return AreAll(inside);
            }

            point = ref Unsafe.Add(ref point, stride);
            word = Unsafe.Add(ref words, 2 * stride);
            words = ref Unsafe.Add(ref words, 2 * stride + 1);
        }
    }

    // Null if it stops at a point that is out of bounds: drawing that anew takes the words of the later moves.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Score? Settle(Problem problem, Move move, ReadOnlySpan<int> bees, bool isInside, Span<double> values)
    {
        // The bees that have moved, by the last six bits of their numbers. With all set, each move is checked alone.
        ulong moved = isInside ? 0 : ulong.MaxValue;
        ref double row = ref MemoryMarshal.GetArrayDataReference(_points);
        ref Score scores = ref MemoryMarshal.GetArrayDataReference(_swarm.Scores);
        ref int trials = ref MemoryMarshal.GetArrayDataReference(_swarm.Trials);
        (int dimension, nint stride) = (_swarm.Dimension, _swarm.Stride);
        for (int i = 0; ; i++, row = ref Unsafe.Add(ref row, stride))
        {
            Settled = i;
            if (moved != 0 && (moved & BeesIn(i, bees[i])) != 0 && !move.FlyAll(this, bees[..(i + 1)], i))
            {
                return null;
            }

            double objective = problem.Evaluate(MemoryMarshal.CreateReadOnlySpan(in row, dimension), values);
            Score score = scorer.ScoreOf(objective, values);
            if ((uint)(i + 1) >= (uint)bees.Length || score.IsFailed)
            {
                return score;
            }

            nint bee = Unsafe.Add(ref MemoryMarshal.GetReference(bees), i);
            if (!score.Beats(Unsafe.Add(ref scores, bee)))
            {
                Unsafe.Add(ref trials, bee)++;
            }
            else if (!score.Beats(_swarm.BestScore))
            {
                Copy(ref row, ref _swarm.At((int)bee), (int)stride);
                (_swarm.Scores[bee], _swarm.Trials[bee]) = (score, 0);
                moved |= 1UL << (int)bee;
            }
            else
            {
                return score;
            }

            informative?.Offer(MemoryMarshal.CreateReadOnlySpan(in row, dimension), score, values, progress.BestScore);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong BeesIn(int move, int bee)
    {
        (int first, int second) = Swarm.Others(bee, _swarm.Size, WordOf(move));
        return 1UL << bee | 1UL << first | 1UL << second;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong WordOf(int move) => move == 0 ? _firstWord : _swarm.Random.Peek((move - 1) * _wordsOfAMove);
}
