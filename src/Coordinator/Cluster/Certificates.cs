using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace IABC.Distributed.Coordinator;

/// <summary>Makes a private authority and certificates for nodes, as PEM files.</summary>
internal static class Certificates
{
    public const string AuthorityFile = "authority.crt";
    public const string AuthorityKeyFile = "authority.key";
    public const string NodeFile = "node.crt";
    public const string NodeKeyFile = "node.key";

    private const int ValidYears = 10;
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>
    /// Gives the folder an authority and a node certificate, and each name a folder below it with a certificate of its
    /// own. What exists is kept, so that nodes can be added later.
    /// </summary>
    /// <returns>The folders that got a new node certificate.</returns>
    public static List<string> Make(string folder, IReadOnlyList<string> nodes)
    {
        if (
            nodes.FirstOrDefault(name =>
                name.Length is 0 or > 64
                || !char.IsAsciiLetterOrDigit(name[0])
                || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' or '_')
            ) is
            { } bad
        )
        {
            throw new InputException(
                "a node's name may have up to 64 letters, digits, dots, dashes and underscores, which "
                    + $"{Words.Quote(bad)} does not."
            );
        }

        try
        {
            using X509Certificate2 authority = Authority(folder);
            var made = new List<string>();
            foreach (
                (string name, string home) in nodes
                    .Select(name => (name, Path.Combine(folder, name)))
                    .Prepend(("node", folder))
            )
            {
                if (!File.Exists(Path.Combine(home, NodeKeyFile)))
                {
                    Issue(authority, name, home);
                    made.Add(home);
                }
            }

            return made;
        }
        catch (Exception exception)
            when (exception is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException
            )
        {
            throw new InputException($"cannot make certificates in {folder}: {exception.Message}", exception);
        }
    }

    private static X509Certificate2 Authority(string folder)
    {
        string certificateFile = Path.Combine(folder, AuthorityFile);
        string keyFile = Path.Combine(folder, AuthorityKeyFile);
        if (File.Exists(certificateFile))
        {
            return X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
        }

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = Request(
            $"iabc authority {RandomNumberGenerator.GetHexString(8)}",
            key,
            isAuthority: true
        );
        X509Certificate2 authority = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddYears(ValidYears)
        );
        Directory.CreateDirectory(folder);
        WriteKey(keyFile, key);
        try
        {
            WriteCertificate(certificateFile, authority);
        }
        catch (Exception e) when (e is IOException or InputException)
        {
            // A key without its certificate would stand in the way of the next attempt.
            File.Delete(keyFile);
            throw;
        }

        return authority;
    }

    private static void Issue(X509Certificate2 authority, string name, string home)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = Request(name, key, isAuthority: false);

        // Every node both accepts and opens connections.
        request.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension(
                [new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2")],
                critical: false
            )
        );
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(
                authority,
                includeKeyIdentifier: true,
                includeIssuerAndSerial: false
            )
        );
        using X509Certificate2 certificate = request.Create(
            authority,
            authority.NotBefore,
            authority.NotAfter,
            RandomNumberGenerator.GetBytes(16)
        );
        Directory.CreateDirectory(home);
        WriteCertificate(Path.Combine(home, AuthorityFile), authority);
        WriteCertificate(Path.Combine(home, NodeFile), certificate);
        WriteKey(Path.Combine(home, NodeKeyFile), key);
    }

    private static CertificateRequest Request(string name, ECDsa key, bool isAuthority)
    {
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        request.CertificateExtensions.Add(
            new X509KeyUsageExtension(
                isAuthority ? X509KeyUsageFlags.KeyCertSign : X509KeyUsageFlags.DigitalSignature,
                critical: true
            )
        );
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    private static void WriteCertificate(string path, X509Certificate2 certificate) =>
        OutputFile.Write(path, certificate.ExportCertificatePem() + "\n");

    private static void WriteKey(string path, ECDsa key) =>
        OutputFile.WriteNew(path, key.ExportPkcs8PrivateKeyPem() + "\n", OwnerOnly);
}
