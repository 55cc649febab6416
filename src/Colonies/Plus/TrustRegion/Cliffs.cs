namespace IABC.Distributed.Colonies;

/// <summary>
/// Finds the points around a centre that lie beyond a cliff, where the objective or a broken constraint has jumped up,
/// as by a wrapper's penalty. A model fitted across one would say nothing of either side.
/// </summary>
internal sealed class Cliffs(Archive archive, int dimension, int outputs)
{
    // The gap between the rises above and below, as a multiple of the latter: one that is clear however few points lie
    // below, and one that is with so many for each coordinate.
    private const double HugeGap = 1e3;
    private const double Gap = 4;
    private const double PointsBelow = 1.5;

    // The rises on a cliff's top differ by no more than this factor.
    private const double Flatness = 1.5;

    // A near point lies across a jump if its difference quotient is so many times those of the far points, of which
    // there must be so many.
    private const double JumpFactor = 8;
    private const int JumpEvidence = 8;

    // Each function that has one, with the least value on its top.
    private readonly List<(int Function, double Level)> _levels = [];

    public void Clear() => _levels.Clear();

    public bool IsBeyond(long number) => _levels.Exists(cliff => archive.Value(number, cliff.Function) >= cliff.Level);

    /// <summary>Looks for gaps in the functions' values, which then count for <see cref="IsBeyond"/>.</summary>
    public bool FindLevels(EvaluatedPoint centre, List<Neighbour> points)
    {
        int before = _levels.Count;
        for (int i = 0; i <= centre.Constraints.Length; i++)
        {
            if (i == centre.Constraints.Length || !archive.Traits.IsFlag(i))
            {
                FindLevel(centre, i, points);
            }
        }

        return _levels.Count > before;
    }

    /// <summary>
    /// The near points across a jump too low to leave a gap. There the difference quotient grows as the distance
    /// shrinks, so it dwarfs those of the far points.
    /// </summary>
    public List<Neighbour> Jumps(EvaluatedPoint centre, List<Neighbour> points)
    {
        int near = points.Count / 2;
        bool[] Steep(int count, Func<long, int, double> rise, Func<long, int, bool> counts)
        {
            var isSteep = new bool[near];
            for (int k = 0; k < count && near >= JumpEvidence; k++)
            {
                double[] far =
                [
                    .. points[near..].Select(point => Math.Abs(rise(point.Number, k)) / point.Distance).Order(),
                ];
                double limit = JumpFactor * far[far.Length * 3 / 4];
                for (int i = 0; i < near && limit > 0; i++)
                {
                    isSteep[i] |= rise(points[i].Number, k) / points[i].Distance > limit && counts(points[i].Number, k);
                }
            }

            return isSteep;
        }

        bool[] inFunction = Steep(
            centre.Constraints.Length + 1,
            (n, i) => archive.Value(n, i) - centre.Output(i),
            IsBad
        );

        // A penalty that the user's own formula adds is no jump.
        bool[] inOutput =
            outputs > 0 && inFunction.Contains(true)
                ? Steep(outputs, (n, k) => Math.Abs(archive.Output(n, k) - centre.Outputs[k]), (_, _) => true)
                : inFunction;
        return [.. points.Take(near).Where((_, i) => inFunction[i] && inOutput[i])];
    }

    private bool IsBad(long number, int function) =>
        function == archive.Best.Constraints.Length || archive.Value(number, function) > 0;

    private void FindLevel(EvaluatedPoint centre, int function, List<Neighbour> points)
    {
        double here = centre.Output(function);
        Neighbour[] sorted = [.. points];
        double[] rises = Array.ConvertAll(sorted, point => archive.Value(point.Number, function) - here);
        Array.Sort(rises, sorted);
        (double spread, double reach) = (0, 0);
        for (int below = 0; below < sorted.Length; below++)
        {
            double gap = below >= PointsBelow * (dimension + 1) ? Gap : HugeGap;
            double expected = below < 2 ? Math.Max(spread, Math.Abs(here)) : spread;
            if (rises[below] > gap * expected && expected > 0 && IsBad(sorted[below].Number, function))
            {
                // Points farther out than all below may have risen with the square of their distance.
                double farther = below == 0 ? 1 : Math.Max(1, sorted[below..].Min(point => point.Distance) / reach);
                bool isFlat = below + 1 < sorted.Length && rises[^1] < Flatness * rises[below];
                if (
                    rises[below] > gap * expected * farther * farther
                    && HasJumped(centre, function, sorted, below, isFlat)
                )
                {
                    _levels.Add((function, here + 0.5 * rises[below]));
                    return;
                }
            }

            (spread, reach) = (Math.Max(spread, Math.Abs(rises[below])), Math.Max(reach, sorted[below].Distance));
        }
    }

    // Whether some output has the gap too. One that merely spans decades has none on a logarithmic scale.
    private bool HasJumped(EvaluatedPoint centre, int function, Neighbour[] sorted, int below, bool isFlat) =>
        Enumerable
            .Range(outputs > 0 ? 0 : function, Math.Max(1, outputs))
            .Any(k =>
            {
                double here = outputs > 0 ? centre.Outputs[k] : centre.Output(k);
                double[] values = Array.ConvertAll(sorted, point => archive.Output(point.Number, k));
                bool HasGap(Func<double, double> rise) =>
                    values[below..].Min(rise) > Gap * values[..below].Select(rise).DefaultIfEmpty(1).Max();
                return (below == 0 || HasGap(value => Math.Abs(value - here)))
                    && (
                        isFlat
                        || (below > 0 && HasGap(value => value / here > 0 ? Math.Abs(Elementary.Log(value / here)) : 1))
                    );
            });
}
