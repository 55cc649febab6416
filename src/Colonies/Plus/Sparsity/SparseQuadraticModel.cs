using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A <see cref="PartitionedHessian"/> and the sparse solver, with the safeguards that they need far from the answer.
/// Where the linear constraints contradict each other, the step is Levenberg and Marquardt's for their squares.
/// </summary>
internal sealed class SparseQuadraticModel(
    ConstraintSet constraintSet,
    Jacobian jacobian,
    SparsityPattern pattern,
    FlopCounter flops
) : IQuadraticModel
{
    // The proximal term falls by the first factor after a whole step and rises by the second after a shortened one. It
    // stays above the third times the gradient.
    private const double ProximalFall = 0.2;
    private const double ProximalRise = 2;
    private const double LeastProximal = 1e-7;

    // The same for the damping of least squares, which is a share of the largest violation.
    private const double FirstDamping = 0.1;
    private const double DampingFall = 0.3;
    private const double DampingRise = 4;
    private const double LeastDamping = 1e-6;
    private const double LeastRidge = 1e-10;

    // Large multipliers make a large matrix, and that larger multipliers. So they are scaled down where the matrix
    // pushes more than so many times as hard as the gradient, and by the second factor after an elastic step.
    private const double MostPush = 5;
    private const double ElasticDecay = 0.1;

    // While steps are at least this long, an inactive inequality may be the next to break, and its curvature counts as
    // much as the average one's.
    private const double LongStep = 0.1;

    private readonly SparseQuadraticProgram _program = new(jacobian.Objective.Length, constraintSet.Count, flops);
    private readonly double[] _weights = new double[constraintSet.Count + 1];
    private readonly double[] _violations = new double[constraintSet.Count + 1];
    private readonly double[] _push = new double[jacobian.Objective.Length];
    private KktSystem? _system;
    private double _proximal;
    private double _damping;
    private bool _isAssembled;

    // The scale of the multipliers, from the first solve after an update; 0 until then.
    private double _trust;

    public IQuadraticProgram Program => _program;

    // A change of the pattern is always followed by a reset, so nothing is lost with the estimate for an older one.
    private PartitionedHessian Hessian =>
        field = ReferenceEquals(field?.Rows, pattern.Rows) ? field! : new(_push.Length, pattern);

    public void Reset()
    {
        Hessian.Reset(jacobian);
        Array.Clear(_weights);
        _program.Forget();
        _proximal = 1;
        _damping = FirstDamping;
        _trust = 0;
        _isAssembled = false;
    }

    public void Update(ReadOnlySpan<double> step, Span<double> change, ReadOnlySpan<double> weights, bool wasShortened)
    {
        Hessian.Update(jacobian, step, change, weights);
        if (change.IsEmpty)
        {
            Scale(_weights.AsSpan(..^1), ElasticDecay);
            double factor = wasShortened ? DampingRise : DampingFall;
            _damping = Math.Clamp(_damping * factor, LeastDamping, 1 / LeastDamping);
        }
        else
        {
            Weigh(weights, Math.Min(1, Largest(step) / LongStep));
            double least = LeastProximal * Math.Max(jacobian.ObjectiveNorm * weights[^1], LeastRidge);
            _proximal = Math.Max(_proximal * (wasShortened ? ProximalRise : ProximalFall), least);
        }

        _trust = 0;
        _isAssembled = false;
    }

    public void AddProduct(ReadOnlySpan<double> step, Span<double> target) => Assembled().AddProduct(step, target);

    public void Solve(ReadOnlySpan<double> gradient)
    {
        SparseHessian matrix = Assembled();
        _system = _system?.Hessian == matrix ? _system : new(matrix, pattern.Rows, constraintSet.Count, flops);
        _system.Normals = jacobian.Normals;
        _program.Solve(_system, gradient);
        if (_trust == 0)
        {
            Array.Clear(_push);
            matrix.AddProduct(_program.Solution, _push);
            _trust = Math.Min(1, MostPush * (Largest(gradient) + _proximal) / Largest(_push));
        }

        if (_program.IsElastic)
        {
            SolveLeastSquares(_system);
        }
    }

    public void Serialize(StateStream stream)
    {
        Hessian.Serialize(stream);
        stream.Serialize(_program.State);
        stream.Serialize(_weights.AsSpan());
        stream.Serialize(ref _proximal);
        stream.Serialize(ref _damping);
        stream.Serialize(ref _trust);
        stream.Serialize(ref _isAssembled);
        if (stream.IsLoading && _isAssembled)
        {
            Hessian.Assemble(_weights, _proximal, new());
        }
    }

    private void Weigh(ReadOnlySpan<double> weights, double inactiveShare)
    {
        double mean = 0;
        for (int i = 0; i < constraintSet.Count; i++)
        {
            _weights[i] = _trust * weights[i];
            mean += Math.Abs(_weights[i]) * jacobian.Norms[i] / constraintSet.Count;
        }

        for (int i = 0; i < constraintSet.Count; i++)
        {
            if (jacobian.Norms[i] > 0 && !constraintSet.IsEquality(i))
            {
                _weights[i] = Math.Max(_weights[i], inactiveShare * mean / jacobian.Norms[i]);
            }
        }

        _weights[^1] = weights[^1];
    }

    private SparseHessian Assembled()
    {
        if (!_isAssembled)
        {
            Hessian.Assemble(_weights, _proximal, flops);
            _isAssembled = true;
        }

        return Hessian.Matrix;
    }

    private void SolveLeastSquares(KktSystem system)
    {
        double most = 0;
        for (int i = 0; i < constraintSet.Count; i++)
        {
            double excess = _program.Excess(i, 0);
            _violations[i] = jacobian.Norms[i] > 0 ? excess / jacobian.Norms[i] : 0;
            most = Math.Max(most, Math.Abs(excess));
        }

        Hessian.AssembleElements(_violations, Math.Max(LeastRidge, _damping * most), flops);
        _isAssembled = false;
        _program.SolveLeastSquares(system);
    }
}
