namespace IABC.Distributed.Problems;

/// <summary>
/// What one formula does with names and collections. A member that variables choose becomes a chain of conditions over
/// all that they might choose. While the builder is muted, nothing is checked.
/// </summary>
internal sealed class Lookup(ExpressionLexer lexer, Scope scope)
{
    private const int MostListed = 8;
    private const string TestAdvice = "Fill it in, or take the cells one by one and test each with isnan.";

    private readonly FormulaBuilder _builder = scope.Builder;

    /// <summary>The name of the array or the choice that was last read, for messages.</summary>
    public string Subject { get; set; } = "";

    private string Quoted => Words.Quote(Subject);

    public Term Number(Value value) =>
        value switch
        {
            { Gap: { } gap } when !_builder.IsMuted => throw Refusal(gap),
            _ when value.IsNumber || _builder.IsMuted => value.Term,
            { Members: { } members } => throw lexer.Error($"{Quoted} is an array, not one number,", members.Advice),
            { Term.IsConstant: true } => throw lexer.Error(
                $"the text {Words.Quote(NameOf(value))} is not a number",
                "A formula goes under [define], and a number has no quotes, unit or grouping."
            ),
            _ => throw lexer.Error(
                $"{Quoted} is a choice, not a number,",
                $"Compare it with == '{Words.Printable(value.Choices!.Names[0])}', or look a number up in a table "
                    + "under [data], as in density[material]."
            ),
        };

    /// <summary>The first gap among the operands of an operation, whose result is that gap again.</summary>
    public Value? GapAmong(params ReadOnlySpan<Value> operands)
    {
        foreach (Value operand in operands)
        {
            if (operand.Gap is not null && !_builder.IsMuted)
            {
                return operand;
            }
        }

        return null;
    }

    /// <summary>Ties a gap that has just been looked up to its place in the formula.</summary>
    /// <param name="gap">The gap.</param>
    /// <param name="start">The position of the look-up, which ends at the lexer's token.</param>
    public Gap Placed(Gap gap, int start)
    {
        string cell = lexer.Since(start);
        return Placed(
            gap,
            lexer.Indices.Count > 0
                ? $"To skip such rows, give every range over them in the model the condition \"if !isnan({cell})\"."
                : $"Fill it in, or replace it as in \"if(isnan({cell}), 0, {cell})\".",
            start
        );
    }

    /// <summary>A constant that can serve as an index or a size.</summary>
    public long Whole(Value value, string what) =>
        Number(value).Known switch
        {
            _ when _builder.IsMuted => 1,
            null => throw lexer.Error($"{what} must not depend on variables"),
            { } number when double.IsInteger(number) && Math.Abs(number) <= Limits.WholeNumber => (long)number,
            { } number => throw lexer.Error($"{what} is {Words.Exact(number)}, not a whole number of up to 15 digits,"),
        };

    /// <summary>
    /// Whether a gap or a data file's text is a missing value; null for any other. In a column with no number a word
    /// such as NA is a text, as it may be a name.
    /// </summary>
    public static bool? IsMissing(Value value) =>
        value.Gap is not null ? true
        : value is { Choices.IsFromFile: true, Term.IsConstant: true } ? CsvNumbers.IsGap(NameOf(value))
        : null;

    public Term Equal(Value a, Value b)
    {
        if (a.Choices is null || b.Choices is null || _builder.IsMuted)
        {
            return _builder.Apply(Operation.Equal, Number(a), Number(b));
        }

        if (a.Choices == b.Choices)
        {
            return _builder.Apply(Operation.Equal, a.Term, b.Term);
        }

        (a, b) = a.Term.IsConstant ? (a, b) : (b, a);
        if (a.Term.IsConstant && !b.Term.IsConstant && !b.Choices!.Names.Contains(NameOf(a)))
        {
            throw lexer.Error($"{Words.Quote(NameOf(a))} is not among the choices", Known(NameOf(a), b.Choices.Names));
        }

        return Number(Select([.. CasesOf(a).Select(c => (c.When, new Value(Is(b, c.Name))))]));
    }

    public Value If(Term condition, Value then, Value otherwise) =>
        condition.Known switch
        {
            0 => otherwise,
            > 0 or < 0 => then,
            _ when then.Choices is not null && otherwise.Choices is not null && !_builder.IsMuted => Select([
                (condition, then),
                (Term.Of(1), otherwise),
            ]),
            _ => new(_builder.Select(condition, Case(then), Case(otherwise))),
        };

    /// <summary>The member of a collection at an index or a name.</summary>
    public Value Member(Value of, Value key, string name)
    {
        if (_builder.IsMuted)
        {
            return default;
        }

        Collection all =
            of.Members ?? throw lexer.Error($"{Words.Quote(name)} has no {(key.IsNumber ? "such index" : "members")}");
        if (key.Choices is not null)
        {
            return Select([.. CasesOf(key).Select(c => (c.When, Named(all, c.Name, name)))]);
        }

        if (Number(key).IsConstant)
        {
            long index = Whole(key, "an index");
            Value member = At(all, index, name);
            return member.Flaw is Total && !IsRunning(index) ? member with { Flaw = null } : Reading(member);
        }

        return Select([
            .. Enumerable
                .Range(0, all.Count)
                .Select(i => all.First + i)
                .Select(i => (_builder.Apply(Operation.Equal, key.Term, Term.Of(i)), Reading(At(all, i, name)))),
        ]);
    }

    /// <summary>How many members a collection has along a dimension, counted from 1.</summary>
    public Value Size(Value of, long dimension)
    {
        for (; dimension > 1 && of.Members is { } outer; dimension--)
        {
            of = Cell(() => outer.Members.FirstOrDefault())!.Value;
        }

        return _builder.IsMuted || (of.Members is not null && dimension == 1)
            ? Value.Of(of.Members?.Count ?? 0)
            : throw lexer.Error("size needs an array, and a dimension that it has,");
    }

    /// <summary>Adds a number, or all those of a collection, row by row, up to the first gap.</summary>
    /// <param name="value">The number or the collection.</param>
    /// <param name="terms">Where to add them.</param>
    /// <param name="written">How the formula spells the collection, if that is known.</param>
    /// <returns>That gap, if there is one.</returns>
    public Gap? AddNumbers(Value value, List<Term> terms, string? written = null)
    {
        if (GapAmong(value)?.Gap is { } gap)
        {
            return Placed(gap, TestAdvice);
        }

        if (value.Members is not { } all || _builder.IsMuted)
        {
            terms.Add(Number(value));
            return null;
        }

        scope.Spend(all.Count, lexer);
        using IEnumerator<Value> members = all.Members.GetEnumerator();
        while (Cell(() => members.MoveNext() ? members.Current : null) is { } member)
        {
            Gap? found =
                member.Gap is { } own && written is not null
                    ? Placed(own, RangeAdvice(written))
                    : AddNumbers(Reading(member), terms);
            if (found is not null)
            {
                return found;
            }
        }

        return null;
    }

    private static string NameOf(Value constant) => constant.Choices!.Names[(int)constant.Term.Number - 1];

    private static string Known(string name, IEnumerable<string> names)
    {
        string[] first =
        [
            .. names.Take(MostListed + 1).Select((known, i) => i < MostListed ? Words.Quote(known) : "..."),
        ];
        return (Words.DidYouMean(name, names), first) switch
        {
            ([_, ..] guess, _) => guess,
            (_, []) => "Its members have numbers, not names.",
            _ => $"There are {string.Join(", ", first)}.",
        };
    }

    private Gap Placed(Gap gap, string advice, int? position = null) =>
        gap with { Error = gap.Error ?? lexer.Error($"{gap.Cause}, and is used", advice, position) };

    private InputException Refusal(Gap gap) => Placed(gap, TestAdvice).Error!;

    private string RangeAdvice(string array)
    {
        string k = "k";
        while (scope.Has(k) || lexer.Indices.Exists(index => index.Name == k))
        {
            k += "k";
        }

        return $"To skip such rows, write \"{array}[{k}] for {k} in 1..size({array}) if !isnan({array}[{k}])\".";
    }

    private bool IsRunning(long index) => lexer.Indices.Exists(running => running.Value == index);

    // One of several members that a formula treats alike.
    private Value Reading(Value member) =>
        member.Flaw is Total total ? throw lexer.Error($"{total.Cause}, and is used", Total.Advice) : member;

    // What the variables may choose. Whether isnan will see a gap here cannot be told before they do.
    private Term Case(Value value) => value.Gap is not null && scope.ExpectsGaps ? value.Term : Number(value);

    private Value At(Collection all, long index, string name) =>
        Cell(() => all.At(index))
        ?? throw lexer.Error(
            $"{Words.Quote(name)} has no index {index}",
            all switch
            {
                NamedValues => all.Advice,
                { Count: 0 } => "It has no members.",
                _ when index >= all.First && index - all.First < all.Count =>
                    "The condition of its definition leaves that one out, so give this range the same condition.",
                _ => $"There it runs from {all.First} to {all.First + all.Count - 1}.",
            }
        );

    private Value Named(Collection all, string key, string name) =>
        Cell(() => all.Named(key))
        ?? throw lexer.Error($"{Words.Quote(name)} has no {Words.Quote(key)}", Known(key, all.Names));

    private Value? Cell(Func<Value?> read)
    {
        try
        {
            return read();
        }
        catch (BadCellException e)
        {
            throw lexer.Error($"{e.Message}, and is used", e.Advice);
        }
    }

    private IEnumerable<(Term When, string Name)> CasesOf(Value choice) =>
        choice.Term.IsConstant
            ? [(Term.Of(1), NameOf(choice))]
            : choice.Choices!.Names.Select(
                (name, i) => (_builder.Apply(Operation.Equal, choice.Term, Term.Of(i + 1)), name)
            );

    private Term Is(Value choice, string name) =>
        _builder.Apply(Operation.Equal, choice.Term, Term.Of(Array.IndexOf(choice.Choices!.Names, name) + 1));

    // The value of the first case that holds, or NaN.
    private Value Select((Term When, Value Then)[] cases)
    {
        if (cases is [({ Known: 1 }, var only), ..])
        {
            return only;
        }

        scope.Spend(4L * cases.Length, lexer);
        if (cases.Length > 0 && cases.All(c => c.Then.Members is not null))
        {
            return Value.Of(new Selection(this, cases));
        }

        if (cases.Length == 0 || cases.Any(c => c.Then.Choices is null))
        {
            Gap? gap = Array.Find(cases, c => c.Then.Gap is not null).Then.Gap;
            return gap is not null && cases.Any(c => c.Then.Choices is not null)
                ? throw Refusal(gap)
                : new(Chain(cases.Select(c => (c.When, Case(c.Then)))));
        }

        (Term When, string Name)[] named =
        [
            .. cases.SelectMany(c => CasesOf(c.Then).Select(inner => (_builder.And(c.When, inner.When), inner.Name))),
        ];
        scope.Spend(4L * named.Length, lexer);
        string[] names = [.. named.Select(c => c.Name).Distinct()];
        Dictionary<string, int> positions = names.Index().ToDictionary(name => name.Item, name => name.Index + 1);
        Term position = Chain(named.Select(c => (c.When, Term.Of(positions[c.Name]))));
        return position.Known is double.NaN
            ? new(position)
            : new(position, new(names, cases.Any(c => c.Then.Choices!.IsFromFile)));
    }

    private Term Chain(IEnumerable<(Term When, Term Then)> cases) =>
        cases.Reverse().Aggregate(Term.Of(double.NaN), (rest, c) => _builder.Select(c.When, c.Then, rest));

    /// <summary>One of several collections, whichever the variables choose.</summary>
    private sealed class Selection(Lookup lookup, (Term When, Value Then)[] cases) : Collection
    {
        public override long First => cases[0].Then.Members!.First;

        public override int Count => cases.Max(c => c.Then.Members!.Count);

        public override IEnumerable<string> Names => cases[0].Then.Members!.Names;

        public override Value? At(long index) => Of(all => all.At(index));

        public override Value? Named(string name) => Of(all => all.Named(name));

        private Value? Of(Func<Collection, Value?> member)
        {
            Value[] members = [.. cases.Select(c => member(c.Then.Members!)).OfType<Value>()];
            return members.Length < cases.Length ? null : lookup.Select([.. cases.Select(c => c.When).Zip(members)]);
        }
    }
}
