using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Gradient-based repair: projects a move so that, by the Broyden model, it keeps the constraints. It takes a Newton
/// step onto the equalities, and then onto one violated inequality or bound after another, each orthogonal to those
/// before it. Bees can so follow a boundary.
/// </summary>
internal sealed class ConstraintProjection
{
    // A broken limit is aimed at from up to this share of the way to the bee's own value. Right on it, half the moves
    // would miss.
    private const double Inside = 0.2;

    // Where the bee breaks the limit too, the aim passes it by up to this share of the excess.
    private const double Overshoot = 0.06;

    // Beyond so many times the colony's spread the model says nothing.
    private const double Farthest = 6;

    // A normal depends on those before it if what is left has less than this share of its squared length.
    private const double Dependence = 1e-16;

    private readonly SearchSpace _space;
    private readonly ConstraintSet _constraintSet;
    private readonly BroydenModel _model;
    private readonly int _d;
    private readonly int _mostLimits;
    private readonly double[] _basis;
    private readonly double[] _pivots;
    private readonly int[] _equalities;
    private readonly double[] _inverseLengths;
    private readonly double[] _step;
    private readonly double[] _normal;
    private int _fixed;

    public ConstraintProjection(SearchSpace space, ConstraintSet constraintSet, BroydenModel model)
    {
        _space = space;
        _constraintSet = constraintSet;
        _model = model;
        _d = space.Dimension;

        // The work for a point grows with the square of the inequalities and bounds that it is projected onto.
        _mostLimits = Math.Clamp(2000 / _d, 2, 24);
        int rows = Math.Min(_d, constraintSet.Count + _mostLimits) + 1;
        _basis = new double[rows * _d];
        _pivots = new double[rows];
        _equalities = new int[rows];
        _inverseLengths = new double[constraintSet.Count];
        _step = new double[_d];
        _normal = new double[_d];
    }

    /// <summary>Takes in the model as it is now.</summary>
    public void Prepare()
    {
        _fixed = 0;
        for (int i = 0; i < _constraintSet.Count; i++)
        {
            double square = Dot(_model.Gradient(i), _model.Gradient(i));
            _inverseLengths[i] = square > 0 && !_constraintSet.IsEquality(i) ? 1 / Math.Sqrt(square) : 0;
            if (_constraintSet.IsEquality(i) && Extend(_fixed, _model.Gradient(i)))
            {
                _equalities[_fixed++] = i;
            }
        }
    }

    /// <summary>Moves a point within the box.</summary>
    /// <param name="point">Where the move would end.</param>
    /// <param name="origin">An evaluated point nearby.</param>
    /// <param name="values">The constraints there.</param>
    /// <param name="atBee">The constraints at the bee. A broken one is aimed between its limit and this.</param>
    /// <param name="draw">A random number in [0, 1): how far between them.</param>
    public void Project(
        Span<double> point,
        ReadOnlySpan<double> origin,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> atBee,
        double draw
    )
    {
        double[] units = _model.Units;
        for (int j = 0; j < _d; j++)
        {
            _step[j] = (point[j] - origin[j]) / units[j];
        }

        MeetEqualities(values, atBee, Inside * draw);
        int count = _fixed;
        int most = Math.Min(_d, _fixed + _mostLimits);
        while (count < most && MeetFarthestLimit(count, origin, values, atBee, Inside * draw))
        {
            count++;
        }

        if (count > 0 && Dot(_step, _step) < Farthest * Farthest * _d)
        {
            for (int j = 0; j < _d; j++)
            {
                point[j] = Math.Clamp(origin[j] + _step[j] * units[j], _space.Lower[j], _space.Upper[j]);
            }
        }
    }

    private void MeetEqualities(ReadOnlySpan<double> values, ReadOnlySpan<double> atBee, double share)
    {
        for (int k = 0; k < _fixed; k++)
        {
            int i = _equalities[k];
            double value = values[i] + Dot(_step, _model.Gradient(i));
            double band = _constraintSet.ToleranceOf(i);
            double edge = Math.CopySign(band, value);
            double aim =
                Math.Abs(value) <= band ? value : edge + share * ((Math.Abs(atBee[i]) <= band ? atBee[i] : 0) - edge);
            Shift(k, aim - value);
        }
    }

    // Returns whether an inequality or a bound was broken, and could be met without undoing the first k.
    private bool MeetFarthestLimit(
        int k,
        ReadOnlySpan<double> origin,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> atBee,
        double share
    )
    {
        int worst = -1;
        double distance = 1e-9;
        double change = 0;
        for (int i = 0; i < _inverseLengths.Length; i++)
        {
            double excess =
                _inverseLengths[i] == 0
                    ? 0
                    : values[i] + Dot(_step, _model.Gradient(i)) - _constraintSet.ToleranceOf(i);
            if (excess * _inverseLengths[i] > distance)
            {
                double room = _constraintSet.ToleranceOf(i) - atBee[i];
                worst = i;
                distance = excess * _inverseLengths[i];
                change = -excess - share * (room > 0 ? room : Overshoot * excess);
            }
        }

        // The move itself kept the bounds: only an earlier shift can have broken one.
        double[] units = _model.Units;
        for (int j = 0; k > 0 && j < _d; j++)
        {
            double x = origin[j] + _step[j] * units[j];
            double bound = Math.Clamp(x, _space.Lower[j], _space.Upper[j]);
            if (Math.Abs(bound - x) > distance * units[j])
            {
                worst = _constraintSet.Count + j;
                distance = Math.Abs(bound - x) / units[j];
                change = (bound + share * (origin[j] - bound) - x) / units[j];
            }
        }

        bool canMeet =
            worst >= 0
            && Extend(k, worst < _constraintSet.Count ? _model.Gradient(worst) : Axis(worst - _constraintSet.Count));
        if (canMeet)
        {
            Shift(k, change);
        }

        return canMeet;
    }

    private Span<double> Basis(int k) => _basis.AsSpan(k * _d, _d);

    private double[] Axis(int j)
    {
        Array.Clear(_normal);
        _normal[j] = 1;
        return _normal;
    }

    private void Shift(int k, double change) => AddScaled(_step, change * _pivots[k], Basis(k));

    // Gram and Schmidt, without normalizing: row k becomes the part of the normal that is at right angles to the rows
    // before it.
    private bool Extend(int k, ReadOnlySpan<double> normal)
    {
        Span<double> row = Basis(k);
        normal.CopyTo(row);
        for (int before = 0; before < k; before++)
        {
            AddScaled(row, -Dot(row, Basis(before)) * _pivots[before], Basis(before));
        }

        double square = Dot(row, row);
        _pivots[k] = 1 / square;
        return k < _d && square > Dependence * Dot(normal, normal);
    }
}
