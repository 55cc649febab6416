namespace IABC.Distributed;

/// <summary>The sizes beyond which input is refused. docs/reference.md lists them for users.</summary>
internal static class Limits
{
    public const int Variables = 5_000;
    public const int Constraints = 50_000;
    public const int Objectives = 10;
    public const int FrontSize = 1_000;
    public const int Outputs = 100_000;
    public const int Choices = 1_000;
    public const int FileBytes = 64 << 20;
    public const int Islands = 1_024;
    public const int ColonySize = 10_000;
    public const int Threads = 1_024;
    public const int Parallel = 1_024;
    public const int RunsInAJob = 2_000_000;
    public const long Evaluations = 1_000_000_000_000_000;

    /// <summary>Leaves room for the sums and differences of coordinates that every move forms.</summary>
    public const double Bound = 1e300;

    /// <summary>Beyond this a double no longer holds every whole number with room to round.</summary>
    public const double WholeNumber = 1e15;

    /// <summary>Holds the largest model with its name files, or an island's state.</summary>
    public const int MessageBytes = 4 * FileBytes;
}
