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

    internal Swarm(SearchContext context, int size)
    {
        Space = context.Space;
        Random = context.Random;
        Size = size;
        Dimension = Space.Dimension;
        Stride = Space.Stride;
        _rows = new double[(size + 2) * Stride];
        Scores = new Score[size + 1];
        Trials = new int[size];
        Probabilities = new double[size];
        Array.Fill(Scores, Score.Failed);
    }

    /// <summary>The number of bees, SN.</summary>
    public int Size { get; }

    /// <summary>The number of coordinates, d.</summary>
    public int Dimension { get; }

    /// <summary>The cycles begun so far.</summary>
    public long Cycle { get; internal set; }

    /// <summary>The only source of chance that a part may use.</summary>
    public RandomSource Random { get; }

    /// <summary>The lower bounds.</summary>
    public ReadOnlySpan<double> Lower => Space.Lower.AsSpan(0, Dimension);

    /// <summary>The upper bounds.</summary>
    public ReadOnlySpan<double> Upper => Space.Upper.AsSpan(0, Dimension);

    /// <summary>The best position so far.</summary>
    public ReadOnlySpan<double> Best => Row(BestRow);

    /// <summary>
    /// Where a part writes every coordinate of its new point. The colony then brings it within the bounds.
    /// </summary>
    public Span<double> Candidate => Row(CandidateRow);

    internal SearchSpace Space { get; }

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

    /// <summary>Two bees at random, distinct from each other and from the given one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int Second) Others(int bee)
    {
        // Each half of one word counts among the bees that are left, then steps over those that are taken.
        ulong word = Random.NextWord();
        int first = (int)(((word >> 32) * (uint)(Size - 1)) >> 32);
        int second = (int)(((ulong)(uint)word * (uint)(Size - 2)) >> 32);
        second += second >= first ? 1 : 0;
        first += first >= Checked(bee) ? 1 : 0;
        second += second >= bee ? 1 : 0;
        return (first, second);
    }

    internal Span<double> Row(int row) => _rows.AsSpan(row * Stride, Dimension);

    /// <summary>A place in a padded row, unchecked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ref double At(int row, int coordinate = 0) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_rows), (uint)(row * Stride + coordinate));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Checked(int bee)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)bee, (uint)Size, nameof(bee));
        return bee;
    }
}
