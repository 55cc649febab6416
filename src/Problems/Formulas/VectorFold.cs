using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;

namespace IABC.Distributed.Problems;

/// <summary>
/// A sum, product, minimum or maximum of many terms of a few shapes. Each operation runs over a block of rows at a
/// time, and the terms are then folded in their order, so the bits are those of the steps written out.
/// </summary>
/// <param name="Operation">Joins the terms.</param>
/// <param name="Rows">How many terms there are.</param>
/// <param name="Groups">The terms of each shape.</param>
/// <param name="Operands">The values that are the same in all rows of a group, as the operands of a step.</param>
internal sealed record VectorFold(Operation Operation, int Rows, VectorFold.Group[] Groups, int[] Operands)
{
    private const int Block = 128;

    private readonly int _mostNodes = Groups.Max(group => group.Nodes.Length);

    public double Evaluate(Tape tape, Span<double> slots)
    {
        double[] room = ArrayPool<double>.Shared.Rent(_mostNodes * Block + Rows);
        Span<double> terms = room.AsSpan(_mostNodes * Block, Rows);
        foreach ((int[] rows, Node[] nodes) in Groups)
        {
            for (int k = 0; k < nodes.Length; k++)
            {
                if (nodes[k].Operand is { } operand)
                {
                    BlockOf(room, k).Fill(tape.Read(Operands[operand], slots));
                }
            }

            for (int first = 0; first < rows.Length; first += Block)
            {
                int count = Math.Min(Block, rows.Length - first);
                Span<double> values = Compute(nodes, room, first, count);
                for (int i = 0; i < count; i++)
                {
                    terms[rows[first + i]] = values[i];
                }
            }
        }

        double result = terms[0];
        foreach (double term in terms[1..])
        {
            result = Operation == Operation.Add ? result + term : Operations.Apply(Operation, result, term, term);
        }

        ArrayPool<double>.Shared.Return(room);
        return result;
    }

    private static Span<double> BlockOf(double[] room, int node) => room.AsSpan(node * Block, Block);

    private static Span<Vector<double>> VectorsOf(double[] room, int node) =>
        MemoryMarshal.Cast<double, Vector<double>>(BlockOf(room, node));

    private static Span<double> Compute(Node[] nodes, double[] room, int first, int count)
    {
        for (int k = 0; k < nodes.Length; k++)
        {
            nodes[k].Column?.AsSpan(first, count).CopyTo(BlockOf(room, k));
            if (nodes[k].Step is { Operation: >= Operation.Add and <= Operation.Divide } arithmetic)
            {
                ApplyToVectors(arithmetic, room, k, count);
            }
            else if (nodes[k].Step is { } step)
            {
                ApplyToEach(step, room, k, count);
            }
        }

        return BlockOf(room, nodes.Length - 1);
    }

    // The lanes past the count hold anything, and are never read.
    private static void ApplyToVectors(Step step, double[] room, int node, int count)
    {
        Span<Vector<double>> a = VectorsOf(room, step.A);
        Span<Vector<double>> b = VectorsOf(room, step.B);
        Span<Vector<double>> result = VectorsOf(room, node);
        for (int i = 0; i * Vector<double>.Count < count; i++)
        {
            result[i] = step.Operation switch
            {
                Operation.Add => a[i] + b[i],
                Operation.Subtract => a[i] - b[i],
                Operation.Multiply => a[i] * b[i],
                _ => a[i] / b[i],
            };
        }
    }

    private static void ApplyToEach(Step step, double[] room, int node, int count)
    {
        Span<double> a = BlockOf(room, step.A);
        Span<double> b = BlockOf(room, step.B);
        Span<double> c = BlockOf(room, step.C);
        Span<double> result = BlockOf(room, node);
        for (int i = 0; i < count; i++)
        {
            result[i] = step.Operation switch
            {
                Operation.Negate => -a[i],
                Operation.Exp => Elementary.Exp(a[i]),
                _ => Operations.Apply(step.Operation, a[i], b[i], c[i]),
            };
        }
    }

    /// <summary>
    /// One of three: an index into the operands, a constant for each row, or a step on earlier nodes.
    /// </summary>
    internal readonly record struct Node(int? Operand, double[]? Column, Step? Step);

    /// <summary>The terms in these rows are each the last node.</summary>
    internal sealed record Group(int[] Rows, Node[] Nodes);
}
