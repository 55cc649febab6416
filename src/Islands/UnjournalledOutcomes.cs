using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace IABC.Distributed.Islands;

/// <summary>
/// Outcomes of external programs that the journal has not acknowledged. A worker keeps them while it waits for its
/// coordinator to come back, so that they are not paid for twice. Thread-safe.
/// </summary>
internal sealed class UnjournalledOutcomes
{
    private readonly ConcurrentDictionary<string, Outcome> _outcomes = new();

    public Outcome? Find(Problem problem, double[] point) => _outcomes.GetValueOrDefault(Key(problem, point));

    public void Keep(Problem problem, double[] point, Outcome outcome) => _outcomes[Key(problem, point)] = outcome;

    public void Release(Problem problem, double[] point) => _outcomes.TryRemove(Key(problem, point), out _);

    private static string Key(Problem problem, double[] point) =>
        problem.Source.Hash + Convert.ToBase64String(MemoryMarshal.AsBytes(point.AsSpan()));
}
