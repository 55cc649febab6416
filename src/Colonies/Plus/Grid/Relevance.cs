namespace IABC.Distributed.Colonies;

/// <summary>
/// How much each coordinate matters, by the slopes of the last models, which weighs it in the next (Radhakrishnan and
/// others 2024). One that no output feels so fades from the distances, and needs no data.
/// </summary>
internal sealed class Relevance(SearchContext context)
{
    // The pairs of points that measure a coordinate's slope.
    private const int Pairs = 4;

    // A weight is this power of the squared slope's share of the steepest, and at least the second.
    private const double Power = 0.25;
    private const double Least = 0.03;

    // The share of the way that a weight goes to its new value.
    private const double Rate = 0.3;

    /// <summary>By coordinate, and at most 1.</summary>
    public double[] Weights { get; } = [.. Enumerable.Repeat(1.0, context.Space.Dimension)];

    public void Learn(KernelModels models, List<Observation> data)
    {
        if (data.Count <= Weights.Length || !context.Has(PlusParts.Relevance))
        {
            return;
        }

        Dictionary<int, double[]> slopes = [];
        for (int j = 0; j < Weights.Length; j++)
        {
            if (!context.Space.IsOrder[j] && SquaredSlopes(models, data, j) is { } squares)
            {
                slopes[j] = squares;
            }
        }

        // A coordinate matters as much as it does to any one output.
        double[] steepest =
        [
            .. Enumerable.Range(0, context.Modelled).Select(k => slopes.Values.Select(row => row[k]).Append(0).Max()),
        ];
        foreach ((int j, double[] squares) in slopes)
        {
            double share = squares.Zip(steepest, (square, most) => double.IsNormal(most) ? square / most : 0).Max();
            Weights[j] += Rate * (Math.Max(Least, Elementary.Pow(share, Power)) - Weights[j]);
        }
    }

    // By output. Null if the data all have one value there.
    private double[]? SquaredSlopes(KernelModels models, List<Observation> data, int j)
    {
        int p = context.Modelled;
        (double[] before, double[] after, double[] changes) = (new double[p], new double[p], new double[p]);
        double square = 0;
        for (int pair = 0; pair < Pairs; pair++)
        {
            double[] from = data[context.Random.Next(data.Count)].Position;
            double[] others = [.. data.Select(point => point.Position[j]).Where(other => other != from[j])];
            double[] to = [.. from];
            to[j] = others.Length > 0 ? others[context.Random.Next(others.Length)] : to[j];
            models.Predict(from, before);
            models.Predict(to, after);
            square += Embedding.Square(context.Space, j, from[j], to[j]);
            for (int k = 0; k < p; k++)
            {
                changes[k] += (after[k] - before[k]) * (after[k] - before[k]);
            }
        }

        return square > 0 ? Array.ConvertAll(changes, change => change / square) : null;
    }
}
