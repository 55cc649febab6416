namespace IABC.Distributed.Problems;

/// <summary>One term of a sum of squares.</summary>
/// <param name="Root">What is squared.</param>
/// <param name="Weight">What the square is multiplied by.</param>
internal readonly record struct Square(Term Root, double Weight);

/// <summary>Finds the squares in an objective that is a sum of them, and the readings in those.</summary>
internal static class SumOfSquares
{
    private const int Fewest = 3;
    private const int Most = 100_000;

    /// <summary>In their order. Weights and a root may stand around them.</summary>
    /// <returns>Also whether nothing else that varies is added to them.</returns>
    public static (Square[] Squares, bool IsPure) Of(FormulaBuilder builder, Term objective)
    {
        List<Square> found = [];
        bool isPure = true;
        var open = new Stack<(Term, double)>([(objective, 1)]);
        for (int seen = 0; open.TryPop(out (Term Term, double Weight) next); seen++)
        {
            (Term term, double weight) = Unscaled(builder, next.Term, next.Weight);
            switch (builder.PartsOf(term))
            {
                case var _ when seen + open.Count > 3 * Most:
                    return ([], false);
                case ((Operation.Add or Operation.Sqrt) and var operation, var operands):
                    isPure &= operation == Operation.Add || (found is [] && open.Count == 0);
                    Enumerable.Reverse(operands).ToList().ForEach(operand => open.Push((operand, weight)));
                    break;
                case (Operation.Multiply, [var a, var b])
                    when (Unscaled(builder, a, weight), Unscaled(builder, b, 1)) is var (one, other)
                        && one.Term == other.Term:
                    found.Add(new(one.Term, one.Factor * other.Factor));
                    break;
                default:
                    isPure &= term.IsConstant;
                    break;
            }
        }

        return found.Count is >= Fewest and <= Most ? ([.. found], isPure) : ([], false);
    }

    /// <summary>What each square compares. Empty unless they look like a fit.</summary>
    public static (double Reading, Term Fitted)[] ReadingsOf(FormulaBuilder builder, Square[] squares, int variables)
    {
        // The square of a variable is a penalty.
        (double Reading, Term Fitted)[] found =
        [
            .. squares.Select(square => DifferenceOf(builder, square.Root)).Where(each => each.Fitted.Id >= variables),
        ];
        return found.Length >= Fewest && Array.Exists(found, square => square.Reading != found[0].Reading) ? found : [];
    }

    // A reading of 0 has left no trace.
    private static (double Reading, Term Fitted) DifferenceOf(FormulaBuilder builder, Term residual) =>
        builder.PartsOf(residual) switch
        {
            (Operation.Subtract, [var fitted, { Known: { } reading }]) => (reading, fitted),
            (Operation.Subtract, [{ Known: { } reading }, var fitted]) => (reading, fitted),
            _ => (0, residual),
        };

    private static (Term Term, double Factor) Unscaled(FormulaBuilder builder, Term term, double factor)
    {
        while (true)
        {
            switch (builder.PartsOf(term))
            {
                case (Operation.Multiply, [{ Known: { } number }, var inner]):
                    (term, factor) = (inner, factor * number);
                    break;
                case ((Operation.Multiply or Operation.Divide) and var operation, [var inner, { Known: { } number }]):
                    (term, factor) = (inner, operation == Operation.Divide ? factor / number : factor * number);
                    break;
                case ((Operation.Negate or Operation.Abs) and var operation, [var inner]):
                    (term, factor) = (inner, operation == Operation.Negate ? -factor : factor);
                    break;
                default:
                    return (term, factor);
            }
        }
    }
}
