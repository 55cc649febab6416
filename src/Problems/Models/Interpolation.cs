namespace IABC.Distributed.Problems;

/// <summary>
/// interp(x, xs, ys): the straight line between the two points around x. Outside them it has no value.
/// </summary>
internal sealed class Interpolation(ExpressionLexer lexer, Scope scope, Lookup lookup)
{
    private const int StepsOfASegment = 10;

    private readonly FormulaBuilder _builder = scope.Builder;

    // A comprehension asks for the same arrays many times.
    private readonly Dictionary<Collection, (Term[] Terms, double[]? Known)> _arrays = [];
    private readonly HashSet<double[]> _ordered = [];

    public Value At(Term x, Value across, Value up, int position)
    {
        if (_builder.IsMuted)
        {
            return default;
        }

        ((Term[] xs, double[]? known), (Term[] ys, _)) = (ArrayOf(across, position), ArrayOf(up, position));
        if (xs.Length != ys.Length || xs.Length < 2)
        {
            throw lexer.Error(
                $"interp needs two arrays of one length, at least 2, not of {xs.Length} and {ys.Length},",
                "",
                position
            );
        }

        int sign = known is null ? 0 : SignOf(known, position);
        if (known is not null && x.Known is { } place)
        {
            int after = Array.BinarySearch(known, place, Comparer<double>.Create((a, b) => sign * a.CompareTo(b)));
            return after >= 0 ? new(ys[after])
                : ~after > 0 && ~after < xs.Length ? new(Line(~after - 1))
                : throw lexer.Error(
                    $"{Words.Exact(place)} is outside the curve of interp, which goes from {Words.Exact(known[0])} to "
                        + $"{Words.Exact(known[^1])},",
                    "",
                    position
                );
        }

        // The first segment that holds x counts.
        scope.Spend(StepsOfASegment * xs.Length, lexer);
        Term result = Term.Of(double.NaN);
        for (int i = xs.Length - 2; i >= 0; i--)
        {
            Term within = _builder.And(
                _builder.Apply(Operation.LessOrEqual, _builder.Apply(Operation.Min, xs[i], xs[i + 1]), x),
                _builder.Apply(Operation.LessOrEqual, x, _builder.Apply(Operation.Max, xs[i], xs[i + 1]))
            );
            result = _builder.Select(within, Line(i), result);
        }

        return new(result);

        Term Line(int i)
        {
            Term share = _builder.Apply(Operation.Divide, Less(x, xs[i]), Less(xs[i + 1], xs[i]));
            return _builder.Apply(
                Operation.Add,
                ys[i],
                _builder.Apply(Operation.Multiply, share, Less(ys[i + 1], ys[i]))
            );
        }
    }

    private Term Less(Term a, Term b) => _builder.Apply(Operation.Subtract, a, b);

    private int SignOf(double[] xs, int position)
    {
        int sign = xs[^1] > xs[0] ? 1 : -1;
        return
            _ordered.Add(xs)
            && Enumerable.Range(1, xs.Length - 1).FirstOrDefault(i => !(sign * (xs[i] - xs[i - 1]) > 0))
                is var at
                    and > 0
            ? throw lexer.Error(
                $"the first array of interp must only rise, or only fall, but goes from {Words.Exact(xs[at - 1])} to "
                    + $"{Words.Exact(xs[at])},",
                "",
                position
            )
            : sign;
    }

    private (Term[], double[]?) ArrayOf(Value value, int position)
    {
        Collection members = value.Members
            ?? throw lexer.Error("interp takes a number and two arrays", "Write interp(x, xs, ys).", position);
        if (!_arrays.TryGetValue(members, out (Term[], double[]?) array))
        {
            List<Term> terms = [];
            _arrays[members] = array = lookup.AddNumbers(value, terms) is { Error: { } gap }
                ? throw gap
                : (
                    [.. terms],
                    terms.TrueForAll(term => term.IsConstant) ? [.. terms.Select(term => term.Number)] : null
                );
        }

        return array;
    }
}
