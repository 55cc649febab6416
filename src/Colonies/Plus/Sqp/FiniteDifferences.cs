namespace IABC.Distributed.Colonies;

/// <summary>Finite differences as one batch. At a bound they turn inwards, so no point leaves the box.</summary>
internal sealed class FiniteDifferences(Subspace subspace)
{
    private const double Rounding = 2.2e-16;
    private const double LongestStep = 0.1;

    /// <summary>
    /// Proposes one point for each coordinate, or two for differences of second order. Both steps balance noise against
    /// curvature.
    /// </summary>
    public void Propose(
        ReadOnlySpan<double> centre,
        double noise,
        bool secondOrder,
        ReadOnlySpan<double> heading,
        ReadOnlySpan<sbyte> barriers,
        Batch batch
    )
    {
        noise = Math.Max(noise, Rounding);

        // Square roots are the same on every machine, and the power 3/8 is near enough to the cube root.
        double root = Math.Sqrt(noise);
        double fourth = Math.Sqrt(root);
        double share = Math.Min(LongestStep, secondOrder ? fourth * Math.Sqrt(fourth) : root);
        for (int k = 0; k < subspace.Count; k++)
        {
            double x = centre[subspace[k]];
            double step = Math.Max(share * subspace.SizeAt(k, centre), 1e4 * Rounding * Math.Abs(x));
            double above = subspace.Upper(k) - x;
            double below = x - subspace.Lower(k);

            // Differencing in the direction of the last step finds a hidden constraint there, and from then on it looks
            // the other way.
            bool up = barriers[k] != 0 ? barriers[k] < 0 : heading[k] >= 0;
            if (above < 2 * step || below < 2 * step)
            {
                up = above >= below;
            }

            step = Math.Min(step, (up ? above : below) / 2);
            Add(centre, k, up ? step : -step, batch);
            if (secondOrder)
            {
                Add(
                    centre,
                    k,
                    (up ? step : -step) * ((up ? below : above) >= step && barriers[k] == 0 ? -1 : 2),
                    batch
                );
            }
        }
    }

    /// <summary>
    /// Turns the batch's values into a Jacobian. An objective steeper than <paramref name="jump"/> is taken for a jump.
    /// </summary>
    /// <returns>Whether it found a new barrier.</returns>
    public bool Observe(EvaluatedPoint centre, Batch batch, Jacobian jacobian, double jump)
    {
        bool secondOrder = batch.Count > subspace.Count;
        bool hitsBarrier = false;
        for (int k = 0; k < subspace.Count; k++)
        {
            if (secondOrder)
            {
                // The derivative at 0 of the parabola through 0, a and b.
                double a = Offset(centre, batch, 2 * k, k);
                double b = Offset(centre, batch, 2 * k + 1, k);
                jacobian.Set(k, centre, batch, (2 * k, b / (b - a) / a), (2 * k + 1, a / (a - b) / b), jump);
            }
            else
            {
                jacobian.Set(k, centre, batch, (k, 1 / Offset(centre, batch, k, k)), (k, 0), jump);
            }

            if (jacobian.IsUnknown[k] && jacobian.Barriers[k] == 0)
            {
                int worse = secondOrder ? 2 * k : k;
                if (secondOrder && batch.Score(worse).Objective < batch.Score(worse + 1).Objective)
                {
                    worse++;
                }

                jacobian.Barriers[k] = (sbyte)(Offset(centre, batch, worse, k) > 0 ? 1 : -1);
                hitsBarrier = true;
            }
        }

        jacobian.Normalize();
        return hitsBarrier;
    }

    private void Add(ReadOnlySpan<double> centre, int k, double step, Batch batch)
    {
        Span<double> point = batch.Add();
        centre.CopyTo(point);
        point[subspace[k]] = subspace.Clamp(k, point[subspace[k]] + step);
    }

    private double Offset(EvaluatedPoint centre, Batch batch, int point, int k) =>
        (batch.Point(point)[subspace[k]] - centre.Position[subspace[k]]) / subspace.Units[k];
}
