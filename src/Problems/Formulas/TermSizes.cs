namespace IABC.Distributed.Problems;

/// <summary>
/// Derives from a model's formula a second one, which gives the size of each constraint's terms at a point: their sum
/// if none of them cancelled another. Multiplying a constraint multiplies its size alike.
/// </summary>
internal sealed class TermSizes
{
    // Terms that all vanish leave no size to be judged by. So an input that can be zero counts as at least this much;
    // a variable's is a share of its largest value, where that is below 1.
    private const double LeastVariable = 1e-9;
    private const double LeastOutput = 1e-12;

    // A square pins its root down to only half the digits, so by itself it counts as this share of its reach.
    private const double LeastSquare = 1e-8;

    private static readonly Term One = Term.Of(1);

    private readonly Tape _tape;
    private readonly FormulaBuilder _builder;
    private readonly Sized[] _slots;

    private TermSizes(Tape tape, IReadOnlyList<Variable> variables)
    {
        _tape = tape;
        _builder = new(tape.Inputs);
        _slots = new Sized[tape.Slots];
        for (int i = 0; i < tape.Inputs; i++)
        {
            _slots[i] = i < variables.Count ? OfVariable(new(i), variables[i]) : OfOutput(new(i));
        }
    }

    /// <param name="formula">Gives the constraints' values.</param>
    /// <param name="variables">Its first inputs. The rest are a program's outputs.</param>
    /// <param name="constraints">How many there are.</param>
    public static Sizer Of(Formula formula, IReadOnlyList<Variable> variables, int constraints)
    {
        var sizes = new Lazy<Formula>(() => new TermSizes(formula.Tape, variables).Derive(constraints));
        return (inputs, result) => sizes.Value.Evaluate(inputs, result);
    }

    private Formula Derive(int constraints)
    {
        var sizes = new Term[constraints];
        foreach (Step step in _tape.StepsOfConstraints(i => i < constraints))
        {
            if (step.Operation == Operation.Store)
            {
                sizes[step.Target] = Read(step.A).Alone;
            }
            else
            {
                _slots[step.Target] =
                    step.Operation == Operation.Fold
                        ? OfFold(_tape.Folds[step.A])
                        : Apply(step.Operation, Read(step.A), Read(step.B), Read(step.C));
            }
        }

        Array.ForEach(sizes, _builder.AddConstraint);
        return _builder.Build(Term.Of(0));
    }

    private Sized Read(int operand) => operand >= 0 ? _slots[operand] : OfConstant(_tape.Constants[~operand]);

    private static Sized OfConstant(double number) =>
        new(Term.Of(number), Term.Of(Math.Abs(number)), Term.Of(Math.Abs(number)), number >= 0);

    private Sized OfVariable(Term x, Variable variable)
    {
        bool canVanish = variable is { Kind: VariableKind.Continuous, LowerLimit: <= 0, UpperLimit: >= 0 };
        double reach = canVanish ? Math.Min(1, Math.Max(-variable.Min, variable.Max)) : 0;
        Term size = Plus(Abs(x), Term.Of(LeastVariable * reach));
        return new(x, size, size, Reach: reach);
    }

    // An output hides the terms that it came from, so by itself it is taken to be in natural units.
    private Sized OfOutput(Term output) =>
        new(output, Plus(Abs(output), Term.Of(LeastOutput)), Max(Abs(output), One));

    // Row by row. The builder finds that the rows are alike, and makes folds of them again.
    private Sized OfFold(VectorFold fold)
    {
        var rows = new Sized[fold.Rows];
        foreach ((int[] places, VectorFold.Node[] nodes) in fold.Groups)
        {
            var parts = new Sized[nodes.Length];
            for (int row = 0; row < places.Length; row++)
            {
                for (int k = 0; k < nodes.Length; k++)
                {
                    parts[k] = nodes[k] switch
                    {
                        { Operand: { } operand } => Read(fold.Operands[operand]),
                        { Step: { } step } => Apply(step.Operation, parts[step.A], parts[step.B], parts[step.C]),
                        var node => OfConstant(node.Column![row]),
                    };
                }

                rows[places[row]] = parts[^1];
            }
        }

        if (fold.Operation != Operation.Add)
        {
            return rows.Aggregate((a, b) => Apply(fold.Operation, a, b, b));
        }

        Term Sum(Converter<Sized, Term> part) => _builder.Fold(Operation.Add, Array.ConvertAll(rows, part));
        Term size = Sum(row => row.Size);
        bool isNeverNegative = Array.TrueForAll(rows, row => row.IsNeverNegative);
        return new(Sum(row => row.Value), size, isNeverNegative ? Sum(row => row.Alone) : size, isNeverNegative);
    }

    private Sized Apply(Operation operation, Sized a, Sized b, Sized c)
    {
        Term value =
            operation == Operation.Select
                ? _builder.Select(a.Value, b.Value, c.Value)
                : _builder.Apply(operation, a.Value, b.Value);
        bool isSquare = operation == Operation.Multiply && a.Value == b.Value;
        double reach = ReachOf(operation, a, b);
        bool isNeverNegative = operation switch
        {
            _ when isSquare => true,
            Operation.Abs or Operation.Sqrt => true,
            Operation.Add or Operation.Multiply or Operation.Divide => a.IsNeverNegative && b.IsNeverNegative,
            _ => false,
        };
        Term size = SizeOf(operation, value, a, b, c);
        Term alone = operation switch
        {
            _ when isSquare && reach > 0 => Max(Times(Abs(a.Value), a.Alone), Term.Of(LeastSquare * reach)),
            _ when a.Alone == a.Size && b.Alone == b.Size && c.Alone == c.Size => size,

            // A term whose size is 0, as one that a binary switches off, leaves the other alone.
            Operation.Add or Operation.Subtract when !isNeverNegative => _builder.Select(
                a.Size,
                _builder.Select(b.Size, size, a.Alone),
                b.Alone
            ),
            _ => SizeOf(operation, value, a.ByItself, b.ByItself, c.ByItself),
        };
        return new(value, size, alone, isNeverNegative, reach);
    }

    private static double ReachOf(Operation operation, Sized a, Sized b) =>
        operation switch
        {
            Operation.Add or Operation.Subtract => a.Reach + b.Reach,
            Operation.Negate or Operation.Abs => a.Reach,
            Operation.Multiply => Math.Abs((a.Value.Known ?? a.Reach) * (b.Value.Known ?? b.Reach)),
            Operation.Divide when b.Value.Known is { } divisor => a.Reach / Math.Abs(divisor),
            _ => 0,
        };

    // No rule divides by a value that may have cancelled: a search would find the pole, and be forgiven anything there.
    private Term SizeOf(Operation operation, Term value, Sized a, Sized b, Sized c) =>
        operation switch
        {
            Operation.Add or Operation.Subtract => Plus(a.Size, b.Size),
            Operation.Negate or Operation.Abs or Operation.Remainder => a.Size,
            Operation.Multiply when a.Value.IsConstant || b.Value.IsConstant => Times(a.Size, b.Size),
            Operation.Multiply => Max(Times(Abs(a.Value), b.Size), Times(a.Size, Abs(b.Value))),
            Operation.Divide => Max(Abs(value), _builder.Apply(operation, a.Size, b.Size)),
            Operation.Sqrt or Operation.Cbrt => _builder.Apply(operation, a.Size),
            Operation.Pow when b.Value.Known is > 0 and < 1 => _builder.Apply(operation, a.Size, b.Value),
            Operation.Pow when b.Value.Known is > 1 and double power => Times(
                a.Size,
                _builder.Apply(operation, Abs(a.Value), Term.Of(power - 1))
            ),
            Operation.Min or Operation.Max => _builder.Select(
                _builder.Apply(Operation.Equal, value, a.Value),
                a.Size,
                b.Size
            ),
            Operation.Select => _builder.Select(a.Value, b.Size, c.Size),

            // These cross zero where their argument is about 1, and those where it is 0.
            Operation.Log or Operation.Log10 or Operation.Log2 or Operation.Cos or Operation.Acos or Operation.Acosh =>
                Max(Abs(value), One),
            >= Operation.Sin and <= Operation.Atanh and not Operation.Cosh or Operation.Atan2 => Max(
                Abs(value),
                _builder.Apply(Operation.Min, a.Size, One)
            ),
            _ => Abs(value),
        };

    private Term Abs(Term a) => _builder.Apply(Operation.Abs, a);

    private Term Plus(Term a, Term b) => _builder.Apply(Operation.Add, a, b);

    private Term Times(Term a, Term b) => _builder.Apply(Operation.Multiply, a, b);

    private Term Max(Term a, Term b) => _builder.Apply(Operation.Max, a, b);

    /// <param name="Value">A part of a constraint.</param>
    /// <param name="Size">Of its terms.</param>
    /// <param name="Alone">Its size where no other term stands against it, as in <c>residual == 0</c>.</param>
    /// <param name="IsNeverNegative">Whether its form shows that, as a square's does.</param>
    /// <param name="Reach">Of a polynomial: its size where the variables that can be zero are largest, up to 1.</param>
    private readonly record struct Sized(
        Term Value,
        Term Size,
        Term Alone,
        bool IsNeverNegative = false,
        double Reach = 0
    )
    {
        public Sized ByItself => this with { Size = Alone };
    }
}
