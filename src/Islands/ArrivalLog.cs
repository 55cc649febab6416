namespace IABC.Distributed.Islands;

/// <summary>
/// Which outcomes each round of an asynchronous run was told, by their points' keys. It decides the run's bits, so an
/// island that begins again follows it. Thread-safe.
/// </summary>
/// <param name="rounds">Those of earlier processes, by their number.</param>
/// <param name="write">Keeps a round, in place of any from its number on, ahead of any later write.</param>
internal sealed class ArrivalLog(SortedList<long, ulong[]> rounds, Action<long, ulong[]> write)
{
    private readonly Lock _lock = new();

    public ulong[]? Find(long round)
    {
        lock (_lock)
        {
            return rounds.GetValueOrDefault(round);
        }
    }

    /// <summary>Forgets the later rounds: the run has taken another way.</summary>
    public void Add(long round, ulong[] keys)
    {
        lock (_lock)
        {
            while (rounds.Count > 0 && rounds.Keys[^1] >= round)
            {
                rounds.RemoveAt(rounds.Count - 1);
            }

            rounds.Add(round, keys);
            write(round, keys);
        }
    }
}
