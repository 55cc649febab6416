namespace IABC.Distributed.Problems;

/// <summary>
/// An operation and its operands; those it does not need repeat the last. The target is a slot, or for a store a
/// constraint.
/// </summary>
internal readonly record struct Step(Operation Operation, int A, int B, int C, int Target)
{
    /// <summary>Of a step that has no slot yet.</summary>
    public const int NoTarget = -1;

    /// <summary>The id of a builder's first step. Those below are for inputs.</summary>
    public const int FirstId = 1 << 20;
}

/// <summary>
/// Steps that run in order over a few reused slots, of which the first hold the inputs.
/// An operand is a slot or, if negative, the complement of a constant's index.
/// </summary>
internal sealed record Tape(
    int Inputs,
    int Slots,
    int Constraints,
    ArraySegment<Step> Steps,
    double[] Constants,
    VectorFold[] Folds,
    int Objective
)
{
    /// <summary>
    /// Drops the steps that no output needs and gives the others their slots. The operands given are <see cref="Term"/>
    /// ids.
    /// </summary>
    public static Tape Of(
        int inputs,
        ArraySegment<Step> steps,
        double[] constants,
        IReadOnlyList<VectorFold> folds,
        int objective,
        int constraints
    )
    {
        // Dead-code elimination and linear-scan allocation in one backward pass: a value takes a slot at its last use
        // and frees it where it is computed.
        var free = new Stack<int>();
        var keptFolds = new List<VectorFold>();
        int slots = inputs;
        int first = steps.Count;
        objective = Place(objective);
        for (int i = steps.Count - 1; i >= 0; i--)
        {
            Step step = steps[i];
            if (step.Operation != Operation.Store)
            {
                if (step.Target == Step.NoTarget)
                {
                    continue;
                }

                free.Push(step.Target);
            }

            if (step.Operation == Operation.Fold)
            {
                keptFolds.Add(folds[step.A] with { Operands = Array.ConvertAll(folds[step.A].Operands, Place) });
                steps[--first] = step with { A = keptFolds.Count - 1 };
            }
            else
            {
                steps[--first] = step with { A = Place(step.A), B = Place(step.B), C = Place(step.C) };
            }
        }

        // The builder's array is kept unless most of it is unused: a copy would double a huge model's memory.
        ArraySegment<Step> kept = steps[first..];
        return new(
            inputs,
            slots,
            constraints,
            2 * kept.Count < kept.Array!.Length ? kept.ToArray() : kept,
            constants,
            [.. keptFolds],
            objective
        );

        int Place(int id)
        {
            if (id < Step.FirstId)
            {
                return id;
            }

            ref Step source = ref steps.AsSpan()[id - Step.FirstId];
            if (source.Target == Step.NoTarget)
            {
                source = source with { Target = free.Count > 0 ? free.Pop() : slots++ };
            }

            return source.Target;
        }
    }

    public int[] OperandsOf(Step step) =>
        step.Operation == Operation.Fold ? Folds[step.A].Operands : [step.A, step.B, step.C];

    /// <summary>The steps that the chosen constraints need, in their order.</summary>
    public IEnumerable<Step> StepsOfConstraints(Predicate<int> isChosen)
    {
        var live = new HashSet<int>();
        var needed = new Stack<Step>();
        for (int i = Steps.Count - 1; i >= 0; i--)
        {
            Step step = Steps[i];
            if (step.Operation == Operation.Store ? isChosen(step.Target) : live.Remove(step.Target))
            {
                needed.Push(step);
                live.UnionWith(OperandsOf(step));
            }
        }

        return needed;
    }

    /// <summary>Writes the constraints and returns the objective.</summary>
    public double Interpret(ReadOnlySpan<double> x, Span<double> constraints, Span<double> slots)
    {
        x.CopyTo(slots);
        foreach (ref readonly Step step in Steps.AsSpan())
        {
            if (step.Operation == Operation.Fold)
            {
                slots[step.Target] = Folds[step.A].Evaluate(this, slots);
                continue;
            }

            double a = Read(step.A, slots);
            double b = Read(step.B, slots);
            if (step.Operation == Operation.Store)
            {
                constraints[step.Target] = a;
                continue;
            }

            slots[step.Target] = step.Operation switch
            {
                Operation.Add => a + b,
                Operation.Multiply => a * b,
                _ => Operations.Apply(step.Operation, a, b, Read(step.C, slots)),
            };
        }

        return Read(Objective, slots);
    }

    public double Read(int operand, Span<double> slots) => operand < 0 ? Constants[~operand] : slots[operand];
}
