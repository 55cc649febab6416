namespace IABC.Distributed.Problems;

/// <summary>Gives each variable of an .nl file a box to search, whether or not the file bounds it.</summary>
internal static class NlVariables
{
    // The first box reaches this many times the start's size, or 1, to each open side.
    private const double FirstReach = 10;

    // A derived bound this many reaches away says little about where the answer is, and is not used.
    private const double FarthestDerived = 1e4;

    private enum BoundsOrigin
    {
        Stated,
        Derived,
        Guessed,
    }

    /// <summary>How far the first box reaches from a point, on a side that has no bound.</summary>
    public static double FirstReachAt(double centre) => Math.Ceiling(FirstReach * Math.Max(1, Math.Abs(centre)));

    public static Variable[] Of(
        TextFile file,
        NlHeader header,
        NlSegments segments,
        string[] names,
        List<string> notes
    )
    {
        Interval[] stated =
        [
            .. segments.Bounds.Select(
                (bound, j) =>
                    header.IsBinary(j)
                        ? new(Math.Max(0, bound.Range.Lower), Math.Min(1, bound.Range.Upper))
                        : bound.Range
            ),
        ];
        foreach ((int j, (double lower, double upper)) in stated.Index())
        {
            if (header.IsInteger(j) ? Math.Ceiling(lower) > Math.Floor(upper) : lower > upper)
            {
                (string from, string to) = (Words.Exact(lower), Words.Exact(upper));
                string cause =
                    lower > upper
                        ? $"has its lower bound {from} above its upper bound {to}"
                        : $"is an integer, but no whole number lies between {from} and {to}";
                string message = file.Error(
                    segments.Bounds[j].Line,
                    $"variable {Words.Quote(names[j])} {cause}."
                ).Message;
                throw new InputException(message) { ProvesInfeasible = true };
            }
        }

        Interval[] implied = [.. stated];
        if (stated.Any(range => IsOpen(-range.Lower) || IsOpen(range.Upper)))
        {
            LinearBounds.Tighten(implied, [.. LinearConstraints(segments)]);
        }

        (Variable Variable, BoundsOrigin Origin)[] all =
        [
            .. names.Select(
                (name, j) =>
                    file.At(segments.Bounds[j].Line, () =>
                        Create(name, header.IsInteger(j), stated[j], implied[j], segments.Starts[j])
                    )
            ),
        ];
        Note(BoundsOrigin.Derived, "Missing bounds were derived from the linear constraints:");
        Note(
            BoundsOrigin.Guessed,
            "For want of bounds, the search starts in a box that grows when "
                + "the best point nears its edge, and may miss a better point far outside it:"
        );
        return [.. all.Select(entry => entry.Variable)];

        void Note(BoundsOrigin origin, string lead)
        {
            const int Shown = 5;
            if (all.Where(entry => entry.Origin == origin).Select(entry => entry.Variable).ToArray() is [_, ..] which)
            {
                IEnumerable<string> shown = which
                    .Take(Shown)
                    .Select(v => $"{Words.Printable(v.Name)} in [{Brief(v.Min)}, {Brief(v.Max)}]");
                string rest = which.Length > Shown ? $" and {Words.Grouped(which.Length - Shown)} more" : "";
                notes.Add($"{lead} {string.Join(", ", shown)}{rest}.");
            }
        }
    }

    // Modellers write 1e20 and the like for no bound.
    private static bool IsOpen(double upper) => upper >= Limits.WholeNumber;

    private static IEnumerable<LinearConstraint> LinearConstraints(NlSegments segments)
    {
        foreach ((NlRow row, Interval range) in segments.Constraints.Zip(segments.Ranges))
        {
            if (row.Linear is { } terms && row.Expression!.Value.Known is { } constant)
            {
                yield return new(
                    [.. terms.Where(term => term.Coefficient != 0)],
                    new(range.Lower - constant, range.Upper - constant)
                );
            }
        }
    }

    // The limits stay as the file states them: a point is checked against those and the constraints' tolerances, never
    // against a derived bound.
    private static (Variable, BoundsOrigin) Create(
        string name,
        bool isInteger,
        Interval stated,
        Interval implied,
        double? start
    )
    {
        bool openBelow = IsOpen(-stated.Lower);
        bool openAbove = IsOpen(stated.Upper);
        double lower = openBelow ? implied.Lower : stated.Lower;
        double upper = openAbove ? implied.Upper : stated.Upper;
        if (isInteger)
        {
            // A derived bound may have missed a whole number by rounding. If it leaves none, the constraints will say
            // so.
            lower = Math.Ceiling(openBelow ? Math.Min(lower - 1e-6, Math.Floor(upper)) : lower) + 0.0;
            upper = openAbove ? Math.Max(Math.Floor(upper + 1e-6), lower) : Math.Floor(upper);
        }

        double centre = Math.Clamp(start ?? 0, lower, upper);
        double reach = FirstReachAt(centre);
        double largest = isInteger ? Limits.WholeNumber : Limits.Bound;
        double min =
            openBelow && centre - lower > FarthestDerived * reach
                ? Math.Max(Math.Floor(centre) - reach, -largest)
                : lower;
        double max =
            openAbove && upper - centre > FarthestDerived * reach
                ? Math.Min(Math.Ceiling(centre) + reach, largest)
                : upper;
        var variable = new Variable(
            name,
            isInteger ? VariableKind.Whole : VariableKind.Continuous,
            min + 0.0,
            max + 0.0,
            0,
            [],
            start is null ? null : centre
        )
        {
            LowerLimit = openBelow ? stated.Lower : min + 0.0,
            UpperLimit = openAbove ? stated.Upper : max + 0.0,
        };
        if (min != lower || max != upper)
        {
            return (variable, BoundsOrigin.Guessed);
        }

        return (variable, openBelow || openAbove ? BoundsOrigin.Derived : BoundsOrigin.Stated);
    }

    private static string Brief(double bound) => Words.Exact(Digits.Round(bound, 6));
}
