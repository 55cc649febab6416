using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>The points that mend the models' geometry, and that may find a way where the models see none.</summary>
internal sealed class Poll(SearchContext context, Surrogate surrogate)
{
    // So many of the polls keep to the axes, along which a simulator's steps and limits often lie.
    private const double AxisShare = 0.5;

    private readonly int _d = context.Space.Dimension;
    private readonly RandomSource _random = context.Random;
    private readonly EvaluatedPoint _predicted = new(context);

    /// <summary>
    /// Endless steps to points around the end of another: along the directions that the models know least of, at right
    /// angles to each other, and then along any. Of each direction's two sides it takes the more promising.
    /// </summary>
    public IEnumerable<double[]> Around(double[] anchor, double size, EvaluatedPoint centre, MeritFunction merit)
    {
        List<double[]> directions = [.. surrogate.Fixed];
        Queue<int> axes = new(_random.NextDouble() < AxisShare ? surrogate.LeastKnownAxes() : []);
        while (true)
        {
            var direction = new double[_d];
            double length = size;
            if (axes.TryDequeue(out int axis))
            {
                direction[axis] = 1;
                directions.Add(direction);
            }
            else if (
                directions.Count < _d
                && double.IsFinite(surrogate.LeastKnownDirection(_random, directions, direction))
            )
            {
                directions.Add(direction);
            }
            else
            {
                direction = Array.ConvertAll(direction, _ => _random.Uniform(-1, 1));
                length *= _random.Uniform(0.5, 2);
            }

            Side forward = Along(direction, length);
            Side backward = Along(direction, -length);
            yield return (backward.IsBetterThan(forward) ? backward : forward).Step;
        }

        Side Along(double[] direction, double length)
        {
            double[] step = [.. anchor];
            AddScaled(step, length / Largest(direction), direction);
            surrogate.Confine(step, _random);
            surrogate.Predict(step, _predicted);
            double[] moved = context.Statement?.Known is null ? step : surrogate.StepTo(_predicted.Position);
            double progress = Math.Abs(Dot(moved, direction) - Dot(anchor, direction));
            return new(step, progress, surrogate.Hidden.Risk(moved), merit.Change(centre, _predicted));
        }
    }

    /// <summary>One side of a direction, and how far along it the bounds let it go.</summary>
    private readonly record struct Side(double[] Step, double Progress, double Risk, double Change)
    {
        public bool IsBetterThan(Side other)
        {
            if (Progress > 2 * other.Progress || other.Progress > 2 * Progress)
            {
                return Progress > other.Progress;
            }

            return Risk == other.Risk ? Change < other.Change : Risk < other.Risk;
        }
    }
}
