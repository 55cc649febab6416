namespace IABC.Distributed.Colonies;

/// <summary>How a bee of a front finds a new place, among variables of any kind.</summary>
internal sealed class FrontMoves(SearchContext context)
{
    // The shares of crossovers, differential moves and the paper's moves of one coordinate. The rest are scouts'.
    private const double CrossShare = 0.35;
    private const double DifferenceShare = 0.25;
    private const double BeeShare = 0.2;

    // The share of the partners that are neighbours on the front.
    private const double NeighbourShare = 0.7;

    // A crossed coordinate strays by up to this share of the parents' distance, and mostly by far less.
    private const double Spread = 0.5;

    // The chance, after a change of one coordinate, of another.
    private const double AnotherChange = 0.3;

    // A scout draws a coordinate anew, or else steps by one of so many halvings of its range.
    private const double RedrawShare = 0.5;
    private const int Halvings = 10;

    private readonly SearchSpace _space = context.Space;
    private readonly RandomSource _random = context.Random;

    /// <summary>Writes a canonical point in the box.</summary>
    public void Breed(FrontPopulation population, Span<double> point)
    {
        int parent = population.DrawParent();
        bool isLocal = _random.NextDouble() < NeighbourShare;
        int count = population.Members.Count;
        double[] Partner() =>
            population.Members[isLocal ? population.DrawNeighbour(parent, count) : _random.Next(count)].Bee.Position;

        double[] from = population.Members[parent].Bee.Position;
        from.CopyTo(point);
        double draw = _random.NextDouble();
        if ((draw -= CrossShare) < 0)
        {
            Cross(Partner(), point);
        }
        else if ((draw -= DifferenceShare) < 0)
        {
            Differ(Partner(), Partner(), point);
        }
        else
        {
            Change(draw < BeeShare ? Partner() : null, point);
        }

        if (point.SequenceEqual(from))
        {
            Change(null, point);
        }

        _space.Normalize(point);
    }

    private void Cross(double[] partner, Span<double> point)
    {
        for (int j = 0; j < point.Length; j++)
        {
            if (_random.Next(2) == 0)
            {
                double u = _random.Uniform(-1, 1);
                Move(j, partner[j] + Spread * u * u * u * u * u * (partner[j] - point[j]), partner[j], point);
            }
        }
    }

    // All coordinates move together, which follows a valley or an active constraint however it is turned.
    private void Differ(double[] to, double[] from, Span<double> point)
    {
        double factor = _random.Uniform(0.2, 1);
        for (int j = 0; j < point.Length; j++)
        {
            if (to[j] != from[j] && (_space.IsOrdered(j) || _random.NextDouble() < factor / 2))
            {
                Move(j, point[j] + factor * (to[j] - from[j]), to[j], point);
            }
        }
    }

    // With a partner it is the paper's move, and else a scout's.
    private void Change(double[]? partner, Span<double> point)
    {
        do
        {
            int j = _random.Next(point.Length);
            if (_space.IsOrder[j])
            {
                Sampling.Reorder(_space, _random, _space.PermutationAt(j), point);
                continue;
            }

            double before = point[j];
            double to =
                partner is not null ? before + _random.Uniform(-1, 1) * (before - partner[j])
                : _random.NextDouble() < RedrawShare ? Sampling.Along(_space, j, _random.NextDouble())
                : before
                    + Math.ScaleB(_random.Uniform(-1, 1), -_random.Next(Halvings))
                        * (_space.Upper[j] - _space.Lower[j]);
            Move(j, to, before, point);
            point[j] += _space.IsDiscrete[j] && point[j] == before ? Sampling.UnitStep(_space, j, before, _random) : 0;
        } while (_random.NextDouble() < AnotherChange);
    }

    // A quantity goes to the first value. A choice or an item of an order takes the second.
    private void Move(int j, double quantity, double option, Span<double> point)
    {
        if (_space.IsOrder[j])
        {
            (int first, int count) = _space.PermutationAt(j);
            point[first + point.Slice(first, count).IndexOf(option)] = point[j];
        }

        // Some go halfway to a bound that they would pass, since not every function is at its best there.
        double bounded = Math.Clamp(quantity, _space.Lower[j], _space.Upper[j]);
        bounded = bounded != quantity && _random.Next(2) == 0 ? bounded / 2 + point[j] / 2 : bounded;
        bounded = _space.IsDiscrete[j] ? Math.Floor(bounded + _random.NextDouble()) : bounded;
        point[j] = _space.IsOrdered(j) ? Math.Clamp(bounded, _space.Lower[j], _space.Upper[j]) : option;
    }
}
