namespace IABC.Distributed.Numerics.Tests;

public class QuadraticProgramTests
{
    private const double ElasticPenalty = 50;

    private static readonly double[] Identity = [1, 0, 0, 1];

    [Fact]
    public void It_projects_onto_the_constraints_and_gives_their_multipliers()
    {
        // The nearest point to (2, 2) with x + y ≤ 1 and x ≤ 0.25.
        QuadraticProgram program = Program([double.NegativeInfinity, -9, -9], [1, 0.25, 9]);
        program.Solve(Identity, [-2, -2], [1, 1], 1e6);
        Assert.Equal([0.25, 0.75], program.Solution, (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.Equal(1.25, program.Multipliers[0], 1e-14);
        Assert.False(program.IsElastic);
    }

    [Fact]
    public void Rows_that_contradict_each_other_are_relaxed_and_bounds_are_not()
    {
        // x ≥ 3 twice outweighs x ≤ 1 once, but x may not pass 2.
        QuadraticProgram program = Program([3, 3, -99, -2, -2], [99, 99, 1, 2, 2]);
        program.Solve(Identity, [0, -1], [1, 0, 1, 0, 1, 0], 1e6);
        Assert.True(program.IsElastic);
        Assert.Equal([2, 1], program.Solution, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void Fixing_a_variable_lets_the_others_make_up_for_it()
    {
        QuadraticProgram program = Program([1, -9, -9], [1, 9, 9]);
        program.Solve(Identity, [0, 0], [1, 1], 1e6);
        program.Fix(0, 3);
        Assert.Equal([3, -2], program.Solution, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Random_programs_end_at_a_point_that_meets_the_conditions_of_optimality()
    {
        const double Slack = 1e-7;
        var random = new Random(1);
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => 2 * random.NextDouble() - 1)];
        int elastic = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            int n = 1 + random.Next(9);
            int m = random.Next(12);
            double[] root = Draw(n * n);
            double[] b = new double[n * n];
            double[] inverse = new double[n * n];
            double[] g = Draw(n);
            double[] rows = Draw(m * n);
            for (int i = 0; i < n * n; i++)
            {
                b[i] = Dense.Dot(root.AsSpan(i / n * n, n), root.AsSpan(i % n * n)) + (i / n == i % n ? 0.01 : 0);
            }

            double[] factor = [.. b];
            Assert.True(Dense.Factor(factor, n));
            Dense.Invert(factor, inverse, n);
            var program = new QuadraticProgram(n, m, new());
            for (int i = 0; i < m + n; i++)
            {
                program.Upper[i] = i < m ? Draw(1)[0] : 1;
                program.Lower[i] = i switch
                {
                    _ when i >= m => -1,
                    _ when random.Next(4) == 0 => program.Upper[i],
                    _ => double.NegativeInfinity,
                };
            }

            program.Solve(inverse, g, rows, ElasticPenalty);
            elastic += program.IsElastic ? 1 : 0;
            double[] p = program.Solution;
            double[] gradient = [.. g.Select((value, j) => value + Dense.Dot(p, b.AsSpan(j * n)))];
            for (int i = 0; i < m; i++)
            {
                double value = Dense.Dot(p, rows.AsSpan(i * n));
                double multiplier = program.Multipliers[i];
                double least = Subgradient(value - Slack, program.Lower[i], program.Upper[i]);
                double most = Subgradient(value + Slack, program.Lower[i], program.Upper[i]);
                Assert.InRange(multiplier, least - Slack, most + Slack);
                Dense.AddScaled(gradient, multiplier, rows.AsSpan(i * n, n));
            }

            Assert.All(p.Zip(gradient), at =>
                Assert.True(
                    (at.Second < Slack || at.First < -1 + Slack) && (at.Second > -Slack || at.First > 1 - Slack)
                )
            );
        }

        Assert.InRange(elastic, 100, 900);
    }

    private static QuadraticProgram Program(double[] lower, double[] upper)
    {
        var program = new QuadraticProgram(2, lower.Length - 2, new());
        lower.CopyTo(program.Lower, 0);
        upper.CopyTo(program.Upper, 0);
        return program;
    }

    // Of the penalty on a row with these limits.
    private static double Subgradient(double value, double lower, double upper) =>
        ElasticPenalty * ((value > upper ? 1 : 0) - (value < lower ? 1 : 0));
}
