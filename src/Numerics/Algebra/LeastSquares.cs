using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>Least squares in the span of columns that are added one by one, by repeated Gram–Schmidt.</summary>
internal sealed class LeastSquares
{
    // A column that adds less than this share of its length is taken to lie in the span.
    private const double Dependent = 1e-9;

    private readonly List<double[]> _basis = [];
    private readonly List<double[]> _triangle = [];

    public int Rank => _basis.Count;

    public static double Length(ReadOnlySpan<double> vector) => Math.Sqrt(Dot(vector, vector));

    /// <summary>
    /// The combination of columns that is nearest to a target, with no weight below 0, by Lawson and Hanson's method.
    /// The columns should be of about unit length.
    /// </summary>
    public static double[] NonNegative(IReadOnlyList<double[]> columns, double[] target)
    {
        var weights = new double[columns.Count];
        var isBarred = new bool[columns.Count];
        List<int> used = [];
        var span = new LeastSquares();
        for (int turn = 0; turn < 4 * columns.Count; turn++)
        {
            double[] rest = span.Remainder(target);
            (double gain, int next) = columns.Select((column, i) => (isBarred[i] ? 0 : Dot(column, rest), i)).Max();
            if (!(gain > 1e-14))
            {
                break;
            }

            isBarred[next] = true;
            if (!span.TryAdd(columns[next]))
            {
                continue;
            }

            used.Add(next);
            while (StepTowards(span.Solve(target), used, weights) is [_, ..] dropped)
            {
                used.RemoveAll(dropped.Contains);
                Array.ForEach(dropped, i => (weights[i], isBarred[i]) = (0, i == next));
                span = new();
                used.RemoveAll(i => !span.TryAdd(columns[i]));
            }
        }

        return weights;
    }

    /// <summary>Adds a column, unless no more than this share of its length lies outside the span.</summary>
    public bool TryAdd(double[] column, double tolerance = Dependent)
    {
        (double[] rest, double[] along) = Split(column);
        double length = Length(rest);
        if (!(length > tolerance * Length(column)))
        {
            return false;
        }

        Scale(rest, 1 / length);
        _basis.Add(rest);
        _triangle.Add([.. along, length]);
        return true;
    }

    /// <summary>What the span lacks of a vector.</summary>
    public double[] Remainder(double[] target) => Split(target).Remainder;

    /// <summary>The weights of the columns in the nearest vector of the span.</summary>
    public double[] Solve(double[] target) => Substitute(Split(target).Along);

    /// <summary>The diagonal of (AᵀA)⁻¹.</summary>
    public double[] Variances()
    {
        var variances = new double[Rank];
        for (int i = 0; i < Rank; i++)
        {
            var unit = new double[i + 1];
            unit[i] = 1;
            foreach ((int j, double entry) in Substitute(unit).Index())
            {
                variances[j] += entry * entry;
            }
        }

        return variances;
    }

    // Goes as far as no weight turns negative, and returns those that have reached 0.
    private static int[] StepTowards(double[] solution, List<int> used, double[] weights)
    {
        double[] shares = [.. used.Select((i, k) => solution[k] < 0 ? weights[i] / (weights[i] - solution[k]) : 2)];
        double share = shares.Append(1).Min();
        foreach ((int k, int i) in used.Index())
        {
            weights[i] += share * (solution[k] - weights[i]);
        }

        return [.. used.Where((_, k) => shares[k] == share)];
    }

    private double[] Substitute(double[] along)
    {
        for (int i = along.Length - 1; i >= 0; i--)
        {
            along[i] /= _triangle[i][i];
            AddScaled(along, -along[i], _triangle[i].AsSpan(0, i));
        }

        return along;
    }

    private (double[] Remainder, double[] Along) Split(double[] vector)
    {
        (double[] rest, double[] along) = ([.. vector], new double[Rank]);
        for (int pass = 0; pass < 2; pass++)
        {
            for (int i = 0; i < Rank; i++)
            {
                double part = Dot(_basis[i], rest);
                AddScaled(rest, -part, _basis[i]);
                along[i] += part;
            }
        }

        return (rest, along);
    }
}
