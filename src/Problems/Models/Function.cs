namespace IABC.Distributed.Problems;

/// <summary>
/// A function that formulas may call, with so many arguments, or with at least so many if it takes a list.
/// </summary>
internal sealed record Function(
    int Arguments,
    Func<FormulaBuilder, ReadOnlySpan<Term>, Term> Build,
    bool TakesList = false
)
{
    public static readonly Dictionary<string, Function> ByName = new(StringComparer.OrdinalIgnoreCase)
    {
        ["sqrt"] = Plain(Operation.Sqrt),
        ["cbrt"] = Plain(Operation.Cbrt),
        ["pow"] = Plain(Operation.Pow),
        ["exp"] = Plain(Operation.Exp),
        ["log"] = Plain(Operation.Log),
        ["ln"] = Plain(Operation.Log),
        ["log10"] = Plain(Operation.Log10),
        ["log2"] = Plain(Operation.Log2),
        ["abs"] = Plain(Operation.Abs),
        ["sign"] = Plain(Operation.Sign),
        ["min"] = Plain(Operation.Min) with { TakesList = true },
        ["max"] = Plain(Operation.Max) with { TakesList = true },
        ["floor"] = Plain(Operation.Floor),
        ["ceil"] = Plain(Operation.Ceiling),
        ["round"] = new(1, (f, t) => f.Apply(Operation.RoundTo, t[0], f.Constant(0))),
        ["mod"] = Plain(Operation.Remainder),
        ["sin"] = Plain(Operation.Sin),
        ["cos"] = Plain(Operation.Cos),
        ["tan"] = Plain(Operation.Tan),
        ["cot"] = Reciprocal(Operation.Tan),
        ["sec"] = Reciprocal(Operation.Cos),
        ["csc"] = Reciprocal(Operation.Sin),
        ["asin"] = Plain(Operation.Asin),
        ["acos"] = Plain(Operation.Acos),
        ["atan"] = Plain(Operation.Atan),
        ["arcsin"] = Plain(Operation.Asin),
        ["arccos"] = Plain(Operation.Acos),
        ["arctan"] = Plain(Operation.Atan),
        ["atan2"] = Plain(Operation.Atan2),
        ["sinh"] = Plain(Operation.Sinh),
        ["cosh"] = Plain(Operation.Cosh),
        ["tanh"] = Plain(Operation.Tanh),
        ["asinh"] = Plain(Operation.Asinh),
        ["acosh"] = Plain(Operation.Acosh),
        ["atanh"] = Plain(Operation.Atanh),
        ["if"] = new(3, (f, t) => f.Select(t[0], t[1], t[2])),
    };

    private static Function Plain(Operation operation) =>
        operation.Arity() == 1 ? new(1, (f, t) => f.Apply(operation, t[0])) : new(2, (f, t) => f.Fold(operation, t));

    private static Function Reciprocal(Operation operation) =>
        new(1, (f, t) => f.Apply(Operation.Divide, f.Constant(1), f.Apply(operation, t[0])));
}
