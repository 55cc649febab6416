using System.Text;

namespace IABC.Distributed.Islands;

/// <summary>
/// The dispatchers on which islands evaluate, so that heartbeats never wait behind them. A job uses the pool or the
/// pinned threads, never both.
/// </summary>
internal static class Dispatchers
{
    /// <summary>All of the node's threads, shared.</summary>
    public const string Pool = "iabc.pool";

    /// <summary>One thread, which starts when it is first used.</summary>
    public static string Pinned(int number) => $"iabc.pinned-{number}";

    public static string Config(int threads)
    {
        var config = new StringBuilder(Dispatcher(Pool, Math.Max(1, threads)));
        for (int thread = 0; thread < threads; thread++)
        {
            config.Append(Dispatcher(Pinned(thread), 1));
        }

        return config.ToString();
    }

    private static string Dispatcher(string id, int threads) =>
        $"{id} {{ type = ForkJoinDispatcher, throughput = 1, dedicated-thread-pool {{ thread-count = "
        + $"{threads}, threadtype = background }} }}\n";
}
