namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// The evaluations of an explanation. It keeps to their limit, pays for no point twice, and never runs one that breaks
/// a known constraint.
/// </summary>
internal sealed class Probes
{
    private readonly Func<double[][], Outcome[]>? _evaluate;
    private readonly KnownConstraints? _known;
    private readonly Switches? _switches;
    private readonly Dictionary<ulong, Sample?> _byPoint = [];

    /// <param name="response">The problem's.</param>
    /// <param name="seen">What the search has paid for.</param>
    /// <param name="evaluate">Null if nothing can be evaluated.</param>
    /// <param name="limit">How many points it may be given.</param>
    public Probes(Response response, IEnumerable<KnownPoint> seen, Func<double[][], Outcome[]>? evaluate, long limit)
    {
        Response = response;
        _evaluate = evaluate;
        Left = evaluate is null ? 0 : (int)Math.Min(limit, int.MaxValue);
        _known = KnownConstraints.Of(response.Info, response.Answer.Settings);
        _switches = evaluate is null ? null : Switches.Of(response.Variables);
        Random = new(response.Answer.Seed, island: -1);

        // The order of a journal depends on timing.
        foreach ((double[] x, Outcome outcome) in seen.OrderBy(p => KeySet.KeyOf(p.X)).ThenBy(p => p.Outcome.Objective))
        {
            // A point that came without its outputs may still be run.
            if (response.SampleOf(x, outcome) is var sample && (sample is not null || !outcome.HasValues))
            {
                Keep(x, sample);
            }
        }
    }

    public Response Response { get; }

    public RandomSource Random { get; }

    public int Left { get; private set; }

    public int Spent { get; private set; }

    public int Failed { get; private set; }

    /// <summary>All that have values, the search's first.</summary>
    public List<Sample> Samples { get; } = [];

    /// <summary>The point that would really be evaluated for one.</summary>
    public double[] AsGiven(double[] x)
    {
        x = [.. x];
        _switches?.Apply(x);
        return Response.Info.GreyBox?.AsGiven(x) ?? x;
    }

    public int[] KnownBrokenAt(double[] x) => _known?.BrokenAt(x, _known.Tolerances()) ?? [];

    /// <summary>The point, or one nearby in a space that keeps the known constraints. Null if none is found.</summary>
    public double[]? Mend(double[] x, SearchSpace space)
    {
        if (KnownBrokenAt(x) is [])
        {
            return x;
        }

        double[] position = space.PositionNear(x);
        return new Repair(_known!, space).TryMend(position, new(0, 0)) ? space.Decode(position) : null;
    }

    /// <summary>Takes a sample in place of any other at its point, which under noise is one draw of many.</summary>
    public Sample Take(Sample sample)
    {
        Samples.Remove(_byPoint.GetValueOrDefault(KeySet.KeyOf(sample.X))!);
        Samples.Insert(0, _byPoint[KeySet.KeyOf(sample.X)] = sample);
        return sample;
    }

    /// <summary>Evaluates points side by side. A sample is null where one has failed, or could not be run.</summary>
    public Sample?[] Evaluate(IEnumerable<double[]?> points)
    {
        double[]?[] given = [.. points.Select(x => x is null ? null : AsGiven(x))];
        double[][] unseen =
        [
            .. given
                .OfType<double[]>()
                .Where(x => !_byPoint.ContainsKey(KeySet.KeyOf(x)) && KnownBrokenAt(x) is [])
                .DistinctBy(x => KeySet.KeyOf(x))
                .Take(Left),
        ];
        (Left, Spent) = (Left - unseen.Length, Spent + unseen.Length);
        foreach ((double[] x, Outcome outcome) in unseen.Zip(unseen is [] ? [] : _evaluate!(unseen)))
        {
            Failed += outcome.HasValues ? 0 : 1;
            Keep(x, Response.SampleOf(x, outcome));
        }

        return Array.ConvertAll(given, x => x is null ? null : _byPoint.GetValueOrDefault(KeySet.KeyOf(x)));
    }

    /// <summary>A Latin hypercube: in the whole box, or within a share of the ranges around a point.</summary>
    public IEnumerable<double[]?> Design(int count, double[] centre, double radius = 1)
    {
        var space = new SearchSpace(Response.Variables);
        double[] middle = space.PositionNear(centre);
        space.GrowToHold(middle);
        double[][] positions = [.. Enumerable.Range(0, count).Select(_ => middle.ToArray())];
        for (int j = 0; j < space.Dimension; j++)
        {
            if (radius < 1 && !space.IsOrdered(j))
            {
                continue;
            }

            double margin = space.IsDiscrete[j] ? 0.5 : 0;
            double reach = radius * (space.Upper[j] - space.Lower[j]);
            double low = Math.Max(space.Lower[j], middle[j] - reach) - margin;
            double high = Math.Min(space.Upper[j], middle[j] + reach) + margin;
            foreach ((int stratum, double[] position) in positions.OrderBy(_ => Random.NextDouble()).Index())
            {
                double drawn = low + (high - low) * (stratum + Random.NextDouble()) / count;
                position[j] = Math.Clamp(drawn, space.Lower[j], space.Upper[j]);
            }
        }

        return [.. positions.Select(position => Mend(space.Decode(position), space))];
    }

    /// <summary>A standard normal number, by Box and Muller's method.</summary>
    public static double Normal(RandomSource random) =>
        Math.Sqrt(-2 * Elementary.Log(1 - random.NextDouble())) * Elementary.Cos(2 * Math.PI * random.NextDouble());

    private void Keep(double[] x, Sample? sample)
    {
        if (_byPoint.TryAdd(KeySet.KeyOf(x), sample) && sample is not null)
        {
            Samples.Add(sample);
        }
    }
}
