using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// A node's certificate, and its trust: any certificate of the cluster's own authority, and no other. Host names play
/// no part.
/// </summary>
internal sealed class Tls(X509Certificate2 own, X509Certificate2 authority)
{
    /// <summary>Null if the options ask for no TLS.</summary>
    /// <exception cref="InputException">
    /// The folder's files are missing, unreadable, out of date, or open to everyone.
    /// </exception>
    public static Tls? Of(NodeOptions options)
    {
        if (options.Tls is not { } folder)
        {
            return null;
        }

        if (options.Insecure)
        {
            throw new InputException("--tls and --insecure contradict each other. Choose one.");
        }

        try
        {
            string key = Path.Combine(folder, Certificates.NodeKeyFile);
            if (!OperatingSystem.IsWindows() && File.GetUnixFileMode(key).HasFlag(UnixFileMode.OtherRead))
            {
                throw new InputException($"every user can read the key {key}. Close it with: chmod 600 {key}");
            }

            // Windows takes a key for TLS only from a PKCS #12 bundle.
            using var pem = X509Certificate2.CreateFromPemFile(Path.Combine(folder, Certificates.NodeFile), key);
            var tls = new Tls(
                X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null),
                X509CertificateLoader.LoadCertificateFromFile(Path.Combine(folder, Certificates.AuthorityFile))
            );
            return tls.Trusts(pem)
                ? tls
                : throw new InputException(
                    $"the certificate in {folder} has expired, or is not of the authority beside it."
                );
        }
        catch (Exception exception)
            when (exception is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException
            )
        {
            throw new InputException(
                $"cannot read the certificates in {folder}: {exception.Message} \"iabc certificates DIR\" makes them.",
                exception
            );
        }
    }

    // Akka's own check knows only the system's authorities.
    public bool Trusts(X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is not null && chain.Build(peer);
    }

    public DotNettySslSetup ToSetup() =>
        new(
            own,
            suppressValidation: false,
            requireMutualAuthentication: true,
            validateCertificateHostname: false,
            (peer, _, _, _, _) => Trusts(peer)
        );

    public SslClientAuthenticationOptions ToClientOptions() =>
        new()
        {
            TargetHost = NodeSystem.Name,
            LocalCertificateSelectionCallback = (_, _, _, _, _) => own,
            RemoteCertificateValidationCallback = (_, peer, _, _) => Trusts(peer as X509Certificate2),
        };
}
