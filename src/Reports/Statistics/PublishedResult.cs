using System.Globalization;

namespace IABC.Distributed.Reports;

/// <summary>
/// A cell of Table 3 in Babaeizadeh and Ahmad's paper. It has no figures where the paper found no feasible point.
/// </summary>
internal sealed record PublishedResult(double? Best, double? Mean, double? Worst, double? Sd, string Note)
{
    /// <summary>The tolerance at which the table was made, although the paper states 1e-4.</summary>
    public const double EqualityTolerance = 1e-3;

    private const int PrintedDigits = 7;

    private static readonly Lazy<Dictionary<(string Problem, string Algorithm), PublishedResult>> Table = new(Load);

    /// <summary>
    /// The worst mean that still matches: the published mean plus one SD, plus half a unit of the mean's last printed
    /// digit.
    /// </summary>
    public double? Limit =>
        Mean is { } mean
            ? mean + Sd + 0.5 * Elementary.Pow(10, Math.Floor(Elementary.Log10(Math.Abs(mean))) - PrintedDigits + 1)
            : null;

    public static PublishedResult? For(JobEntry entry) =>
        entry.Problem.Kind == SourceKind.BuiltIn && ArePaperSettings(entry.Settings)
            ? Table.Value.GetValueOrDefault((entry.Problem.Name, entry.Settings.Algorithm.ToLowerInvariant()))
            : null;

    public static bool ArePaperSettings(RunSettings settings) =>
        settings
            is
        {
            Islands: 1,
            ColonySize: null or 20,
            Evaluations: 240_000,
            EqualityTolerance: EqualityTolerance,
            InequalityTolerance: 0,
            Time: null,
            Target: null,
            StopAtSuccess: false,
            OutputDigits: null,
        };

    private static Dictionary<(string, string), PublishedResult> Load() =>
        Resource
            .Text("published-results.csv")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Skip(1)
            .Select(line => line.Split(',', 7))
            .ToDictionary(
                f => (f[0], f[1]),
                f => new PublishedResult(Number(f[2]), Number(f[3]), Number(f[4]), Number(f[5]), f[6].Trim('"'))
            );

    private static double? Number(string field) =>
        field.Length > 0 ? double.Parse(field, CultureInfo.InvariantCulture) : null;
}
