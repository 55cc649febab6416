using System.Numerics;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// What is known of each kind of a program's errors: whether it goes away, and so how often it must come at one point
/// before it is taken for the point's.
/// </summary>
/// <param name="transients">How often each kind has gone away, also in earlier processes.</param>
internal sealed class ErrorKinds(IReadOnlyDictionary<string, long> transients)
{
    // A new kind must come so often at its first point, and twice at each of its first few. After that it is taken at
    // once, but at the 8th, 16th, 32nd ... point.
    private const int TimesAtFirst = 4;
    private const int FewPoints = 4;

    // A transient kind must come so often that chance would do it only at this share of the points.
    private const double Risk = 1e-7;
    private const int MostTimes = 30;

    // Before any are counted, one of so many evaluations is taken to meet a transient error.
    private const int PriorEvaluations = 5;
    private const int LongestKind = 300;

    private readonly Dictionary<string, int> _accepted = [];
    private long _answers;
    private long _gone;

    /// <summary>
    /// What went wrong, and the last line that the program printed. Numbers and paths differ from point to point, and
    /// are left out.
    /// </summary>
    public static string Of(string failure)
    {
        string[] lines = failure.Split('\n');
        string what = lines[0].Contains("exited with code", StringComparison.Ordinal) ? lines[0] : Wording(lines[0]);
        string? said = lines
            .SkipWhile(line => !line.StartsWith("  output: ", StringComparison.Ordinal))
            .Select(line => line.Replace("  output: ", "").Replace("  standard error: ", ""))
            .Where(line => line != "(nothing)")
            .Select(Wording)
            .LastOrDefault(line => line.Length > 0);
        string kind = what.TrimEnd('.') + (said is null ? "" : $", and said \"{said}\"");
        return kind[..Math.Min(kind.Length, LongestKind)];
    }

    public bool IsTransient(string kind) => transients.ContainsKey(kind);

    /// <summary>How often an error of this kind must come at one point.</summary>
    public int TimesNeeded(string kind)
    {
        int points = _accepted.GetValueOrDefault(kind);
        if (IsTransient(kind) || (points == 0 && transients.Count > 0))
        {
            double share = (_gone + 1.0) / (_gone + _answers + PriorEvaluations);
            int times = (int)Math.Ceiling(Elementary.Log(Risk) / Elementary.Log(share));
            return Math.Clamp(times, TimesAtFirst, MostTimes);
        }

        return points switch
        {
            0 => TimesAtFirst,
            _ => points < FewPoints || BitOperations.IsPow2(points + 1) ? 2 : 1,
        };
    }

    public void CountAnswer() => _answers++;

    public void CountGone() => _gone++;

    public void CountAccepted(string kind) => _accepted[kind] = _accepted.GetValueOrDefault(kind) + 1;

    /// <summary>After an outage, whose errors may look like those of bad points, each must come twice again.</summary>
    public void Distrust() => _accepted.Keys.ToList().ForEach(kind => _accepted[kind] = 1);

    private static string Wording(string line) =>
        string.Join(
            ' ',
            line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Where(word => !word.Any(c => char.IsDigit(c) || c is '/' or '\\'))
        );
}
