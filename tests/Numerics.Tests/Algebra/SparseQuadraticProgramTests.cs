namespace IABC.Distributed.Numerics.Tests;

public class SparseQuadraticProgramTests
{
    [Fact]
    public void Random_programs_end_where_the_dense_solver_does()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var program = new RandomProgram(random, n: 2 + random.Next(30), m: random.Next(25));
            program.Solve();
            Assert.False(program.Sparse.IsElastic);
            Assert.Equal(program.DenseSolution(), program.Sparse.Solution, (a, b) => Math.Abs(a - b) < 1e-5);
        }
    }

    [Fact]
    public void A_program_near_the_last_starts_from_its_active_set()
    {
        var program = new RandomProgram(new(2), n: 120, m: 80);
        program.Solve();
        Assert.False(program.Sparse.WasWarm);
        Dense.Scale(program.Gradient, 1.001);
        program.Solve();
        Assert.True(program.Sparse.WasWarm);
        Assert.Equal(program.DenseSolution(), program.Sparse.Solution, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void A_row_that_the_bounds_contradict_is_relaxed_and_they_are_not()
    {
        var program = new RandomProgram(new(3), n: 20, m: 10);
        (program.Sparse.Lower[0], program.Sparse.Upper[0]) = (50, 50);
        program.Solve();
        Assert.True(program.Sparse.IsElastic);
        Assert.All(program.Sparse.Solution, value => Assert.InRange(value, -1, 1));
    }

    [Fact]
    public void Dropping_negative_eigenvalues_keeps_the_others()
    {
        // The eigenvalues are 3 along (1, 1) and −1 along (1, −1).
        double[] matrix = [1, 2, 2, 1];
        Jacobi.DropNegativeEigenvalues(matrix, 2, new());
        Assert.All(matrix, value => Assert.Equal(1.5, value, 1e-12));
    }

    // Its matrix is tridiagonal plus a pair of dense vectors. A random point meets its rows, a quarter as equalities.
    private sealed class RandomProgram
    {
        private readonly int _n;
        private readonly int _m;
        private readonly SparseRows _rows;
        private readonly KktSystem _system;

        public RandomProgram(Random random, int n, int m)
        {
            double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => 2 * random.NextDouble() - 1)];
            (_n, _m) = (n, m);
            var hessian = new SparseHessian(n, [.. Enumerable.Range(1, n - 1).Select(j => (j, j - 1))]);
            Array.Fill(hessian.Diagonal, 3);
            Draw(n - 1).CopyTo(hessian.Values, 0);
            hessian.AddVector(Draw(n), 1);
            hessian.AddVector(Draw(n), 2 * n);
            int[] every = [.. Enumerable.Range(0, n)];
            int[] Row(int _) => [.. random.GetItems(every, 4).Distinct().Order()];
            int[][] columns = [.. Enumerable.Range(0, m).Select(Row)];
            _rows = new(
                [.. Enumerable.Range(0, m + 1).Select(i => columns[..i].Sum(row => row.Length))],
                [.. columns.SelectMany(row => row)]
            );
            _system = new(hessian, _rows, m, new()) { Normals = Draw(_rows.Columns.Length) };
            Gradient = [.. Draw(n).Select(value => 10 * value)];
            Sparse = new(n, m, new());
            Array.Fill(Sparse.Lower, -1);
            Array.Fill(Sparse.Upper, 1);
            double[] inside = Draw(n);
            for (int i = 0; i < m; i++)
            {
                bool isEquality = i % 4 == 0 && i < 2 * n;
                Sparse.Upper[i] = _rows.Dot(i, _system.Normals, inside) + (isEquality ? 0 : 0.1);
                Sparse.Lower[i] = isEquality ? Sparse.Upper[i] : double.NegativeInfinity;
            }
        }

        public SparseQuadraticProgram Sparse { get; }

        public double[] Gradient { get; }

        public void Solve() => Sparse.Solve(_system, Gradient);

        public double[] DenseSolution()
        {
            var (matrix, inverse, rows) = (new double[_n * _n], new double[_n * _n], new double[_m * _n]);
            for (int j = 0; j < _n; j++)
            {
                double[] unit = [.. Enumerable.Range(0, _n).Select(k => k == j ? 1.0 : 0)];
                _system.Hessian.AddProduct(unit, matrix.AsSpan(j * _n, _n));
            }

            for (int i = 0; i < _m; i++)
            {
                _rows.AddScaled(rows.AsSpan(i * _n), 1, i, _system.Normals);
            }

            Assert.True(Dense.Factor(matrix, _n));
            Dense.Invert(matrix, inverse, _n);
            var dense = new QuadraticProgram(_n, _m, new());
            Sparse.Lower.CopyTo(dense.Lower, 0);
            Sparse.Upper.CopyTo(dense.Upper, 0);
            dense.Solve(inverse, Gradient, rows, 1e9);
            return dense.Solution;
        }
    }
}
