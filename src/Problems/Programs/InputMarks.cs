using System.Security.Cryptography;

namespace IABC.Distributed.Problems;

/// <summary>Works out the two parts of an <see cref="InputMark"/>, the same on every system.</summary>
internal static class InputMarks
{
    public static ulong OfInput(ProgramCommand command, ProgramInput input) =>
        HashOf([
            .. command.Steps.SelectMany((line, step) => step == 0 ? line : ["\n", .. line]),
            command.StaysAlive || command.TakesPointFile ? input.Point : "",
            .. command.Inputs?.Templates.Select(template => template.Name) ?? [],
            .. input.Templates,
        ]);

    /// <summary>That of a point, from those of its cases.</summary>
    public static InputMark? OfAll(InputMark?[] cases) =>
        cases is [{ } first, ..] && !cases.Contains(null)
            ? first with { Input = HashOf(cases.Select(mark => $"{mark!.Value.Input:x}")) }
            : null;

    /// <summary>It reads every file that is copied, and those in the model's folder that the command names.</summary>
    public static ulong OfSetup(ProgramCommand command, IEnumerable<string> outputs) =>
        HashOf([
            .. outputs,
            .. command.Readers.Select(reader => reader.Rule),
            .. command
                .Steps.SelectMany(line => line)
                .Select(InputFiles.Within)
                .OfType<string>()
                .Except(command.Inputs?.LeftOut ?? [])
                .Union(command.Inputs?.Copies ?? [])
                .Order(StringComparer.Ordinal)
                .Select(name => name + ContentOf(Path.Combine(command.Folder, name))),
        ]);

    private static ulong HashOf(IEnumerable<string> texts) => Convert.ToUInt64(ProblemSource.HashOf(texts)[..16], 16);

    // A pipe has no length, and reading it would wait for ever. A huge file is known by its length and its time.
    private static string ContentOf(string path)
    {
        try
        {
            var file = new FileInfo(StoreFiles.Resolve(path));
            if (file is not { Exists: true, Length: > 0 } || StoreFiles.Include(path))
            {
                return "";
            }

            if (file.Length > Limits.FileBytes)
            {
                return FormattableString.Invariant($"{file.Length} {file.LastWriteTimeUtc.Ticks}");
            }

            using FileStream stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            return Convert.ToHexString(SHA256.HashData(stream));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Nothing is known of it, so it equals no other.
            return $"{Guid.NewGuid()}";
        }
    }
}
