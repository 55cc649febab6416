namespace IABC.Distributed.Colonies;

/// <summary>
/// The canonical points of a small space with twins, the start point first. They are the leaves of a tree
/// that chooses a value for each coordinate that is on, those without a condition first.
/// </summary>
internal sealed class PointList
{
    // Bounds the memory, and the time that listing takes.
    private const int MostValues = 1 << 21;

    // So many random paths estimate the number of leaves. It gives up at once if that is so many times too large.
    private const int Probes = 64;
    private const int Doubt = 8;

    // The values of a continuous coordinate. A space that has one is finite only if that is never on.
    private const long Endless = long.MaxValue;

    private readonly List<double[]> _points = [];
    private readonly Dictionary<ulong, int> _indices = [];

    public int Count => _points.Count;

    public ReadOnlySpan<double> this[long index] => _points[(int)index];

    /// <summary>Null if there are more than so many points, or too many to hold.</summary>
    public static PointList? Of(SearchSpace space, long most)
    {
        most = Math.Min(most, MostValues / space.Dimension);
        if (space.CanGrow || EstimateLeaves(space) > Doubt * most)
        {
            return null;
        }

        // An odometer whose wheels depend on those before them.
        var list = new PointList();
        List<(long Digit, long Values)> path = [];
        for (long leaves = 0; leaves < Doubt * most && list.Count <= most; leaves++)
        {
            int depth = 0;
            list.Add(Descend(space, values =>
            {
                path.AddRange(depth < path.Count ? [] : [(0, values)]);
                return path[depth++].Digit;
            }));
            int wheel = path.FindLastIndex(at => at.Digit + 1 < at.Values);
            if (wheel < 0)
            {
                return list;
            }

            if (path.Exists(at => at.Values == Endless))
            {
                return null;
            }

            path.RemoveRange(wheel + 1, path.Count - wheel - 1);
            path[wheel] = (path[wheel].Digit + 1, path[wheel].Values);
        }

        return null;
    }

    /// <summary>Of a canonical point. It is 0 for one that only a circle of conditions in C# can lead to.</summary>
    public int IndexOf(ReadOnlySpan<double> point) => _indices.GetValueOrDefault(KeySet.KeyOf(point));

    private static double EstimateLeaves(SearchSpace space)
    {
        var random = new RandomSource(0, 0);
        double sum = 0;
        for (int probe = 0; probe < Probes; probe++)
        {
            double leaves = 1;
            Descend(space, values =>
            {
                leaves *= values;
                return (long)(random.NextDouble() * values);
            });
            sum += leaves;
        }

        return sum / Probes;
    }

    // Follows one path. The function chooses among so many values, of which the start's is 0.
    private static double[] Descend(SearchSpace space, Func<long, long> choose)
    {
        int[] all = [.. Enumerable.Range(0, space.Dimension)];
        double[] point = Array.ConvertAll(all, j => Sampling.StartOf(space, j));
        var isOff = new bool[all.Length];
        var isChosen = new bool[all.Length];
        int[] open = Array.FindAll(all, j => !space.HasCondition(j));
        do
        {
            foreach (int j in open)
            {
                isChosen[j] = true;
                if (space.IsOrder[j])
                {
                    (int first, int count) = space.PermutationAt(j);
                    int other = j + (int)choose(first + count - j);
                    (point[j], point[other]) = (point[other], point[j]);
                }
                else if (space.IsDiscrete[j])
                {
                    long values = (long)(space.Upper[j] - space.Lower[j]) + 1;
                    point[j] = space.Lower[j] + (point[j] - space.Lower[j] + choose(values)) % values;
                }
                else
                {
                    choose(Endless);
                }
            }

            space.FindOff(point, isOff);
            open = Array.FindAll(all, j => !isOff[j] && !isChosen[j]);
        } while (open is not []);
        space.Normalize(point);
        return point;
    }

    private void Add(double[] point)
    {
        if (_indices.TryAdd(KeySet.KeyOf(point), Count))
        {
            _points.Add(point);
        }
    }
}
