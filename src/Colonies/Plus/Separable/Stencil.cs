namespace IABC.Distributed.Colonies;

/// <summary>Each output's change over one short step along each coordinate from a centre.</summary>
/// <param name="Centre">Has no values before the first stencil.</param>
/// <param name="Steps">In the coordinates' own units, with their signs. It is 0 for one that cannot move.</param>
/// <param name="Changes">A row for each coordinate.</param>
internal sealed record Stencil(Observation Centre, double[] Steps, double[] Changes)
{
    // An output is linear if the slopes miss its change by no more than this share of their terms.
    private const double Linearity = 1e-4;

    // It is local if it feels no more than this share of the coordinates that any output feels.
    private const double LocalShare = 0.125;

    public static readonly Stencil None = new(new([], []), [], []);

    public Span<double> Row(int j) => Changes.AsSpan(j * Centre.Outputs.Length, Centre.Outputs.Length);

    /// <summary>
    /// Whether every output is local or, to judge by one more point, linear. A few evaluations then give all slopes.
    /// </summary>
    public bool IsSparse(Observation other)
    {
        int[] active = [.. Enumerable.Range(0, Steps.Length).Where(j => Steps[j] != 0 && Row(j).ContainsAnyExcept(0))];
        return Enumerable
            .Range(0, Centre.Outputs.Length)
            .All(k =>
            {
                double Term(int j) => Row(j)[k] * (other.Position[j] - Centre.Position[j]) / Steps[j];
                double[] terms = Array.ConvertAll(active, Term);
                double miss = Math.Abs(other.Outputs[k] - Centre.Outputs[k] - terms.Sum());
                return miss <= Linearity * terms.Sum(Math.Abs)
                    || active.Count(j => Row(j)[k] != 0) <= LocalShare * active.Length;
            });
    }

    /// <summary>Writes the stencil and returns it, or returns the one read.</summary>
    public Stencil Serialize(StateStream stream)
    {
        List<Observation> centre = [Centre];
        (double[] steps, double[] changes) = (Steps, Changes);
        Observation.Serialize(stream, centre);
        stream.SerializeArray(ref steps);
        stream.SerializeArray(ref changes);
        return new(centre is [var only] ? only : throw StateStream.Damaged(), steps, changes);
    }
}
