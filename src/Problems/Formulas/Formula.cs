using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace IABC.Distributed.Problems;

/// <summary>
/// A model's objective and constraints, for any number of threads. It is interpreted at first, so that it starts at
/// once, and compiled in the background when it has been used enough to repay that. Both ways give the same bits.
/// </summary>
internal sealed class Formula(Tape tape)
{
    private const int EvaluationsBeforeCompiling = 2_000;

    // Machine code this long no longer fits the processor's caches, and takes many seconds to make.
    private const int MostCompiledSteps = 500_000;

    private readonly int _inputs = tape.Inputs;
    private readonly int _constraints = tape.Constraints;
    private int _interpreted;
    private Kernel[]? _kernels;
    private Kernel? _onlyKernel;

    public Tape Tape => tape;

    /// <summary>How many steps an evaluation runs.</summary>
    public int Length => tape.Steps.Count;

    /// <inheritdoc cref="CheapFunctions"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        _onlyKernel is { } kernel && x.Length == _inputs && constraints.Length >= _constraints
            ? kernel(
                ref MemoryMarshal.GetReference(x),
                ref MemoryMarshal.GetReference(constraints),
                ref Unsafe.NullRef<double>()
            )
            : EvaluateWithSlots(x, constraints);

    /// <summary>
    /// Compiles now, on this thread. One with a <see cref="VectorFold"/> spends its time there, and is not.
    /// </summary>
    public void Compile()
    {
        if (tape.Folds.Length > 0)
        {
            return;
        }

        Kernel[] kernels = TapeCompiler.Compile(tape);
        Volatile.Write(ref _kernels, kernels);
        Volatile.Write(ref _onlyKernel, kernels.Length == 1 ? kernels[0] : null);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double EvaluateWithSlots(ReadOnlySpan<double> x, Span<double> constraints)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, _inputs);
        ArgumentOutOfRangeException.ThrowIfLessThan(constraints.Length, _constraints);
        double[] slots = ArrayPool<double>.Shared.Rent(tape.Slots);
        double objective = 0;
        if (_kernels is { } kernels)
        {
            foreach (Kernel kernel in kernels)
            {
                objective = kernel(
                    ref MemoryMarshal.GetReference(x),
                    ref MemoryMarshal.GetReference(constraints),
                    ref slots[0]
                );
            }
        }
        else
        {
            objective = tape.Interpret(x, constraints, slots);
            CountTowardsCompiling();
        }

        ArrayPool<double>.Shared.Return(slots);
        return objective;
    }

    private void CountTowardsCompiling()
    {
        if (
            _interpreted < EvaluationsBeforeCompiling
            && Interlocked.Increment(ref _interpreted) == EvaluationsBeforeCompiling
            && tape.Steps.Count <= MostCompiledSteps
            && RuntimeFeature.IsDynamicCodeCompiled
        )
        {
            new Thread(Compile) { IsBackground = true, Name = "formula compiler" }.Start();
        }
    }
}
