namespace IABC.Distributed.Colonies;

/// <summary>
/// The scale on which an output is modelled: its own, or asinh(y / knee), which is logarithmic beyond the knee and has
/// room for either sign.
/// </summary>
/// <param name="Knee">0 for the output's own scale.</param>
internal readonly record struct Warp(double Knee)
{
    // Values of one sign have their knee so far below them that no model leads across it.
    private const double FarBelow = 1e-30;

    /// <summary>The scale to try for some values, or null unless their sizes differ by more than a factor.</summary>
    public static Warp? For(double[] values, double spread)
    {
        (double least, double most) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in values)
        {
            (least, most) = (Math.Min(least, value), Math.Max(most, value));
        }

        double largest = Math.Max(most, -least);
        double small = Math.Max(least, -most);
        double knee = FarBelow * small;
        if (small <= 0)
        {
            double[] sizes = Array.ConvertAll(Array.FindAll(values, value => value != 0), Math.Abs);
            Array.Sort(sizes);
            knee = small = sizes.ElementAtOrDefault(least < 0 && most > 0 ? sizes.Length / 2 : 0);
        }

        return small > 0 && largest > spread * small ? new(Math.Max(knee, Math.Max(1e-300, 1e-300 * largest))) : null;
    }

    public double Of(double value) => Knee == 0 ? value : Elementary.Asinh(value / Knee);

    public double Inverse(double warped) => Knee == 0 ? warped : Knee * Elementary.Sinh(warped);

    /// <summary>The output's change for each unit of this scale, at a value.</summary>
    public double SlopeAt(double value)
    {
        (double small, double large) = (Math.Min(Knee, Math.Abs(value)), Math.Max(Knee, Math.Abs(value)));
        return Knee == 0 ? 1 : large * Math.Sqrt(1 + small / large * (small / large));
    }
}
