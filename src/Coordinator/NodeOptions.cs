using IABC.Distributed.Colonies;

namespace IABC.Distributed;

/// <summary>
/// This process as a node: how it meets the others, and what code of the user's it has. Immutable. None of it changes a
/// result.
/// </summary>
public sealed record NodeOptions
{
    /// <summary>
    /// HOST:PORT to bind. A coordinator without it opens no socket; a worker without it takes any free port
    /// of the interface that leads to its coordinator.
    /// </summary>
    public string? Listen { get; init; }

    /// <summary>
    /// HOST or HOST:PORT at which the other nodes reach this one, where that is not the address it binds.
    /// </summary>
    public string? Advertise { get; init; }

    /// <summary>How many workers a coordinator waits for before it begins. Default: none.</summary>
    public int MinWorkers { get; init; }

    /// <summary>A folder that <c>iabc certificates</c> wrote, for mutual TLS.</summary>
    public string? Tls { get; init; }

    /// <summary>
    /// Allows an address beyond loopback without TLS. Whoever reaches the port can then read the job and forge results.
    /// </summary>
    public bool Insecure { get; init; }

    /// <summary>
    /// The node's name in results and messages. Default: the machine's name, for a worker with its process id.
    /// </summary>
    public string? Name { get; init; }

    /// <summary>
    /// Assemblies with problems and algorithms. Every node that works on them needs the very same files.
    /// </summary>
    public IReadOnlyList<string> Plugins { get; init; } = [];

    /// <summary>
    /// The C# problems that a worker can do. The coordinator's are matched to them by name and shape.
    /// </summary>
    public IReadOnlyList<Problem> Problems { get; init; } = [];

    /// <summary>Algorithms of the user's own, which settings can then name.</summary>
    public IReadOnlyList<Algorithm> Algorithms { get; init; } = [];

    /// <summary>
    /// A folder of model files whose external programs a worker may run. Without it a worker runs none.
    /// </summary>
    public string? AllowPrograms { get; init; }

    /// <summary>Is given a line whenever a node joins, leaves or is refused, on a thread of its own.</summary>
    public Action<string>? Log { get; init; }
}
