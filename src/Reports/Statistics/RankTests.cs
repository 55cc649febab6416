using MathNet.Numerics;

namespace IABC.Distributed.Reports;

/// <summary>The outcome of a rank-sum test.</summary>
/// <param name="P">Two-sided.</param>
/// <param name="Effect">
/// Vargha and Delaney's A: the chance that a run of the first beats one of the second, a tie counting half.
/// </param>
internal readonly record struct RankSum(double P, double Effect);

/// <summary>The outcome of Friedman's test. The best rank is 1.</summary>
internal sealed record Friedman(IReadOnlyList<double> MeanRanks, int Blocks, double Statistic, double P);

/// <summary>
/// Tests that need only the order of Deb's rules, so infeasible runs take part as what they are. They agree with
/// SciPy's defaults.
/// </summary>
internal static class RankTests
{
    private const int LargestExactSample = 8;

    /// <summary>
    /// Wilcoxon, Mann and Whitney: exact for a small sample without ties, else normal, corrected for ties and
    /// continuity.
    /// </summary>
    public static RankSum RankSum(Score[] first, Score[] second)
    {
        (double[] ranks, double ties) = Rank([.. first, .. second]);
        double m = first.Length;
        double n = second.Length;
        double losses = ranks.Take(first.Length).Sum() - m * (m + 1) / 2;
        double u = Math.Min(losses, m * n - losses);
        double p =
            ties == 0 && Math.Min(m, n) <= LargestExactSample
                ? 2 * ExactTail((int)u, (int)Math.Min(m, n), (int)Math.Max(m, n))
                : NormalP(u, m, n, ties);
        return new(Math.Min(1, p), 1 - losses / (m * n));
    }

    /// <summary>Holm's step-down correction of a family of p-values, in their given order.</summary>
    public static double[] Holm(IReadOnlyList<double> p)
    {
        var adjusted = new double[p.Count];
        double highest = 0;
        int left = p.Count;
        foreach (int i in Enumerable.Range(0, p.Count).OrderBy(i => p[i]))
        {
            adjusted[i] = highest = Math.Max(highest, Math.Min(1, left-- * p[i]));
        }

        return adjusted;
    }

    /// <summary>
    /// Ranks the treatments within each block, and tests by χ² with the correction for ties whether they differ.
    /// </summary>
    public static Friedman Friedman(IReadOnlyList<Score[]> blocks)
    {
        (double[] Ranks, double Ties)[] ranked = [.. blocks.Select(Rank)];
        double n = blocks.Count;
        double k = blocks[0].Length;
        double[] means =
        [
            .. Enumerable.Range(0, blocks[0].Length).Select(j => ranked.Average(block => block.Ranks[j])),
        ];
        double untied = 1 - ranked.Sum(block => block.Ties) / (n * k * (k * k - 1));
        double statistic =
            untied > 0
                ? 12 * n / (k * (k + 1)) * means.Sum(rank => (rank - (k + 1) / 2) * (rank - (k + 1) / 2)) / untied
                : 0;
        return new(
            means,
            blocks.Count,
            statistic,
            statistic > 0 ? SpecialFunctions.GammaUpperRegularized((k - 1) / 2, statistic / 2) : 1
        );
    }

    // Equal scores share the mean of their ranks. Ties is Σ(t³ − t) over the groups of t equal scores.
    private static (double[] Ranks, double Ties) Rank(Score[] scores)
    {
        int[] order = [.. Enumerable.Range(0, scores.Length)];
        Array.Sort(order, (a, b) => Score.Compare(scores[a], scores[b]));
        var ranks = new double[scores.Length];
        double ties = 0;
        for (int start = 0, end = 0; start < order.Length; start = end)
        {
            while (end < order.Length && !scores[order[start]].Beats(scores[order[end]]))
            {
                end++;
            }

            double t = end - start;
            ties += t * t * t - t;
            for (int i = start; i < end; i++)
            {
                ranks[order[i]] = (start + 1 + end) / 2.0;
            }
        }

        return (ranks, ties);
    }

    // The two-sided p of U by the normal approximation, corrected for ties and continuity.
    private static double NormalP(double u, double m, double n, double ties)
    {
        double all = m + n;
        double variance = m * n / 12 * (all + 1 - ties / (all * (all - 1)));
        return variance > 0 ? SpecialFunctions.Erfc((m * n / 2 - u - 0.5) / Math.Sqrt(2 * variance)) : 1;
    }

    // P(U ≤ u). The chances of U are the coefficients of Π (1 − q^(n+i)) / (1 − q^i) over i = 1..m,
    // divided by C(m + n, m).
    private static double ExactTail(int u, int m, int n)
    {
        var counts = new double[u + 1];
        counts[0] = 1;
        double total = 1;
        for (int i = 1; i <= m; i++)
        {
            for (int k = u; k >= n + i; k--)
            {
                counts[k] -= counts[k - n - i];
            }

            for (int k = i; k <= u; k++)
            {
                counts[k] += counts[k - i];
            }

            total = total * (n + i) / i;
        }

        return counts.Sum() / total;
    }
}
