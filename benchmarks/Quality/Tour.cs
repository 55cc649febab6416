using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>The length of a round trip through random stops, and a reference that knows their distances.</summary>
internal sealed class Tour : Problem
{
    private const int Starts = 40;
    private const int Kicks = 500;

    private readonly double[,] _distance;
    private readonly int _stops;

    public Tour(int stops, RandomSource random)
        : base("tour", Variable.Permutation("order", stops), [])
    {
        _stops = stops;
        (double X, double Y)[] at = [.. Enumerable.Range(0, stops + 1).Select(_ => (Draw(), Draw()))];
        _distance = new double[stops + 1, stops + 1];
        for (int a = 1; a <= stops; a++)
        {
            for (int b = 1; b <= stops; b++)
            {
                (double x, double y) = (at[a].X - at[b].X, at[a].Y - at[b].Y);
                _distance[a, b] = Math.Sqrt(x * x + y * y);
            }
        }

        double Draw() => random.NextDouble();
    }

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        double length = Between(x[^1], x[0]);
        for (int k = 1; k < x.Length; k++)
        {
            length += Between(x[k - 1], x[k]);
        }

        return length;
    }

    /// <summary>Iterated local search: 2-opt descents after double-bridge kicks, from several random starts.</summary>
    public double Shortest(RandomSource random)
    {
        double shortest = double.PositiveInfinity;
        for (int start = 0; start < Starts; start++)
        {
            double[] held = [.. Enumerable.Range(1, _stops).OrderBy(_ => random.NextDouble())];
            for (int kick = 0; kick < Kicks; kick++)
            {
                int[] cuts = [.. Enumerable.Range(0, 3).Select(_ => random.Next(_stops)).Order()];
                (int a, int b, int c) = (cuts[0], cuts[1], cuts[2]);
                double[] trial = [.. held[..a], .. held[b..c], .. held[a..b], .. held[c..]];
                Descend(trial);
                held = Evaluate(trial, []) < Evaluate(held, []) ? trial : held;
            }

            shortest = Math.Min(shortest, Evaluate(held, []));
        }

        return shortest;
    }

    private double Between(double a, double b) => _distance[(int)a, (int)b];

    private void Descend(double[] tour)
    {
        for (bool gained = true; gained;)
        {
            gained = false;
            for (int i = 1; i < _stops - 1; i++)
            {
                for (int k = i + 1; k < _stops; k++)
                {
                    double next = tour[(k + 1) % _stops];
                    double now = Between(tour[i - 1], tour[i]) + Between(tour[k], next);
                    if (Between(tour[i - 1], tour[k]) + Between(tour[i], next) < now - 1e-12)
                    {
                        Array.Reverse(tour, i, k - i + 1);
                        gained = true;
                    }
                }
            }
        }
    }
}
