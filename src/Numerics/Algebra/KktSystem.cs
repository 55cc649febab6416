using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// The linear algebra of a sparse quadratic program. Each limit, that is each row of A and then each variable, has a
/// weight W, and a Newton step solves [B + W, Aᵀ; A, −W⁻¹]. B's dense vectors enter by Woodbury's formula.
/// </summary>
internal sealed class KktSystem
{
    private readonly int _n;
    private readonly int _size;
    private readonly SparseRows _rows;
    private readonly FlopCounter _flops;
    private readonly SparseLdl _factors;
    private readonly double[] _diagonal;
    private readonly double[] _values;
    private readonly double[] _lower;
    private readonly double[] _scaled;

    // L⁻¹v for each dense vector v, and the L D Lᵀ factors of the capacitance matrix.
    private double[] _images = [];
    private double[] _capacitance = [];
    private double[] _weights = [];

    public KktSystem(SparseHessian hessian, SparseRows rows, int constraints, FlopCounter flops)
    {
        Hessian = hessian;
        _n = hessian.Diagonal.Length;
        _size = _n + constraints;
        _rows = rows;
        _flops = flops;
        (int, int)[] pairs =
        [
            .. Enumerable.Range(0, constraints).SelectMany(i => rows.Columns[rows[i]].Select(j => (_n + i, j))),
            .. hessian.Pairs,
        ];
        _factors = new(_size, pairs);
        _diagonal = new double[_size];
        _values = new double[pairs.Length];
        _lower = new double[_size];
        _scaled = new double[_size];
    }

    public SparseHessian Hessian { get; }

    /// <summary>The values of the rows' entries, for the caller to set.</summary>
    public double[] Normals { get; set; } = [];

    private int Constraints => _size - _n;

    /// <summary>Writes the limits' values at a step.</summary>
    public void ValuesOf(ReadOnlySpan<double> step, Span<double> values)
    {
        for (int i = 0; i < Constraints; i++)
        {
            values[i] = _rows.Dot(i, Normals, step);
        }

        step[.._n].CopyTo(values[Constraints..]);
        _flops.Add((long)FlopCounter.SparseCost * Normals.Length);
    }

    /// <summary>Writes those, and the gradient B·step + linear.</summary>
    public void Evaluate(
        ReadOnlySpan<double> step,
        ReadOnlySpan<double> linear,
        Span<double> values,
        Span<double> gradient
    )
    {
        ValuesOf(step, values);
        linear.CopyTo(gradient);
        Hessian.AddProduct(step, gradient);
        _flops.Add(Hessian.Entries);
    }

    /// <summary>Factors the system. A limit of weight 0 is left out.</summary>
    /// <returns>False if the weights are too large for the arithmetic.</returns>
    public bool Factor(ReadOnlySpan<double> weights)
    {
        for (int j = 0; j < _n; j++)
        {
            _diagonal[j] = Hessian.Diagonal[j] + weights[Constraints + j];
        }

        Normals.CopyTo(_values, 0);
        for (int i = 0; i < Constraints; i++)
        {
            _diagonal[_n + i] = weights[i] > 0 ? -1 / weights[i] : -1;
            if (!(weights[i] > 0))
            {
                _values.AsSpan(_rows[i]).Clear();
            }
        }

        Hessian.Values.CopyTo(_values, Normals.Length);
        return _factors.Factor(_diagonal, _values, _flops) && FactorCapacitance();
    }

    /// <summary>
    /// Finds the step at which the gradient is balanced by the limits, each of which pushes with a force plus its
    /// weight times its change. Writes that step, and then the rows' new forces.
    /// </summary>
    public void Solve(ReadOnlySpan<double> gradient, ReadOnlySpan<double> forces, Span<double> b)
    {
        for (int j = 0; j < _n; j++)
        {
            b[j] = -gradient[j] - forces[Constraints + j];
        }

        for (int i = 0; i < Constraints; i++)
        {
            b[_n + i] = forces[i] * _diagonal[_n + i];
        }

        int rank = Hessian.Rank;
        _factors.SolveLower(b, _lower);
        if (rank > 0)
        {
            DivideByPivots(_lower);
        }

        for (int k = 0; k < rank; k++)
        {
            _weights[k] = Dot(_scaled, Image(k)) - Dot(_weights.AsSpan(0, k), Capacitance(k));
        }

        for (int k = 0; k < rank; k++)
        {
            _weights[k] /= Capacitance(k)[k];
        }

        for (int k = rank - 1; k >= 0; k--)
        {
            AddScaled(_weights, -_weights[k], Capacitance(k)[..k]);
            AddScaled(_lower, -_weights[k], Image(k));
        }

        _factors.SolveUpper(_lower, b);
        _flops.Add(2L * (FlopCounter.SparseCost * _factors.Entries + rank * _size));
    }

    private Span<double> Image(int k) => _images.AsSpan(k * _size, _size);

    private Span<double> Capacitance(int k) => _capacitance.AsSpan(k * Hessian.Rank, k + 1);

    private void DivideByPivots(ReadOnlySpan<double> vector)
    {
        for (int j = 0; j < _size; j++)
        {
            _scaled[j] = vector[j] / _factors.Pivots[j];
        }
    }

    // B stays positive definite after each of its vectors, so each pivot has its vector's sign.
    private bool FactorCapacitance()
    {
        int rank = Hessian.Rank;
        if (_weights.Length < rank)
        {
            _images = new double[rank * _size];
            _capacitance = new double[rank * rank];
            _weights = new double[rank];
        }

        _flops.Add(rank * (FlopCounter.SparseCost * _factors.Entries + rank * (3L * _size + rank) / 6));
        for (int k = 0; k < rank; k++)
        {
            _factors.SolveLower(Hessian.Vector(k), Image(k));
            DivideByPivots(Image(k));
            Span<double> row = Capacitance(k);
            for (int j = 0; j < k; j++)
            {
                _weights[j] = Dot(_scaled, Image(j)) - Dot(_weights.AsSpan(0, j), Capacitance(j));
                row[j] = _weights[j] / Capacitance(j)[j];
            }

            row[k] = SparseHessian.Sign(k) + Dot(_scaled, Image(k)) - Dot(row[..k], _weights);
            if (!(row[k] * SparseHessian.Sign(k) > 0))
            {
                return false;
            }
        }

        return true;
    }
}
