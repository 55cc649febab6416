namespace IABC.Distributed.Colonies;

/// <summary>
/// For a problem whose variables are all discrete: a tabu list of the points that this island has tried, so that none
/// is paid for twice. Where the budget covers every point, the islands divide them among themselves.
/// </summary>
internal sealed class VisitedGrid
{
    private const int Capacity = 1 << 18;
    private const int NeighbourTries = 6;
    private const int Draws = 50;

    private readonly SearchSpace _space;
    private readonly RandomSource _random;
    private readonly KeySet _tried = new(Capacity);

    // The number of points if all can be remembered, else 0.
    private readonly long _count;

    // Where the space has twins: its points, if they are few enough.
    private readonly PointList? _list;

    // This island tries the points whose index leaves this remainder.
    private readonly (long Divisor, long Remainder) _share = (1, 0);
    private long _cursor;

    public VisitedGrid(SearchContext context)
    {
        _space = context.Space;
        _random = context.Random;
        double count = 1;
        for (int j = 0; j < _space.Dimension; j++)
        {
            count *= _space.UpperLimit[j] - _space.LowerLimit[j] + 1;
        }

        long budget = Math.Min(context.Budget, Capacity) * context.Islands;
        _list = _space.HasTwins ? PointList.Of(_space, Math.Min(Capacity, budget)) : null;
        _count =
            _space.HasTwins ? _list?.Count ?? 0
            : count <= Capacity && !_space.CanGrow ? (long)count
            : 0;
        if (_count > 0 && (_count - context.Island + context.Islands - 1) / context.Islands <= context.Budget)
        {
            _share = (context.Islands, context.Island);
        }

        _cursor = _share.Remainder;
    }

    /// <summary>Whether it can tell when no point is left.</summary>
    public bool IsListed => _count > 0;

    /// <summary>Claims the point, or else one that a few steps of ±1, or small moves of an order, lead to.</summary>
    /// <returns>False if all of those were tried before.</returns>
    public bool ClaimNear(Span<double> point)
    {
        for (int tries = 0; !Claim(point); tries++)
        {
            if (tries == NeighbourTries)
            {
                return false;
            }

            int j = _random.Next(point.Length);
            if (_space.IsOrder[j])
            {
                Sampling.Reorder(_space, _random, _space.PermutationAt(j), point);
            }
            else
            {
                point[j] += Sampling.UnitStep(_space, j, point[j], _random);
            }
        }

        return true;
    }

    /// <summary>Writes and claims any point that is left.</summary>
    /// <returns>False if none is.</returns>
    public bool ClaimAny(Span<double> point)
    {
        if (_count == 0)
        {
            // Too many to list. A repeat is then better than a false report that none is left.
            int draws = 0;
            do
            {
                Sampling.InOrBeyondBox(_space, _random, point);
            } while (!ClaimNear(point) && ++draws < Draws);
            return true;
        }

        for (; _cursor < _count; _cursor += _share.Divisor)
        {
            Write(_cursor, point);
            if (Claim(point))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a point is this island's and has not been tried.</summary>
    public bool IsOpen(ReadOnlySpan<double> point) => KeyOf(point) is { } key && !_tried.Contains(key);

    /// <summary>Claims a point if it is open.</summary>
    public bool Claim(ReadOnlySpan<double> point) => KeyOf(point) is { } key && _tried.Add(key);

    public void Serialize(StateStream stream)
    {
        _tried.Serialize(stream);
        stream.Serialize(ref _cursor);
    }

    // Null for another island's point.
    private ulong? KeyOf(ReadOnlySpan<double> point)
    {
        if (_space.HasTwins)
        {
            double[] canonical = [.. point];
            _space.Normalize(canonical);
            point = canonical;
        }

        if (_count == 0)
        {
            return KeySet.KeyOf(point, _space.IsDiscrete);
        }

        long index = _list?.IndexOf(point) ?? IndexOf(point);
        return index % _share.Divisor == _share.Remainder ? (ulong)index : null;
    }

    private long IndexOf(ReadOnlySpan<double> point)
    {
        long index = 0;
        for (int j = 0; j < point.Length; j++)
        {
            long digit = (long)(point[j] - _space.Lower[j]) - Origin(j);
            index = index * Values(j) + (digit < 0 ? digit + Values(j) : digit);
        }

        return index;
    }

    private void Write(long index, Span<double> point)
    {
        if (_list is not null)
        {
            _list[index].CopyTo(point);
            return;
        }

        for (int j = point.Length - 1; j >= 0; j--)
        {
            (index, long digit) = Math.DivRem(index, Values(j));
            point[j] = _space.Lower[j] + (digit + Origin(j)) % Values(j);
        }
    }

    private long Values(int j) => (long)(_space.Upper[j] - _space.Lower[j]) + 1;

    // Indices count from the start point, so that it falls to the first island.
    private long Origin(int j) => (long)(Sampling.StartOf(_space, j) - _space.Lower[j]);
}
