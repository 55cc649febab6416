namespace IABC.Distributed.Colonies;

/// <summary>Mends known constraints by the permutations, which have no slopes: it keeps each move that helps.</summary>
internal sealed class OrderRepair(KnownConstraints known, SearchSpace space)
{
    // It gives up after so many fruitless moves in a row for each pair of coordinates, or so many in all.
    private const int MissesForAPair = 4;
    private const int MostMisses = 4_000;

    private readonly ConstraintSet _tolerances = known.Tolerances();
    private readonly int[] _members = [.. Enumerable.Range(0, space.Dimension).Where(j => space.IsOrder[j])];

    /// <returns>Whether the violation is lower now.</returns>
    public bool TryImprove(double[] position, RandomSource random)
    {
        if (_members is [])
        {
            return false;
        }

        known.Size(_tolerances, space.Decode(position));
        double first = ViolationAt(position);
        double least = first;
        var trial = new double[position.Length];
        int patience = Math.Min(MostMisses, MissesForAPair * _members.Length * _members.Length);
        for (int misses = 0; misses < patience && least > 0; misses++)
        {
            position.CopyTo(trial, 0);
            Sampling.Reorder(space, random, space.PermutationAt(_members[random.Next(_members.Length)]), trial);
            if (ViolationAt(trial) is var violation && violation < least)
            {
                (least, misses) = (violation, 0);
                trial.CopyTo(position, 0);
            }
        }

        return least < first;
    }

    private double ViolationAt(double[] position)
    {
        var values = new double[_tolerances.Count];
        known.Box.KnownAt(known.Box.AsGiven(space.Decode(position)), values);
        return known.Box.Known.Sum(i =>
            _tolerances.Holds(i, values[i]) ? 0
            : double.IsNaN(values[i]) ? double.PositiveInfinity
            : Math.Abs(values[i])
        );
    }
}
