using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;

namespace IABC.Distributed.Cli.Tests;

public sealed class TlsTests : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly string _address = Sandbox.FreeAddress();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Peers_without_our_certificate_are_refused_and_the_job_goes_on()
    {
        await _box.RunAsync("certificates ours --nodes member");
        await _box.RunAsync("certificates theirs");
        RunningProcess coordinator = _box.Start($"{GatedJob.Campaign} --listen {_address} --threads 0 --tls ours");
        await _box.Start(
                $"worker --join {_address} --plugin PLUGIN --tls ours/member --node-name member",
                _box.Gate(GatedJob.RunLength / 2)
            )
            .AtGateAsync();

        RunningProcess plain = _box.Start($"worker --join {_address} --plugin PLUGIN --node-name plain");
        await _box.Start($"worker --join {_address} --plugin PLUGIN --tls theirs --node-name foreign")
            .SaysAsync("must use --tls with certificates of the same authority");
        await AssertHangsUpAsync(stream => HandshakeAsync(stream, null));
        await AssertHangsUpAsync(stream =>
            HandshakeAsync(
                stream,
                X509Certificate2.CreateFromPemFile(_box.PathOf("theirs/node.crt"), _box.PathOf("theirs/node.key"))
            )
        );
        await AssertHangsUpAsync(JunkAsync);
        await plain.SaysAsync("use --tls on both or on neither");

        _box.OpenGate();
        ProcessResult ended = await coordinator.EndsAsLocalAsync(GatedJob.Campaign);
        Assert.Equal(["member"], ended.Nodes());
        Assert.DoesNotMatch("plain|foreign|broke up", ended.Error);
    }

    [Fact]
    public async Task Junk_sent_to_a_listener_without_TLS_harms_nothing()
    {
        RunningProcess coordinator = _box.Start(
            $"{GatedJob.Campaign} --listen {_address}",
            _box.Gate(GatedJob.RunLength / 2)
        );
        await coordinator.AtGateAsync();
        await AssertHangsUpAsync(JunkAsync);
        _box.OpenGate();
        await coordinator.EndsAsLocalAsync(GatedJob.Campaign);
    }

    [SkippableFact]
    public async Task Keys_are_for_their_owner_only_and_are_never_replaced()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no file modes.");
        if (!OperatingSystem.IsWindows())
        {
            await _box.RunAsync("certificates certs");
            string authority = File.ReadAllText(_box.PathOf("certs/authority.key"));
            await _box.RunAsync("certificates certs --nodes a");
            Assert.Equal(authority, File.ReadAllText(_box.PathOf("certs/authority.key")));
            foreach (string key in (string[])["authority.key", "node.key", "a/node.key"])
            {
                Assert.Equal(
                    UnixFileMode.UserRead | UnixFileMode.UserWrite,
                    File.GetUnixFileMode(_box.PathOf($"certs/{key}"))
                );
            }

            File.SetUnixFileMode(_box.PathOf("certs/node.key"), UnixFileMode.UserRead | UnixFileMode.OtherRead);
            Assert.Contains(
                "every user can read the key",
                (await _box.RunAsync($"worker --join {_address} --tls certs")).Error
            );
        }
    }

    // It accepts the listener whatever that shows, so that a refusal can only be the listener's.
    private static async Task<Stream> HandshakeAsync(Stream stream, X509Certificate2 own)
    {
        var tls = new SslStream(stream);
        await tls.AuthenticateAsClientAsync(
            new SslClientAuthenticationOptions
            {
                TargetHost = "iabc",
                LocalCertificateSelectionCallback = (_, _, _, _, _) => own,
                RemoteCertificateValidationCallback = (_, shown, _, _) => shown is not null,
            }
        );
        return tls;
    }

    private static async Task<Stream> JunkAsync(Stream stream)
    {
        // Read as a frame's length, in either byte order, the first four bytes are below zero.
        var junk = new byte[4_096];
        new Random(1).NextBytes(junk);
        Array.Fill(junk, (byte)0xFE, 0, 4);
        await stream.WriteAsync(junk);
        return stream;
    }

    /// <summary>
    /// A listener that accepted the peer would leave the connection open for far longer than this waits.
    /// </summary>
    private async Task AssertHangsUpAsync(Func<Stream, Task<Stream>> speak)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPEndPoint.Parse(_address));
        Exception ending = await Record.ExceptionAsync(async () =>
            await (await speak(client.GetStream())).CopyToAsync(Stream.Null).WaitAsync(TimeSpan.FromSeconds(12))
        );
        Assert.IsNotType<TimeoutException>(ending);
    }
}
