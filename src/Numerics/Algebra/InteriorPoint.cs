using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// Mehrotra's predictor-corrector method for a sparse quadratic program. It needs a dozen or two factorizations however
/// many limits change sides. Its systems are regularized as in the proximal method of multipliers (Pougkakiotis and
/// Gondzio 2021), so redundant rows do no harm.
/// </summary>
/// <remarks>A limit is a row or, after the rows, a variable. Each of its finite sides has a slack and a dual.</remarks>
internal sealed class InteriorPoint(int n, int rows, FlopCounter flops)
{
    private const int MostIterations = 50;

    // The share of the way to a zero slack or dual that a step may go.
    private const double StepShare = 0.995;

    // It ends when the duality gap, as a share of the objective's terms, and the residuals, as a share of the step, are
    // below this.
    private const double Tolerance = 1e-8;

    // A multiplier this many times the gradient means that the rows contradict each other.
    private const double MostMultiplier = 1e6;

    // The regularization of a row, in units of the gradient, and that of a bound as a share of it. It grows by the
    // third whenever a system is too much for the arithmetic.
    private const double LeastRegularization = 1e-10;
    private const double BoundRegularization = 1e-4;
    private const double RegularizationGrowth = 100;

    // No slack starts below this.
    private const double FirstSlack = 0.1;

    // Steps are about 1 at most, so a residual or a gap below these means nothing.
    private const double NegligibleResidual = 1e-9;
    private const double NegligibleGap = 1e-25;

    // The gradient's residual has fallen enough when this share of the first is left.
    private const double DualDecrease = 1e-5;

    // The work for each side in an iteration.
    private const long SideCost = 40 * FlopCounter.SparseCost;

    private readonly Side[] _sides = new Side[2 * (rows + n)];
    private readonly double[] _values = new double[rows + n];
    private readonly double[] _rates = new double[rows + n];
    private readonly double[] _weights = new double[rows + n];
    private readonly double[] _gradient = new double[n];
    private readonly double[] _direction = new double[n + rows];
    private int _count;

    public double[] Solution { get; } = new double[n];

    /// <summary>
    /// Of each limit: positive at its upper side, negative at its lower one, and 0 if it is inactive.
    /// </summary>
    public double[] Duals { get; } = new double[rows + n];

    private Span<Side> Sides => _sides.AsSpan(0, _count);

    /// <param name="system">Holds B and the rows.</param>
    /// <param name="linear">g.</param>
    /// <param name="lower">Of the limits.</param>
    /// <param name="upper">Of the limits.</param>
    /// <param name="areRowsSoft">Whether a row may be broken, at the cost of half the violation's square.</param>
    public void Solve(KktSystem system, ReadOnlySpan<double> linear, double[] lower, double[] upper, bool areRowsSoft)
    {
        double scale = system.Hessian.Size + Largest(linear);
        double regularization = LeastRegularization / scale;
        Begin(lower, upper, scale, areRowsSoft);
        double remaining = 1;
        double before = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            system.Evaluate(Solution, linear, _values, _gradient);
            (double gap, double residual, double dual) = Measure();
            double terms = Math.Abs(Dot(Solution, linear)) + Math.Abs(Dot(Solution, _gradient));
            bool isOptimal = gap <= Tolerance * terms + NegligibleGap * scale && remaining < DualDecrease;
            bool isSettled = residual <= Tolerance * Largest(Solution) || residual > before / 2;
            bool diverges = !(dual < MostMultiplier * scale || areRowsSoft || residual < NegligibleResidual);
            if ((isOptimal && isSettled) || diverges)
            {
                break;
            }

            before = residual;
            Weigh(regularization);
            if (!system.Factor(_weights))
            {
                regularization *= RegularizationGrowth;
                before = double.PositiveInfinity;
                continue;
            }

            double predicted = GapAfter(FindDirection(system, target: null)) / gap;
            double step = StepShare * FindDirection(system, predicted * predicted * predicted * gap / _count);
            if (!double.IsFinite(Largest(_direction)))
            {
                break;
            }

            Move(step);
            remaining *= Math.Abs(1 - step);
            flops.Add(SideCost * _count);
        }

        Array.Clear(Duals);
        foreach (ref Side side in Sides)
        {
            // Tapia's indicator: an active side's slack falls faster than its dual.
            bool isActive = side.SlackChange * side.Dual < side.DualChange * side.Slack;
            Duals[side.Limit] += isActive ? side.Sign * side.Dual : 0;
        }
    }

    private void Begin(double[] lower, double[] upper, double scale, bool areRowsSoft)
    {
        Array.Clear(Solution);
        _count = 0;
        double least = FirstSlack;
        for (int i = 0; i < lower.Length; i++)
        {
            least = Math.Max(least, Math.Max(lower[i], -upper[i]));
        }

        for (int i = 0; i < lower.Length; i++)
        {
            foreach ((int sign, double bound) in (ReadOnlySpan<(int, double)>)[(-1, lower[i]), (1, upper[i])])
            {
                if (double.IsFinite(bound))
                {
                    double slack = Math.Max(least, sign * bound);
                    _sides[_count++] = new()
                    {
                        Limit = i,
                        Sign = sign,
                        Bound = bound,
                        Softness = areRowsSoft && i < rows ? 1 : 0,
                        Slack = slack,
                        Dual = scale * least / slack,
                    };
                }
            }
        }
    }

    // The duality gap, the largest residual and the largest dual.
    private (double, double, double) Measure()
    {
        double gap = 0;
        double residual = 0;
        double dual = 0;
        foreach (ref Side side in Sides)
        {
            side.Residual = side.Sign * (_values[side.Limit] - side.Bound) + side.Slack - side.Softness * side.Dual;
            gap += side.Slack * side.Dual;
            residual = Math.Max(residual, Math.Abs(side.Residual));
            dual = Math.Max(dual, side.Dual);
        }

        return (gap, residual, dual);
    }

    private void Weigh(double regularization)
    {
        Array.Clear(_weights);
        foreach (ref Side side in Sides)
        {
            double give = side.Softness + regularization * (side.Limit < rows ? 1 : BoundRegularization);
            side.Weight = side.Dual / (side.Slack + side.Dual * give);
            _weights[side.Limit] += side.Weight;
        }
    }

    // Newton's direction towards products of slack and dual of 0 or, corrected by the last direction, of the target.
    // Returns the longest step along it, up to a little past 1.
    private double FindDirection(KktSystem system, double? target)
    {
        Array.Clear(_rates);
        foreach (ref Side side in Sides)
        {
            double correction = target is { } aim ? (side.SlackChange * side.DualChange - aim) / side.Dual : 0;
            side.Surplus = side.Slack + correction;
            _rates[side.Limit] += side.Sign * (side.Dual + side.Weight * (side.Residual - side.Surplus));
        }

        system.Solve(_gradient, _rates, _direction);
        system.ValuesOf(_direction, _rates);
        double fastest = StepShare;
        foreach (ref Side side in Sides)
        {
            side.DualChange = side.Weight * (side.Sign * _rates[side.Limit] + side.Residual - side.Surplus);
            double fall = -side.DualChange / side.Dual;
            side.SlackChange = side.Slack * fall - side.Surplus;
            fastest = fall > fastest ? fall : fastest;
            fastest = -side.SlackChange > fastest * side.Slack ? -side.SlackChange / side.Slack : fastest;
        }

        return 1 / fastest;
    }

    private double GapAfter(double step)
    {
        step = Math.Min(1, step);
        double gap = 0;
        foreach (ref Side side in Sides)
        {
            gap += (side.Slack + step * side.SlackChange) * (side.Dual + step * side.DualChange);
        }

        return gap;
    }

    private void Move(double step)
    {
        AddScaled(Solution, step, _direction.AsSpan(0, n));
        foreach (ref Side side in Sides)
        {
            side.Slack += step * side.SlackChange;
            side.Dual += step * side.DualChange;
        }
    }

    // Sign · (value − Bound) + Slack = Softness · Dual.
    private struct Side
    {
        public int Limit;
        public double Sign;
        public double Bound;
        public double Softness;
        public double Slack;
        public double Dual;
        public double Residual;
        public double Weight;

        // By how much the product of slack and dual passes its target, divided by the dual.
        public double Surplus;
        public double SlackChange;
        public double DualChange;
    }
}
