using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace IABC.Distributed.Coordinator;

/// <summary>Where a node listens, the address by which the others know it, and how it is secured.</summary>
internal sealed class Listener
{
    private readonly NodeOptions _options;

    /// <param name="options">Its Listen, if set, wins over <paramref name="route"/>.</param>
    /// <param name="tls">Loaded from the options.</param>
    /// <param name="route">This machine's address on the way to the coordinator, where that is known.</param>
    /// <exception cref="InputException">
    /// An address is malformed or unknown, or lies beyond loopback with no security chosen.
    /// </exception>
    public Listener(NodeOptions options, Tls? tls, IPAddress? route)
    {
        _options = options;
        Tls = tls;
        Endpoint asked = options.Listen is { } listen ? Endpoint.Parse("listen", listen) : new($"{route}", 0);
        IPAddress address;
        try
        {
            address = asked.Resolve()[0];
        }
        catch (SocketException exception)
        {
            throw new InputException($"cannot listen on {asked}: the name is not known.", exception);
        }

        Bind = new($"{address}", asked.Port);
        bool everywhere = address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);
        Endpoint own = everywhere ? new($"{route ?? MainAddress()}", asked.Port) : Bind;
        Advertised = options.Advertise is { } advertise ? Endpoint.Parse("advertise", advertise, asked.Port) : own;
        RequireSecurity(options, address, asked);
    }

    public Endpoint Bind { get; private set; }

    public Endpoint Advertised { get; private set; }

    public Tls? Tls { get; }

    /// <summary>What a worker must add to its command to match.</summary>
    public string SecurityOption
    {
        get
        {
            if (Tls is not null)
            {
                return " --tls DIR";
            }

            return _options.Insecure ? " --insecure" : "";
        }
    }

    /// <exception cref="InputException">The options cannot be used, or the port is taken.</exception>
    public static Listener ForCoordinator(NodeOptions options)
    {
        var listener = new Listener(options, Tls.Of(options), null);
        listener.Reserve();
        return listener;
    }

    public static void RequireSecurity(NodeOptions options, IPAddress address, Endpoint asked)
    {
        if (!IPAddress.IsLoopback(address) && options.Tls is null && !options.Insecure)
        {
            throw new InputException(
                $"{asked} is beyond this machine's loopback. Add --tls DIR (\"iabc certificates DIR\" makes "
                    + "it), or --insecure on a network that you trust."
            );
        }
    }

    /// <summary>Tries the address, so that a failure is one plain line and not Akka's.</summary>
    public void Reserve()
    {
        var local = new IPEndPoint(IPAddress.Parse(Bind.Host), Bind.Port);
        try
        {
            using var socket = new Socket(local.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(local);
        }
        catch (SocketException exception)
        {
            throw new InputException(
                $"cannot listen on {Bind}: "
                    + exception.SocketErrorCode switch
                    {
                        SocketError.AddressAlreadyInUse => "the port is in use. Choose another.",
                        SocketError.AddressNotAvailable => "this machine has no such address. Behind NAT, listen on "
                            + "0.0.0.0 and name the outer address with --advertise.",
                        _ => $"{exception.Message}.",
                    },
                exception
            );
        }
    }

    /// <summary>
    /// Keeps the port that the system chose for port 0, so that a rebuilt node is found at the same place.
    /// </summary>
    public void Bound(int port)
    {
        if (Advertised.Port == 0)
        {
            if (Bind.Port == 0)
            {
                Bind = Bind with { Port = port };
            }

            Advertised = Advertised with { Port = port };
        }
    }

    // The first IPv4 address of an interface that is up, preferring one with a gateway.
    private static IPAddress MainAddress() =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .Where(card => card.OperationalStatus != OperationalStatus.Down)
            .Select(card => card.GetIPProperties())
            .OrderBy(properties => properties.GatewayAddresses.Count == 0)
            .SelectMany(properties => properties.UnicastAddresses.Select(unicast => unicast.Address))
            .FirstOrDefault(address =>
                address.AddressFamily == AddressFamily.InterNetwork && !IPAddress.IsLoopback(address)
            )
        ?? IPAddress.Loopback;
}
