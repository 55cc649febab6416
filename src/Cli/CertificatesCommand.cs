using System.CommandLine;
using IABC.Distributed.Coordinator;

namespace IABC.Distributed.Cli;

internal static class CertificatesCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "Where to keep them. What is there already is kept" };
        var nodes = new Option<string>("--nodes")
        {
            Description = "Also make a folder below DIR, with a key of its own, for each of these",
            HelpName = "A,B",
        };
        var command = new Command("certificates", "Make a private authority and node certificates for --tls")
        {
            folder,
            nodes,
        };
        command.SetAction(parsed =>
        {
            string home = parsed.GetRequiredValue(folder);
            List<string> made = Certificates.Make(
                home,
                parsed.GetValue(nodes)?.Split(',', StringSplitOptions.TrimEntries) ?? []
            );
            made.ForEach(path => Console.Out.WriteLine($"Made a node certificate: --tls {path}"));
            string existing = made.Count == 0 ? "The certificates exist already. " : "";
            Console.Out.WriteLine(
                $"{existing}A node needs "
                    + $"{Certificates.AuthorityFile}, {Certificates.NodeFile} and {Certificates.NodeKeyFile}. "
                    + $"Keep {Path.Combine(home, Certificates.AuthorityKeyFile)} to yourself: it makes more."
            );
        });
        return command.WithExamples("certificates certs", "certificates certs --nodes alpha,beta,gamma");
    }
}
