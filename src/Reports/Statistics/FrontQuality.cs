namespace IABC.Distributed.Reports;

/// <summary>
/// How good each run's front is beside the reference front, which is the best of all those runs together. Its ranges
/// scale the objectives.
/// </summary>
internal sealed class FrontQuality
{
    public const string Method =
        "The best points of all runs together are the reference front, whose ranges scale each objective from 0 to 1. "
        + "The hypervolume is the share of the box from 0 to 1.1 that a front dominates; higher is better, and a run "
        + "with no feasible point has 0. IGD+ is the mean distance by which a front falls short of the reference's "
        + "points, over the feasible runs; lower is better.";

    // IGD+ takes an even sample of a larger reference front.
    private const int MostReferencePoints = 5_000;

    private readonly Dictionary<int, (double Hypervolume, double? IgdPlus)> _runs = [];

    public FrontQuality(ProblemInfo problem, IReadOnlyList<RunRecord> runs)
    {
        double[][] reference = Pareto.Leaders([.. runs.SelectMany(run => run.Front?.Values ?? [])], point => point);
        (double[] Low, double[] High) extent = reference is [] ? ([], []) : Pareto.Extent(reference);
        (Ideal, Nadir) = (problem.Signed(extent.Low), problem.Signed(extent.High));
        int stride = (reference.Length - 1) / MostReferencePoints + 1;
        reference = Pareto.Scaled([.. reference.Where((_, i) => i % stride == 0)], extent);
        foreach (RunRecord run in runs)
        {
            double[][] points = Pareto.Scaled(run.Front?.Values ?? [], extent);
            _runs[run.Id] = points is [] ? (0, null) : (Hypervolume.Of(points), Pareto.IgdPlus(points, reference));
        }

        Hypervolumes = DescriptiveStatistics.Of([.. _runs.Values.Select(run => -run.Hypervolume).Order()], sign: -1);
        Distances = DescriptiveStatistics.Of([.. _runs.Values.Select(run => run.IgdPlus).OfType<double>().Order()]);
    }

    /// <summary>
    /// The reference front's best value of each objective, with the user's sign. Empty if it has no point.
    /// </summary>
    public double[] Ideal { get; }

    /// <summary>Its worst.</summary>
    public double[] Nadir { get; }

    public DescriptiveStatistics? Hypervolumes { get; }

    /// <summary>Of IGD+.</summary>
    public DescriptiveStatistics? Distances { get; }

    public (double Hypervolume, double? IgdPlus) this[int run] => _runs[run];
}
