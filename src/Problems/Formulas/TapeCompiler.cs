using System.Reflection;
using System.Reflection.Emit;

namespace IABC.Distributed.Problems;

/// <summary>
/// Machine code for a stretch of a tape. It checks no length. The last stretch returns the objective.
/// </summary>
internal delegate double Kernel(ref double x, ref double constraints, ref double slots);

/// <summary>Turns a tape into kernels that give the same bits as <see cref="Tape.Interpret"/>.</summary>
internal sealed class TapeCompiler
{
    // The JIT keeps about a thousand locals in registers, and stops optimizing methods much longer than this.
    private const int StepsInAKernel = 800;

    private readonly Tape _tape;
    private readonly DynamicMethod _method;
    private readonly ILGenerator _code;
    private readonly Dictionary<int, LocalBuilder> _written = [];

    private TapeCompiler(Tape tape)
    {
        // A delegate that is closed over a first argument is called with no shuffling of the others.
        Type numbers = typeof(double).MakeByRefType();
        _method = new(
            "formula",
            typeof(double),
            [typeof(Tape), numbers, numbers, numbers],
            typeof(Tape).Module,
            skipVisibility: true
        );
        _tape = tape;
        _code = _method.GetILGenerator();
    }

    /// <summary>The kernels to run in order. Where there is only one, it does not touch the slots.</summary>
    public static Kernel[] Compile(Tape tape)
    {
        var kernels = new Kernel[Math.Max(0, tape.Steps.Count - 1) / StepsInAKernel + 1];
        for (int k = 0; k < kernels.Length; k++)
        {
            ReadOnlySpan<Step> rest = tape.Steps.AsSpan(k * StepsInAKernel);
            kernels[k] = new TapeCompiler(tape).Emit(
                rest[..Math.Min(rest.Length, StepsInAKernel)],
                k == kernels.Length - 1
            );
        }

        return kernels;
    }

    private Kernel Emit(ReadOnlySpan<Step> steps, bool isLast)
    {
        foreach (Step step in steps)
        {
            Emit(step);
        }

        if (isLast)
        {
            Load(_tape.Objective);
        }
        else
        {
            foreach (int slot in _written.Keys)
            {
                Store(OpCodes.Ldarg_3, slot, slot);
            }

            _code.Emit(OpCodes.Ldc_R8, 0.0);
        }

        _code.Emit(OpCodes.Ret);
        return _method.CreateDelegate<Kernel>(_tape);
    }

    private void Emit(Step step)
    {
        if (step.Operation == Operation.Store)
        {
            Store(OpCodes.Ldarg_2, step.Target, step.A);
            return;
        }

        ReadOnlySpan<int> operands = [step.A, step.B, step.C];
        foreach (int operand in operands[..step.Operation.Arity()])
        {
            Load(operand);
        }

        OpCode instruction = step.Operation switch
        {
            Operation.Negate => OpCodes.Neg,
            Operation.Add => OpCodes.Add,
            Operation.Subtract => OpCodes.Sub,
            Operation.Multiply => OpCodes.Mul,
            Operation.Divide => OpCodes.Div,
            _ => OpCodes.Call,
        };
        if (instruction == OpCodes.Call)
        {
            _code.Emit(instruction, MethodOf(step.Operation));
        }
        else
        {
            _code.Emit(instruction);
        }

        _code.Emit(OpCodes.Stloc, _written[step.Target] = _code.DeclareLocal(typeof(double)));
    }

    private static MethodInfo MethodOf(Operation operation)
    {
        string name = operation.ToString();
        return typeof(Operations).GetMethod(name)
            ?? typeof(Elementary).GetMethod(name)
            ?? typeof(Math).GetMethod(name, [.. Enumerable.Repeat(typeof(double), operation.Arity())])!;
    }

    private void Load(int operand)
    {
        if (operand < 0)
        {
            _code.Emit(OpCodes.Ldc_R8, _tape.Constants[~operand]);
        }
        else if (_written.TryGetValue(operand, out LocalBuilder? local))
        {
            _code.Emit(OpCodes.Ldloc, local);
        }
        else
        {
            Address(operand < _tape.Inputs ? OpCodes.Ldarg_1 : OpCodes.Ldarg_3, operand);
            _code.Emit(OpCodes.Ldind_R8);
        }
    }

    private void Store(OpCode array, int index, int operand)
    {
        Address(array, index);
        Load(operand);
        _code.Emit(OpCodes.Stind_R8);
    }

    private void Address(OpCode array, int index)
    {
        _code.Emit(array);
        _code.Emit(OpCodes.Ldc_I4, index * sizeof(double));
        _code.Emit(OpCodes.Add);
    }
}
