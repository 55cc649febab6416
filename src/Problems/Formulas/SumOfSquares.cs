namespace IABC.Distributed.Problems;

/// <summary>Finds the readings in an objective that is a sum of squares, and what is fitted to each.</summary>
internal static class SumOfSquares
{
    private const int Fewest = 3;
    private const int Most = 100_000;

    /// <summary>
    /// In their order. Weights, a root and other summands may stand around them. Empty if it is no such sum.
    /// </summary>
    public static (double Reading, Term Fitted)[] Of(FormulaBuilder builder, Term objective, int variables)
    {
        List<(double Reading, Term Fitted)> found = [];
        var open = new Stack<Term>([objective]);
        for (int seen = 0; open.TryPop(out Term term); seen++)
        {
            switch (builder.PartsOf(Unscaled(builder, term)))
            {
                case var _ when seen + open.Count > 3 * Most:
                    return [];
                case (Operation.Add or Operation.Sqrt, var operands):
                    Enumerable.Reverse(operands).ToList().ForEach(open.Push);
                    break;
                case (Operation.Multiply, [var a, var b]) when a == b && !a.IsConstant:
                    found.Add(DifferenceOf(builder, Unscaled(builder, a)));
                    break;
            }
        }

        // The square of a variable is a penalty.
        found.RemoveAll(square => square.Fitted.Id < variables);
        return found.Count is >= Fewest and <= Most && found.Exists(square => square.Reading != found[0].Reading)
            ? [.. found]
            : [];
    }

    // A reading of 0 has left no trace.
    private static (double, Term) DifferenceOf(FormulaBuilder builder, Term residual) =>
        builder.PartsOf(residual) switch
        {
            (Operation.Subtract, [var fitted, { Known: { } reading }]) => (reading, fitted),
            (Operation.Subtract, [{ Known: { } reading }, var fitted]) => (reading, fitted),
            _ => (0, residual),
        };

    private static Term Unscaled(FormulaBuilder builder, Term term)
    {
        while (true)
        {
            switch (builder.PartsOf(term))
            {
                case (Operation.Multiply, [{ IsConstant: true }, var inner]):
                    term = inner;
                    break;
                case (Operation.Multiply or Operation.Divide, [var inner, { IsConstant: true }]):
                    term = inner;
                    break;
                case (Operation.Negate or Operation.Abs, [var inner]):
                    term = inner;
                    break;
                default:
                    return term;
            }
        }
    }
}
