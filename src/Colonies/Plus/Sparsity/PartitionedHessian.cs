using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A partitioned quasi-Newton estimate of the Lagrangian's second derivatives, for one state of a pattern. An output
/// that is nonlinear in few coordinates has an <see cref="ElementHessian"/>, whose convex part enters a sparse matrix.
/// Limited-memory BFGS on top of that learns the other outputs, and gives back what the concave parts took away.
/// </summary>
internal sealed class PartitionedHessian
{
    // A step whose change of gradient the matrix predicts to this share adds nothing.
    private const double CloseEnough = 0.1;

    // What keeps the matrix definite is at least this share of what the elements give.
    private const double LeastRidge = 1e-9;

    private readonly ElementHessian[] _elements;
    private readonly SecantHistory _history;
    private readonly double[] _expected;
    private readonly double[] _found;

    // The coordinates in which an output without an element is nonlinear.
    private readonly bool[] _isWide;

    public PartitionedHessian(int n, SparsityPattern pattern)
    {
        Rows = pattern.Rows;
        _history = new(n);
        _expected = new double[n];
        _found = new double[n];
        _isWide = new bool[n];
        var elements = new List<ElementHessian>();
        for (int i = 0; i < Rows.Starts.Length - 1; i++)
        {
            IEnumerable<int> row = Enumerable.Range(Rows.Starts[i], Rows.Starts[i + 1] - Rows.Starts[i]);
            int[] entries = [.. row.Where(e => pattern.Varies[e])];
            int[] columns = Array.ConvertAll(entries, e => Rows.Columns[e]);
            if (entries.Length > ElementHessian.MostColumns)
            {
                Array.ForEach(columns, j => _isWide[j] = true);
            }
            else if (entries.Length > 0)
            {
                elements.Add(new(i, entries, columns));
            }
        }

        _elements = [.. elements];
        Matrix = new(n, [.. elements.SelectMany(element => element.Pairs)]);
    }

    /// <summary>Of the pattern that it was made for.</summary>
    public SparseRows Rows { get; }

    /// <summary>As it was last assembled.</summary>
    public SparseHessian Matrix { get; }

    /// <summary>Forgets all, at the Jacobian's present point.</summary>
    public void Reset(Jacobian jacobian)
    {
        Array.ForEach(_elements, element => element.Reset(jacobian));
        _history.Reset();
    }

    /// <inheritdoc cref="IQuadraticModel.Update"/>
    public void Update(Jacobian jacobian, ReadOnlySpan<double> step, Span<double> change, ReadOnlySpan<double> weights)
    {
        foreach (ElementHessian element in _elements)
        {
            element.Update(jacobian, step, weights[element.Row], change);
        }

        if (!change.IsEmpty)
        {
            _history.Add(step, change, _isWide);
        }
    }

    /// <summary>Assembles the elements alone, with their outputs' weights, plus a multiple of the identity.</summary>
    public void AssembleElements(ReadOnlySpan<double> weights, double ridge, FlopCounter flops)
    {
        Matrix.Clear();
        Array.Fill(Matrix.Diagonal, ridge);
        Span<double> values = Matrix.Values;
        foreach (ElementHessian element in _elements)
        {
            element.AddConvexPart(weights[element.Row], Matrix.Diagonal, ref values, flops);
        }
    }

    /// <summary>
    /// Assembles the whole. The proximal term is for the coordinates that the history does not cover.
    /// </summary>
    public void Assemble(ReadOnlySpan<double> weights, double proximal, FlopCounter flops)
    {
        AssembleElements(weights, 0, flops);
        proximal = Math.Max(proximal, LeastRidge * Matrix.Size);
        for (int j = 0; j < _isWide.Length; j++)
        {
            Matrix.Diagonal[j] += _isWide[j] ? _history.Curvature(j) + LeastRidge * Matrix.Diagonal[j] : proximal;
        }

        for (int k = 0; k < _history.Count; k++)
        {
            // The elements' part of each change is taken as they now would have it.
            Span<double> step = _history.Step(k);
            Span<double> change = _history.Change(k);
            for (int j = 0; j < _isWide.Length; j++)
            {
                _found[j] = _isWide[j] ? change[j] : proximal * step[j];
            }

            foreach (ElementHessian element in _elements)
            {
                element.AddProduct(step, weights[element.Row], _found);
            }

            AddSecant(step);
            flops.Add(2 * Matrix.Entries);
        }
    }

    public void Serialize(StateStream stream)
    {
        Array.ForEach(_elements, element => element.Serialize(stream));
        _history.Serialize(stream);
    }

    private void AddSecant(ReadOnlySpan<double> step)
    {
        Array.Clear(_expected);
        Matrix.AddProduct(step, _expected);
        double expected = Dot(step, _expected);
        double found = Dot(step, _found);
        double square = Dot(_found, _found);
        double miss = square - 2 * Dot(_found, _expected) + Dot(_expected, _expected);
        bool isClose = miss < CloseEnough * CloseEnough * square && Math.Abs(found - expected) < CloseEnough * expected;
        if (!isClose && DampedBfgs.CanUpdate(expected, miss))
        {
            Matrix.AddVector(_found, DampedBfgs.Damp(_found, found, _expected, expected));
            Matrix.AddVector(_expected, expected);
        }
    }
}
