namespace IABC.Distributed;

/// <summary>A place from which a run replays to the same bits.</summary>
/// <param name="Epoch">The epoch to run next.</param>
/// <param name="Islands">Each island on its way into that epoch.</param>
/// <param name="Seconds">The wall time that the run had used.</param>
internal sealed record Checkpoint(long Epoch, IslandCheckpoint[] Islands, double Seconds)
{
    public long Bytes =>
        Islands.Sum(island =>
            (long)(island.State?.Length ?? 0)
            + island.Migrants.Sum(m => 8L * (m.Bee.Position.Length + m.Bee.Constraints.Length))
        );

    public static Checkpoint Start(int islands)
    {
        var fresh = new IslandCheckpoint[islands];
        Array.Fill(fresh, new(null, [], IslandResult.None));
        return new(1, fresh, 0);
    }

    public RunRecord BestSoFar(int id) =>
        IslandResult.Combine(Array.ConvertAll(Islands, island => island.Result), StopReason.Interrupted) with
        {
            Id = id,
            Seconds = Seconds,
        };
}

/// <summary>One island's part of a checkpoint.</summary>
/// <param name="State">
/// From the end of the epoch before, or from within this one. Null for an island that has not begun.
/// </param>
/// <param name="Migrants">Those of this epoch. A state from within it already has them.</param>
/// <param name="Result">What the state amounts to, for those who only read.</param>
internal sealed record IslandCheckpoint(byte[]? State, Migrant[] Migrants, IslandResult Result);
