namespace IABC.Distributed.Colonies;

/// <summary>
/// A local search over the discrete coordinates. It takes the Jacobian at its current point, by whole steps where it
/// must, and rounding dives lead from there to assignments not tried before. One that turns out no worse becomes the
/// current point.
/// </summary>
internal sealed class IntegerLocalSearch
{
    // The dives made in search of one new assignment. Each second one forces one more coordinate to change.
    private const int Attempts = 4;

    // The share of searches whose first dive forces none, and just follows the model.
    private const double FreeShare = 0.4;

    // A point is better if it lowers the objective by this share, or the violation to this share.
    private const double ObjectiveTolerance = 1e-7;
    private const double ViolationDecrease = 0.999;

    private readonly SearchSpace _space;
    private readonly RandomSource _random;
    private readonly VisitedGrid? _grid;
    private readonly Subspace _subspace;
    private readonly Jacobian _jacobian;
    private readonly RoundingDive _dive;
    private readonly KeySet _assignments = new(1 << 12);
    private readonly List<int> _probed = [];
    private readonly int _patience;
    private bool _isMeasured;
    private int _failures;

    public IntegerLocalSearch(SearchContext context, VisitedGrid? grid, int discrete, FlopCounter flops)
    {
        _space = context.Space;
        _random = context.Random;
        _grid = grid;
        _subspace = new(context, withDiscrete: true);
        Current = new(context);
        _jacobian = new(_subspace.Count, context.ConstraintSet.Count);
        _dive = new(_subspace, context.ConstraintSet, _jacobian, _random, flops, isMixed: discrete < _space.Dimension);
        _failures = _patience = 2 + 2 * Math.Min(discrete, _subspace.Count);
    }

    public EvaluatedPoint Current { get; }

    /// <summary>Whether the current point has been given up, so that the next one offered takes its place.</summary>
    public bool IsStalled => _failures >= _patience;

    /// <summary>Whether the batch last proposed is a stencil, not a new start.</summary>
    public bool IsMeasuring => _probed.Count > 0;

    /// <summary>Offers the end of a refinement.</summary>
    public void Offer(EvaluatedPoint end)
    {
        bool isNew = _grid is not null || _assignments.Add(KeySet.KeyOf(end.Position, _space.IsDiscrete));
        Score now = Current.Score;
        Score next = end.Score;
        double slack = ObjectiveTolerance * Math.Abs(now.Objective);
        bool better = now.IsFeasible
            ? next.IsFeasible && next.Objective < now.Objective - slack
            : next.Violation < ViolationDecrease * now.Violation;
        bool isEqual =
            isNew
            && (
                now.IsFeasible
                    ? next.IsFeasible && next.Objective <= now.Objective + slack
                    : next.Violation <= now.Violation
            );
        if (!next.IsFailed && (IsStalled || better || isEqual))
        {
            if (IsStalled || better)
            {
                _failures = 0;
            }

            _isMeasured = false;
            Current.Set(end);
        }
    }

    /// <summary>Proposes the current point's stencil, or one new start, or nothing if it found none.</summary>
    public void Propose(Batch batch)
    {
        if (!_isMeasured)
        {
            ProposeStencil(batch);
            _isMeasured = true;
            if (IsMeasuring)
            {
                return;
            }
        }

        _failures++;
        Span<double> point = batch.Add();
        for (int attempt = 0, first = _random.NextDouble() < FreeShare ? 1 : 2; attempt < Attempts; attempt++)
        {
            _dive.From(Current, (first + attempt) / 2, point);

            // With continuous coordinates, an old assignment can still lead somewhere new from another start.
            if (
                _grid?.Claim(point)
                ?? (attempt == Attempts - 1 || !_assignments.Contains(KeySet.KeyOf(point, _space.IsDiscrete)))
            )
            {
                return;
            }
        }

        batch.RemoveLast();
    }

    public void ObserveStencil(Batch batch)
    {
        // A neighbour that was tried before is not paid for again: its derivatives stay as they were at the last point.
        _jacobian.Denormalize();
        for (int i = 0; i < batch.Count; i++)
        {
            int k = _probed[i];
            _jacobian.Set(
                k,
                Current,
                batch,
                (i, _subspace.Units[k] / (batch.Point(i)[_subspace[k]] - Current.Position[_subspace[k]])),
                (i, 0)
            );
        }

        _jacobian.Normalize();
        _probed.Clear();
    }

    public void Serialize(StateStream stream)
    {
        Current.Serialize(stream);
        _subspace.Serialize(stream);
        _jacobian.Serialize(stream);
        _assignments.Serialize(stream);
        stream.SerializeList(_probed);
        stream.Serialize(ref _isMeasured);
        stream.Serialize(ref _failures);
    }

    private void ProposeStencil(Batch batch)
    {
        _subspace.Draw(_random);
        _subspace.UseRanges(Current.Position);
        for (int k = 0; k < _subspace.Count; k++)
        {
            int j = _subspace[k];
            double x = Current.Position[j];
            double step = _subspace.IsDiscrete(k) ? 1 : 1e-3 * _subspace.SizeAt(k, Current.Position);
            step *= Sampling.UnitStep(_space, j, x, _random);
            Span<double> point = batch.Add();
            Current.Position.CopyTo(point);
            if (Try(point, k, x + step) || Try(point, k, x - step))
            {
                _probed.Add(k);
            }
            else
            {
                batch.RemoveLast();
            }
        }
    }

    private bool Try(Span<double> point, int k, double value)
    {
        point[_subspace[k]] = value;
        return value >= _subspace.Lower(k) && value <= _subspace.Upper(k) && (_grid?.Claim(point) ?? true);
    }
}
