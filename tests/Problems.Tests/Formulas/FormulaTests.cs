namespace IABC.Distributed.Problems.Tests;

public sealed class FormulaTests
{
    private static readonly Operation[] Computing =
    [
        .. Enum.GetValues<Operation>().Where(operation => operation > Operation.Fold),
    ];
    private static readonly double[] Awkward =
    [
        0,
        -0.0,
        1,
        -1,
        2,
        0.5,
        -2.5,
        1e308,
        5e-324,
        double.PositiveInfinity,
        double.NaN,
    ];

    [Fact]
    public void Every_operation_gives_the_same_bits_interpreted_and_compiled_on_awkward_values()
    {
        var builder = new FormulaBuilder(3);
        foreach (Operation operation in Computing)
        {
            // The JIT has rules of its own for a constant operand.
            foreach (Term other in Awkward.Select(Term.Of).Append(new(1)))
            {
                builder.AddConstraint(Apply(builder, operation, new(0), other, new(2)));
                builder.AddConstraint(Apply(builder, operation, other, new(0), new(2)));
            }
        }

        AssertSameBits(
            builder.Build(new Term(0)),
            Computing.Length * (Awkward.Length + 1) * 2,
            [.. Awkward.SelectMany(a => Awkward.Select(b => new[] { a, b, 7 }))]
        );
    }

    [Theory]
    [InlineData(1, 10)]
    [InlineData(2, 300)]
    [InlineData(3, 5_000)]
    public void A_random_formula_of_one_kernel_or_many_computes_what_its_steps_say(int seed, int steps)
    {
        var random = new Random(seed);
        var builder = new FormulaBuilder(4);
        double[] x = [0.3, -1.7, 2.2, 0.9];
        List<(Term Term, double Value)> known = [.. x.Select((value, i) => (new Term(i), value))];
        var expected = new List<double>();
        while (known.Count < steps)
        {
            Operation operation = Computing[random.Next(Computing.Length)];
            (Term Term, double Value)[] t = random.GetItems(known.ToArray(), 3);
            if (Operations.Apply(operation, t[0].Value, t[1].Value, t[2].Value) is var value and > -1e6 and < 1e6)
            {
                known.Add((Apply(builder, operation, t[0].Term, t[1].Term, t[2].Term), value));
                if (random.Next(4) == 0)
                {
                    builder.AddConstraint(known[^1].Term);
                    expected.Add(value);
                }
            }
        }

        Formula formula = builder.Build(known[steps / 2].Term);
        Assert.Equal([known[steps / 2].Value, .. expected], Values(formula, x, expected.Count));
        AssertSameBits(formula, expected.Count, [x, [1, 2, 3, 4]]);
    }

    [Fact]
    public void Threads_get_the_right_values_while_a_formula_is_being_compiled()
    {
        var builder = new FormulaBuilder(1);
        Formula formula = builder.Build(builder.Fold(Operation.Add, [.. Enumerable.Repeat(new Term(0), 2_000)]));
        Parallel.For(0, 10_000, i => Assert.Equal(2_000.0 * i, formula.Evaluate([i], [])));
    }

    [Fact]
    public void Compiled_code_is_never_given_too_little_room()
    {
        var builder = new FormulaBuilder(2);
        builder.AddConstraint(new(1));
        Formula formula = builder.Build(new Term(0));
        formula.Compile();
        Assert.Throws<ArgumentOutOfRangeException>(() => formula.Evaluate([1], new double[1]));
        Assert.Throws<ArgumentOutOfRangeException>(() => formula.Evaluate([1, 2], []));
    }

    private static Term Apply(FormulaBuilder builder, Operation operation, Term a, Term b, Term c) =>
        operation.Arity() switch
        {
            1 => builder.Apply(operation, a),
            2 => builder.Apply(operation, a, b),
            _ => builder.Select(a, b, c),
        };

    private static double[] Values(Formula formula, double[] x, int constraints)
    {
        var values = new double[1 + constraints];
        values[0] = formula.Evaluate(x, values.AsSpan(1));
        return values;
    }

    private static void AssertSameBits(Formula formula, int constraints, double[][] points)
    {
        long[] interpreted = Bits();
        formula.Compile();
        Assert.Equal(interpreted, Bits());

        long[] Bits() =>
            [
                .. points
                    .SelectMany(x => Values(formula, x, constraints))
                    .Select(value => BitConverter.DoubleToInt64Bits(double.IsNaN(value) ? double.NaN : value)),
            ];
    }
}
