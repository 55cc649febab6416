global using Doubles = System.Runtime.Intrinsics.Vector256<double>;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Four coordinates at a time. The width is fixed, not the machine's, and nothing is summed across lanes or fused,
/// so every processor gives the bits of the plain loop.
/// </summary>
internal static class Simd
{
    public const int Width = 4;
    private const uint AllLanes = 0b1111;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Load(ref double row, int j) => Vector256.LoadUnsafe(ref row, (uint)j);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Doubles value, ref double row, int j) => value.StoreUnsafe(ref row, (uint)j);

    /// <summary>
    /// Per coordinate: <paramref name="then"/> where value &lt; limit, else <paramref name="otherwise"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles IfBelow(Doubles value, double limit, Doubles then, Doubles otherwise) =>
        Vector256.ConditionalSelect(Vector256.LessThan(value, Vector256.Create(limit)), then, otherwise);

    /// <summary>Two draws of U[0,1) for each coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Draw(RandomSource random, out Doubles a, out Doubles b) =>
        Uniforms(ref random.Take(Width), out a, out b);

    /// <summary>The same from the upper and the lower 32 bits of four random words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Uniforms(ref ulong first, out Doubles a, out Doubles b)
    {
        // The bits become the top of the mantissa of a number in [1,2).
        Vector256<ulong> words = Vector256.LoadUnsafe(ref first);
        Vector256<ulong> one = Doubles.One.AsUInt64();
        Vector256<ulong> top = Vector256.Create(0xFFFFFFFFUL << 20);
        a = (((words >>> 12) & top) | one).AsDouble() - Doubles.One;
        b = (((words << 20) & top) | one).AsDouble() - Doubles.One;
    }

    /// <summary>U[0,1) as U[−1,1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Signed(Doubles u) => u + u - Doubles.One;

    /// <summary>U[0,1) as U[−½,½).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Centred(Doubles u) => u - Vector256.Create(0.5);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(ref double from, ref double to, int stride)
    {
        for (int j = 0; j < stride; j += Width)
        {
            Store(Load(ref from, j), ref to, j);
        }
    }

    /// <summary>Copies a row, reflecting each coordinate that is outside its bounds.</summary>
    /// <returns>Whether all are now inside.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Reflect(ref double from, ref double to, ref double lower, ref double upper, int stride)
    {
        Doubles inside = Doubles.AllBitsSet;
        for (int j = 0; j < stride; j += Width)
        {
            Doubles x = Load(ref from, j);
            Doubles l = Load(ref lower, j);
            Doubles u = Load(ref upper, j);
            x = Vector256.ConditionalSelect(
                Vector256.LessThan(x, l),
                l + l - x,
                Vector256.ConditionalSelect(Vector256.GreaterThan(x, u), u + u - x, x)
            );
            inside &= Vector256.GreaterThanOrEqual(x, l) & Vector256.LessThanOrEqual(x, u);
            Store(x, ref to, j);
        }

        return inside.ExtractMostSignificantBits() == AllLanes;
    }
}
