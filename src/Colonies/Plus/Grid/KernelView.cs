using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The inner products, in one <see cref="Embedding"/>, of a probe's step from the centre with the steps to the data.
/// Moving the probe costs only as much as it changes.
/// </summary>
internal sealed class KernelView(Embedding embedding)
{
    private readonly double[] _centre = new double[embedding.Length];
    private readonly double[] _probe = new double[embedding.Length];
    private readonly double[] _next = new double[embedding.Length];

    // The steps to the data, a row for each entry. Their mean square is 1.
    private double[] _steps = [];
    private double[] _position = [];
    private double _scale;

    public double[] Products { get; private set; } = [];

    /// <summary>The squared distances of the data from the centre.</summary>
    public double[] Squares { get; private set; } = [];

    /// <summary>That of the probe.</summary>
    public double Square { get; private set; }

    /// <summary>Takes the data, and puts the probe on the centre.</summary>
    public void Fit(double[] centre, List<Observation> data)
    {
        int n = data.Count;
        embedding.Recentre(centre);
        embedding.Write([], centre, _centre);
        (_steps, Squares, Products) = (new double[_centre.Length * n], new double[n], new double[n]);
        for (int i = 0; i < n; i++)
        {
            _centre.CopyTo(_next, 0);
            embedding.Write(centre, data[i].Position, _next);
            AddScaled(_next, -1, _centre);
            Squares[i] = Dot(_next, _next);
            for (int f = 0; f < _next.Length; f++)
            {
                _steps[f * n + i] = _next[f];
            }
        }

        _scale = Squares.Sum() is var sum and > 0 ? n / sum : 1;
        Scale(Squares, _scale);
        _position = [.. centre];
        _centre.CopyTo(_probe, 0);
        _centre.CopyTo(_next, 0);
        Square = 0;
    }

    public void MoveTo(ReadOnlySpan<double> position)
    {
        int n = Products.Length;
        embedding.Write(_position, position, _next);
        position.CopyTo(_position);
        for (int f = 0; (f += _next.AsSpan(f).CommonPrefixLength(_probe.AsSpan(f))) < _next.Length; f++)
        {
            double change = _next[f] - _probe[f];
            AddScaled(Products, _scale * change, _steps.AsSpan(f * n, n));
            Square = Math.Max(0, Square + _scale * change * (_next[f] + _probe[f] - 2 * _centre[f]));
            _probe[f] = _next[f];
        }
    }
}
