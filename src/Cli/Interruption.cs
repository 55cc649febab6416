using System.Runtime.InteropServices;

namespace IABC.Distributed.Cli;

/// <summary>
/// Turns the first Ctrl+C, SIGTERM or hang-up into a cancellation. A second one, a while later, ends the process at
/// once.
/// </summary>
internal sealed class Interruption : IDisposable
{
    // "dotnet run" and "timeout" pass on a signal that the process has had already.
    private const int EchoMilliseconds = 1000;

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private long _firstAt;

    public Interruption() =>
        _registrations = [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, Handle),
        ];

    public CancellationToken Token => _source.Token;

    // The source is left to the collector: a signal may be on its way to it.
    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    private void Handle(PosixSignalContext context)
    {
        Interlocked.CompareExchange(ref _firstAt, Environment.TickCount64, 0);
        context.Cancel = Environment.TickCount64 - _firstAt < EchoMilliseconds;
        _source.Cancel();
    }
}
