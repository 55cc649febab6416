using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace IABC.Distributed.Coordinator;

/// <summary>A host, by name or by address, and a port.</summary>
internal readonly record struct Endpoint(string Host, int Port)
{
    /// <summary>The host as Akka writes it in an address.</summary>
    public string AkkaHost => Host.Contains(':') ? $"[{Host}]" : Host;

    /// <summary>
    /// Reads HOST:PORT, and a bare HOST where there is a port to fall back on. An IPv6 address needs its brackets only
    /// to tell the two apart.
    /// </summary>
    public static Endpoint Parse(string option, string text, int? fallbackPort = null)
    {
        int colon = text.LastIndexOf(':');
        bool isBare =
            fallbackPort is not null && !text.StartsWith('[') && Uri.CheckHostName(text) == UriHostNameType.IPv6;
        bool hasPort = colon > text.LastIndexOf(']') && !isBare;
        string host = hasPort ? text[..colon] : text;
        int? port = hasPort ? ParsePort(text[(colon + 1)..]) : fallbackPort;
        return port is not null && Uri.CheckHostName(host) is not (UriHostNameType.Unknown or UriHostNameType.Basic)
            ? new(host.Trim('[', ']').ToLowerInvariant(), port.Value)
            : throw new InputException(
                $"{option} needs HOST:PORT, such as 192.0.2.7:4053 or [2001:db8::7]:4053, not {Words.Quote(text)}."
            );
    }

    /// <summary>The host's addresses, those of IPv4 first.</summary>
    /// <exception cref="SocketException">The name is not known.</exception>
    public IPAddress[] Resolve() =>
        IPAddress.TryParse(Host, out IPAddress? address)
            ? [address]
            : [.. Dns.GetHostAddresses(Host).OrderBy(found => found.AddressFamily != AddressFamily.InterNetwork)];

    public override string ToString() => $"{AkkaHost}:{Port}";

    private static int? ParsePort(string text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) ? port : null;
}
