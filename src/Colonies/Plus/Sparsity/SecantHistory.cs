using System.Runtime.InteropServices;
using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The memory and the first matrix of limited-memory BFGS: the latest steps, each with the change of gradient that no
/// <see cref="ElementHessian"/> accounts for, and a diagonal estimate of that curvature.
/// </summary>
internal sealed class SecantHistory(int n)
{
    // The steps that are kept where the diagonal or the elements explain most of the curvature, and elsewhere.
    private const int ShortMemory = 4;
    private const int LongMemory = 30;

    // A step that finds no curvature lowers the estimate to this share.
    private const double Deflation = 0.2;
    private const double LeastCurvature = 1e-100;

    // A coordinate that moved by less than this share of the step says nothing of its own curvature.
    private const double LeastMove = 1e-4;

    // The coordinates' own estimates are used if they missed by less than this share of what the common one did, but
    // only within the second factor of it.
    private const double SeparableMiss = 0.5;
    private const double WidestSpread = 1e6;

    private readonly List<double> _pairs = [];

    // Each coordinate's change of derivative for its own step, which is its curvature if the outputs are separable.
    private readonly double[] _quotients = new double[n];
    private double _common;
    private bool _isSeparable;

    public int Count => _pairs.Count / (2 * n);

    public Span<double> Step(int k) => CollectionsMarshal.AsSpan(_pairs).Slice(2 * k * n, n);

    public Span<double> Change(int k) => CollectionsMarshal.AsSpan(_pairs).Slice((2 * k + 1) * n, n);

    public double Curvature(int j) =>
        _isSeparable ? Math.Clamp(_quotients[j], _common / WidestSpread, _common * WidestSpread) : _common;

    public void Reset()
    {
        _pairs.Clear();
        Array.Fill(_quotients, 1);
        _common = 1;
        _isSeparable = false;
    }

    /// <summary>Adds a step. Only the chosen coordinates have curvature of this kind.</summary>
    public void Add(ReadOnlySpan<double> step, ReadOnlySpan<double> change, ReadOnlySpan<bool> chosen)
    {
        if (!double.IsFinite(Dot(change, change)))
        {
            return;
        }

        double steps = 0;
        double products = 0;
        double changes = 0;
        double commonMiss = 0;
        double ownMiss = 0;
        double least = LeastMove * Largest(step);
        for (int j = 0; j < n; j++)
        {
            if (chosen[j] && Math.Abs(step[j]) > least)
            {
                double quotient = change[j] / step[j];
                steps += step[j] * step[j];
                products += step[j] * change[j];
                changes += change[j] * change[j];
                commonMiss += Miss(quotient, _common);
                ownMiss += Miss(quotient, _quotients[j]);
                _quotients[j] = quotient > 0 ? quotient : Deflation * _quotients[j];
            }
        }

        _isSeparable = ownMiss < SeparableMiss * commonMiss;
        _common = Math.Max(products > 0 ? Math.Sqrt(changes / steps) : Deflation * _common, LeastCurvature);
        int memory = _isSeparable || !chosen.Contains(true) ? ShortMemory : LongMemory;
        _pairs.RemoveRange(0, 2 * n * Math.Max(0, Count + 1 - memory));
        _pairs.AddRange(step);
        _pairs.AddRange(change);
    }

    public void Serialize(StateStream stream)
    {
        stream.SerializeList(_pairs);
        stream.Serialize(_quotients.AsSpan());
        stream.Serialize(ref _common);
        stream.Serialize(ref _isSeparable);
    }

    // Between 0 and 1.
    private static double Miss(double found, double expected) =>
        Math.Abs(found - expected) / (Math.Abs(found) + expected);
}
