using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The bees of one colony, as the parts of a <see cref="BeeAlgorithm"/> see them. Fixed variables have no coordinate;
/// the coordinate of a discrete variable is rounded when the point is evaluated.
/// </summary>
public sealed class Swarm
{
    // A row for each bee, then the best so far, then the candidate.
    private readonly double[] _rows;
    private readonly double[] _state;
    private readonly long _budget;

    // Set where twins cost nothing, so that the moves made are no measure of what is spent.
    private readonly Func<long>? _left;

    internal Swarm(SearchContext context, int size, IEnumerable<double>? state = null)
    {
        _state = [.. state ?? []];
        _budget = context.Budget;
        _left = context.Space.HasTwins ? context.Left : null;
        Space = context.Space;
        Random = context.Random;
        Size = size;
        Dimension = Space.Dimension;
        Stride = Space.Stride;
        _rows = new double[(size + 2) * Stride];
        Scores = new Score[size + 1];
        Trials = new int[size];
        Probabilities = new double[2 * size];
        Array.Fill(Scores, Score.Failed);
    }

    /// <summary>The number of bees, SN.</summary>
    public int Size { get; }

    /// <summary>The number of coordinates, d.</summary>
    public int Dimension { get; }

    /// <summary>The cycles begun so far.</summary>
    public long Cycle { get; internal set; }

    /// <summary>The share of the island's budget that is spent, from 0 to 1.</summary>
    public double Spent => (double)(_budget - _left?.Invoke() ?? Evaluations) / _budget;

    /// <summary>
    /// What the parts remember. Each colony has its own, which begins as <see cref="BeeAlgorithm.InitialState"/> and is
    /// saved with it.
    /// </summary>
    public Span<double> State => _state;

    /// <summary>The only source of chance that a part may use.</summary>
    public RandomSource Random { get; }

    /// <summary>The lower bounds.</summary>
    public ReadOnlySpan<double> Lower => Space.Lower.AsSpan(0, Dimension);

    /// <summary>The upper bounds.</summary>
    public ReadOnlySpan<double> Upper => Space.Upper.AsSpan(0, Dimension);

    /// <summary>The best position so far.</summary>
    public ReadOnlySpan<double> Best => Row(BestRow);

    /// <summary>How good that is, at the colony's present tolerance.</summary>
    public Score BestScore => Scores[BestRow];

    /// <summary>
    /// Where a part writes every coordinate of its new point. The colony then brings it within the bounds.
    /// </summary>
    public Span<double> Candidate => Row(CandidateRow);

    internal SearchSpace Space { get; }

    internal long Evaluations { get; set; }

    internal int Stride { get; }

    internal int BestRow => Size;

    internal int CandidateRow => Size + 1;

    /// <summary>Of each bee, then of the best.</summary>
    internal Score[] Scores { get; }

    internal int[] Trials { get; }

    /// <summary>Scratch space for a selection.</summary>
    internal double[] Probabilities { get; }

    internal Span<double> BeesAndBest => _rows.AsSpan(0, CandidateRow * Stride);

    /// <summary>Where a bee is.</summary>
    public ReadOnlySpan<double> PositionOf(int bee) => Row(Checked(bee));

    /// <summary>How good a bee is, at the colony's present tolerance.</summary>
    public Score ScoreOf(int bee) => Scores[Checked(bee)];

    /// <summary>How many moves in a row have failed to improve a bee.</summary>
    public int TrialsOf(int bee) => Trials[bee];

    /// <summary>The bee that has a rank by Deb's rules: 0 is the best, and SN − 1 the worst.</summary>
    public int Ranked(int rank)
    {
        // Steps through the bees in order, from the nearer end.
        int direction = Checked(rank) < Size / 2 ? 1 : -1;
        bool Precedes(int a, int b) =>
            direction * (Score.Compare(Scores[a], Scores[b]) is var order and not 0 ? order : a - b) < 0;

        int found = -1;
        for (int steps = Math.Min(rank, Size - 1 - rank); steps >= 0; steps--)
        {
            int last = found;
            found = -1;
            for (int bee = 0; bee < Size; bee++)
            {
                found = (last < 0 || Precedes(last, bee)) && (found < 0 || Precedes(bee, found)) ? bee : found;
            }
        }

        return found;
    }

    /// <summary>Two bees at random, distinct from each other and from the given one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int Second) Others(int bee) => Others(Checked(bee), Size, Random.NextWord());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (int First, int Second) Others(int bee, int size, ulong word)
    {
        // Each half of the word counts among the bees that are left, then steps over those that are taken.
        int first = (int)(((word >> 32) * (uint)(size - 1)) >> 32);
        int second = (int)(((ulong)(uint)word * (uint)(size - 2)) >> 32);
        second += second >= first ? 1 : 0;
        first += first >= bee ? 1 : 0;
        second += second >= bee ? 1 : 0;
        return (first, second);
    }

    /// <summary>Draws each coordinate anew that is outside its bounds.</summary>
    internal void Redraw(Span<double> point)
    {
        for (int j = 0; j < point.Length; j++)
        {
            (double l, double u) = (Space.Lower[j], Space.Upper[j]);
            point[j] = point[j] >= l && point[j] <= u ? point[j] : Math.Min(u, Random.Uniform(l, u));
        }
    }

    internal Span<double> Row(int row) => _rows.AsSpan(row * Stride, Dimension);

    /// <summary>A place in a padded row, unchecked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ref double At(int row, int coordinate = 0) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_rows), (uint)(row * Stride + coordinate));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int Checked(int bee)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)bee, (uint)Size, nameof(bee));
        return bee;
    }
}
