using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace IABC.Distributed.Numerics;

/// <summary>
/// Finite vectors of objectives, kept by objective so that four are compared at once. An empty place lies at infinity.
/// </summary>
internal sealed class PointColumns(int objectives, int capacity)
{
    private const int Width = 4;

    // For each four places, their first objectives, then their second, and so on.
    private double[] _values = Empty(objectives, capacity);

    // Beyond it, all places are empty.
    private int _end;

    public static PointColumns Of(int objectives, double[][] points)
    {
        var columns = new PointColumns(objectives, points.Length);
        for (int i = 0; i < points.Length; i++)
        {
            columns.Set(i, points[i]);
        }

        return columns;
    }

    public void Set(int place, double[] point)
    {
        _end = Math.Max(_end, (place / Width + 1) * Width * objectives);
        if (_end > _values.Length)
        {
            double[] before = _values;
            before.CopyTo(_values = Empty(objectives, 2 * (place + 1)), 0);
        }

        for (int j = 0, first = FirstOf(place); j < point.Length; j++)
        {
            _values[first + Width * j] = point[j];
        }
    }

    public void Clear(int place) => _values[FirstOf(place)] = double.PositiveInfinity;

    /// <summary>Whether one of them is nowhere worse than a point.</summary>
    public bool Covers(double[] point)
    {
        for (int k = _end; k > 0;)
        {
            Vector256<double> all = Vector256<double>.AllBitsSet;
            for (int j = point.Length - 1; j >= 0; j--)
            {
                all &= Vector256.LessThanOrEqual(At(k -= Width), Vector256.Create(point[j]));
            }

            if (all.ExtractMostSignificantBits() != 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The first that is nowhere better than a point. -1 if there is none.</summary>
    public int FindCoveredBy(double[] point)
    {
        for (int k = 0, place = 0; k < _end; place += Width)
        {
            Vector256<double> all = Vector256.LessThan(At(k), Vector256.Create(double.PositiveInfinity));
            for (int j = 0; j < point.Length; j++, k += Width)
            {
                all &= Vector256.GreaterThanOrEqual(At(k), Vector256.Create(point[j]));
            }

            if (all.ExtractMostSignificantBits() is var lanes and not 0)
            {
                return place + (int)uint.TrailingZeroCount(lanes);
            }
        }

        return -1;
    }

    /// <summary>The one that falls least short of a point, and twice the square of that. -1 if there is none.</summary>
    /// <param name="point">Of at least three objectives.</param>
    public (int Place, double Square) Nearest(double[] point)
    {
        static Vector256<double> Square(Vector256<double> gap) => gap * (gap + Vector256.Abs(gap));
        var first = Vector256.Create(point[0]);
        var second = Vector256.Create(point[1]);
        var third = Vector256.Create(point[2]);
        var least = Vector256.Create(double.PositiveInfinity);
        var at = Vector256.Create(-1.0);
        var places = Vector256.Create(0.0, 1, 2, 3);
        for (int k = 0; k < _end; places += Vector256.Create((double)Width))
        {
            Vector256<double> square =
                Square(At(k) - first) + Square(At(k + Width) - second) + Square(At(k + 2 * Width) - third);
            k += 3 * Width;
            for (int j = 3; j < point.Length; j++, k += Width)
            {
                square += Square(At(k) - Vector256.Create(point[j]));
            }

            var isLess = Vector256.LessThan(square, least);
            least = Vector256.ConditionalSelect(isLess, square, least);
            at = Vector256.ConditionalSelect(isLess, places, at);
        }

        int best = 0;
        for (int lane = 1; lane < Width; lane++)
        {
            best = least[lane] < least[best] ? lane : best;
        }

        return ((int)at[best], least[best]);
    }

    private static double[] Empty(int objectives, int capacity)
    {
        var values = new double[(capacity / Width + 1) * Width * objectives];
        Array.Fill(values, double.PositiveInfinity);
        return values;
    }

    // The callers stay below the end, which lies within the array.
    private Vector256<double> At(int index) =>
        Vector256.LoadUnsafe(ref MemoryMarshal.GetArrayDataReference(_values), (nuint)index);

    private int FirstOf(int place) => place / Width * Width * objectives + place % Width;
}
