namespace IABC.Distributed.Coordinator;

/// <summary>
/// The coordinator's times, in the ticks that it counts. Those stand still while its process is paused, and a test
/// sends them itself.
/// </summary>
internal static class Ticks
{
    public const int InASecond = 4;

    /// <summary>For so long a node that is lost, or has yet to join, is waited for.</summary>
    public const int PatienceSeconds = 20;

    public const int Patience = PatienceSeconds * InASecond;

    /// <summary>For about so long a program is waited for whose error may pass.</summary>
    public const int OutageMinutes = 10;

    public static TimeSpan Interval => TimeSpan.FromSeconds(1.0 / InASecond);
}
