using System.Security.Cryptography;
using System.Text;

namespace IABC.Distributed;

/// <summary>The numbers are stored and sent: never change one.</summary>
internal enum SourceKind
{
    /// <summary>A C# object that each node must be given.</summary>
    Code = 0,
    BuiltIn = 1,
    Plugin = 2,

    /// <summary>A model file of expressions.</summary>
    Model = 3,

    /// <summary>A model file with a program, which a worker takes only from its own allowed folder.</summary>
    Program = 4,
    Nl = 5,
}

/// <summary>A problem as it travels: a description, never code.</summary>
/// <param name="Kind">Where it comes from.</param>
/// <param name="Name">The problem's name.</param>
/// <param name="Hash">Equal for two problems only if they are the same problem.</param>
/// <param name="Texts">
/// What a node needs to rebuild it: an .nl file's text with its names; or a model's text, or with a program that text's
/// hash, and then each data file's name and text.
/// </param>
internal sealed record ProblemSource(SourceKind Kind, string Name, string Hash, IReadOnlyList<string> Texts)
{
    /// <summary>
    /// Of a file: a hash that leaves out what cannot change an evaluation's values, such as comments. Otherwise "".
    /// </summary>
    public string ContentHash { get; init; } = "";

    /// <summary>
    /// The hash that iabc 0.1.0 gave the same file, if it read it in another encoding. It is not stored.
    /// </summary>
    public string? FormerHash { get; init; }

    /// <summary>
    /// The content hash that the model had before its variables were given a spread, if they were written as two bounds
    /// then. It is not stored.
    /// </summary>
    public string? HashBeforeSpreads { get; init; }

    public static string HashOf(params IEnumerable<string> texts)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string text in texts)
        {
            hash.AppendData(Encoding.UTF8.GetBytes(text));
            hash.AppendData([0]);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>Code cannot be compared, so its shape stands for it.</summary>
    public static ProblemSource OfCode(Problem problem) =>
        new(
            SourceKind.Code,
            problem.Name,
            HashOf([
                $"{(int)problem.Sense}",
                .. problem.Variables.Select(ShapeOf),
                .. problem.Constraints.Select(c => $"{c.Name} {(int)c.Kind}"),
                .. problem.Objectives.Where(_ => problem.Objectives.Count > 1).Select(o => $"{o.Verb} {o.Name}"),
            ]),
            []
        );

    private static string ShapeOf(Variable v)
    {
        double[] numbers = [.. v.Values, v.Min, v.Max, v.Step, v.Start ?? double.NaN];
        return $"{v.Name} {(int)v.Kind} {string.Join(' ', numbers.Select(Words.Exact))}{(v.IsLog ? " log" : "")}"
            + (v.Order is null ? "" : " order")
            + (v.Condition is null ? "" : " when")
            + string.Concat(v.Choices.Select(choice => $"\n{choice}"));
    }
}
