using System.Globalization;
using System.Runtime.CompilerServices;

namespace IABC.Distributed.Problems;

/// <summary>
/// One step of a formula, grouped by the number of operands. Beyond plain arithmetic, each is the method of its name in
/// <see cref="Operations"/>, <see cref="Elementary"/> or <see cref="Math"/>, whichever has it first.
/// </summary>
internal enum Operation : byte
{
    /// <summary>Writes its operand to a constraint.</summary>
    Store,

    /// <summary>The value of the tape's <see cref="VectorFold"/> whose index is its operand.</summary>
    Fold,
    IsNaN,
    Negate,
    Abs,
    Sqrt,
    Cbrt,
    Exp,
    Log,
    Log10,
    Log2,
    Floor,
    Ceiling,
    Sign,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,

    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Pow,
    Atan2,
    Min,
    Max,
    RoundTo,
    TruncateTo,
    Precision,
    Less,
    LessOrEqual,
    Equal,

    Select,
}

/// <summary>
/// What each operation computes. True is 1 and false is 0; a comparison with NaN has the answer NaN, so that no
/// failure is hidden.
/// </summary>
internal static class Operations
{
    public static int Arity(this Operation operation)
    {
        if (operation < Operation.Add)
        {
            return 1;
        }

        return operation < Operation.Select ? 2 : 3;
    }

    public static double Apply(Operation operation, double a, double b, double c) =>
        operation switch
        {
            Operation.IsNaN => IsNaN(a),
            Operation.Negate => -a,
            Operation.Abs => Math.Abs(a),
            Operation.Sqrt => Math.Sqrt(a),
            Operation.Cbrt => Elementary.Cbrt(a),
            Operation.Exp => Elementary.Exp(a),
            Operation.Log => Elementary.Log(a),
            Operation.Log10 => Elementary.Log10(a),
            Operation.Log2 => Elementary.Log2(a),
            Operation.Floor => Math.Floor(a),
            Operation.Ceiling => Math.Ceiling(a),
            Operation.Sign => Sign(a),
            Operation.Sin => Elementary.Sin(a),
            Operation.Cos => Elementary.Cos(a),
            Operation.Tan => Elementary.Tan(a),
            Operation.Asin => Elementary.Asin(a),
            Operation.Acos => Elementary.Acos(a),
            Operation.Atan => Elementary.Atan(a),
            Operation.Sinh => Elementary.Sinh(a),
            Operation.Cosh => Elementary.Cosh(a),
            Operation.Tanh => Elementary.Tanh(a),
            Operation.Asinh => Elementary.Asinh(a),
            Operation.Acosh => Elementary.Acosh(a),
            Operation.Atanh => Elementary.Atanh(a),
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Remainder => Remainder(a, b),
            Operation.Pow => Elementary.Pow(a, b),
            Operation.Atan2 => Elementary.Atan2(a, b),
            Operation.Min => Min(a, b),
            Operation.Max => Max(a, b),
            Operation.RoundTo => RoundTo(a, b),
            Operation.TruncateTo => TruncateTo(a, b),
            Operation.Precision => Precision(a, b),
            Operation.Less => Less(a, b),
            Operation.LessOrEqual => LessOrEqual(a, b),
            Operation.Equal => Equal(a, b),
            Operation.Select => Select(a, b, c),
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    public static double IsNaN(double a) => double.IsNaN(a) ? 1 : 0;

    public static double Sign(double a)
    {
        if (a > 0)
        {
            return 1;
        }

        return a < 0 ? -1 : a;
    }

    /// <summary>Has the sign of <paramref name="a"/>, as C's fmod.</summary>
    public static double Remainder(double a, double b) => a % b;

    /// <summary>
    /// Not <see cref="Math.Min(double, double)"/>: given a constant zero, the JIT's form of that may return the other
    /// zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Min(double a, double b) => a < b || double.IsNaN(a) ? a : b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(double a, double b) => a > b || double.IsNaN(a) ? a : b;

    /// <summary>Rounds to decimal places, halves away from zero.</summary>
    public static double RoundTo(double a, double places) => ToPlaces(a, places, MidpointRounding.AwayFromZero);

    public static double TruncateTo(double a, double places) => ToPlaces(a, places, MidpointRounding.ToZero);

    /// <summary>Rounds to significant digits.</summary>
    public static double Precision(double a, double digits)
    {
        if (double.IsNaN(digits))
        {
            return digits;
        }

        return digits is < 1 or > 17
            ? a
            : double.Parse(
                a.ToString($"E{(int)digits - 1}", CultureInfo.InvariantCulture),
                CultureInfo.InvariantCulture
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Less(double a, double b)
    {
        if (a < b)
        {
            return 1;
        }

        return a >= b ? 0 : double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double LessOrEqual(double a, double b)
    {
        if (a <= b)
        {
            return 1;
        }

        return a > b ? 0 : double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Equal(double a, double b)
    {
        if (a == b)
        {
            return 1;
        }

        return a < b || a > b ? 0 : double.NaN;
    }

    /// <summary>Both branches have been computed; a NaN in the one not taken does no harm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Select(double condition, double then, double otherwise)
    {
        if (condition == 0)
        {
            return otherwise;
        }

        return double.IsNaN(condition) ? condition : then;
    }

    private static double ToPlaces(double a, double places, MidpointRounding rule)
    {
        if (places == 0)
        {
            return Math.Round(a, rule);
        }

        double scale = Elementary.Pow(10, Math.Min(Math.Truncate(Math.Abs(places)), 308));
        if (places < 0)
        {
            return Math.Round(a / scale, rule) * scale;
        }

        return Math.Abs(a * scale) >= Limits.WholeNumber ? a : Math.Round(a * scale, rule) / scale;
    }
}
