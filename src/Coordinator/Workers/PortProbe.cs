using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// What a plain connection to the coordinator's address found. A waiting worker tries this, and needs no actor system
/// to wait.
/// </summary>
/// <param name="Obstacle">Why there is no point in joining yet, or null.</param>
/// <param name="Local">This machine's address on the way there.</param>
/// <param name="Remote">The address that answered.</param>
internal sealed record PortProbe(string? Obstacle, IPAddress? Local = null, IPAddress? Remote = null)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    /// <exception cref="InputException">The address lies beyond loopback and no security was chosen.</exception>
    public static async Task<PortProbe> TryAsync(
        Endpoint coordinator,
        NodeOptions options,
        Tls? tls,
        CancellationToken cancellation
    )
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            IPAddress[] addresses = coordinator.Resolve();
            Array.ForEach(addresses, address => Listener.RequireSecurity(options, address, coordinator));
            timeout.CancelAfter(Timeout);
            using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(addresses, coordinator.Port, timeout.Token).ConfigureAwait(false);
            var probe = new PortProbe(null, Plain(socket.LocalEndPoint), Plain(socket.RemoteEndPoint));
            if (tls is not null)
            {
                using var stream = new SslStream(new NetworkStream(socket));
                await stream.AuthenticateAsClientAsync(tls.ToClientOptions(), timeout.Token).ConfigureAwait(false);
            }

            return probe;
        }
        catch (Exception exception) when (exception is AuthenticationException or IOException)
        {
            return new(
                $"TLS with {coordinator} failed: it must use --tls with certificates of the same authority; waiting"
            );
        }
        catch (Exception exception) when (exception is SocketException or OperationCanceledException)
        {
            return new(
                exception
                    is SocketException
                {
                    SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain or SocketError.NoData
                }
                    ? $"the name {coordinator.Host} is not known; waiting"
                    : $"nobody answers at {coordinator}; waiting"
            );
        }
    }

    private static IPAddress Plain(EndPoint? end) =>
        ((IPEndPoint)end!).Address is var address && address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
}
