namespace IABC.Distributed.Problems;

/// <summary>
/// One line of [variables]: a variable, or an array of them. Its shape is read before the definitions, which may use
/// it, and its bounds after them.
/// </summary>
internal sealed class VariableEntry
{
    private const int MostDimensions = 6;

    private readonly TextFile _file;
    private readonly Scope _scope;
    private readonly string _name;
    private readonly int _line;
    private readonly Fields _fields;
    private readonly int[] _sizes;
    private readonly string[]? _choices;

    /// <summary>Makes its variables the next inputs of the scope.</summary>
    public VariableEntry(TextFile file, Scope scope, string name, TomlValue entry)
    {
        _file = file;
        _scope = scope;
        _name = name;
        _line = entry.Line;
        TomlTable table = entry switch
        {
            TomlTable given => given,
            TomlList { Items: [var lower, var upper] } => new(_line) { Entries = { ["min"] = lower, ["max"] = upper } },
            TomlList { Items.Count: > 2 } => throw Refusal(
                "needs two bounds, as in [0, 1.5], with a decimal point and not a comma. For a choice of values, "
                    + "write { values = [1, 2, 5] }, and of names { choices = [\"steel\", \"oak\"] }"
            ),
            _ => throw Refusal("needs two bounds, as in [0, 10]. A constant goes under [define]"),
        };
        _fields = new(
            file,
            table,
            $"in {Subject}",
            "min",
            "max",
            "start",
            "step",
            "integer",
            "values",
            "size",
            "log",
            "choices",
            "permutation",
            "when",
            "spread"
        );
        _sizes = ReadSizes();
        _choices = _fields["choices"] is { } choices ? ReadChoices(choices) : null;
        scope.Set(name, Inputs(_sizes, _choices is null ? null : new(_choices)));
    }

    public string ConditionText => _fields["when"] is TomlScalar formula ? formula.Text : "";

    /// <summary>What changes no evaluation, so that a store still serves once it has been added.</summary>
    public TomlValue? Incidental => _fields["spread"];

    private bool IsPermutation => _fields["permutation"] is not null;

    private string Subject => $"variable {Words.Quote(_name)}";

    /// <summary>Row by row.</summary>
    public Variable[] ToVariables()
    {
        if (IsPermutation)
        {
            return ReadPermutations();
        }

        Func<long[], string, Variable> create = _choices is null ? ReadNumeric() : ReadChoice(_choices);
        Func<long[], Variable, Variable> scatter = ReadSpread();
        return [.. Places(_sizes).Select(place => scatter(place, create(place, NameAt(place))))];
    }

    /// <summary>For each of its variables, what is 0 where that is off; null if it is always on.</summary>
    public Term?[] ToConditions()
    {
        if (_fields["when"] is not { } written)
        {
            return [.. Places(_sizes).Select(_ => (Term?)null)];
        }

        if (written is not TomlScalar { Kind: not ScalarKind.Boolean })
        {
            throw Refusal("needs a formula in quotes for its when, as in when = \"kind == 'air'\"");
        }

        ExpressionParser parser = _scope.Parser(written, $"the when of {Subject}");
        Value all = parser.ReadValue();
        if (all.Members is not null && _sizes.Length == (IsPermutation ? 1 : 0))
        {
            throw Refusal("is on or off as a whole, so its when must be one condition and not an array");
        }

        return
        [
            .. Places(_sizes).Select(at => parser.Lookup.Number(MemberAt(all, IsPermutation ? at[..^1] : at, "when"))),
        ];
    }

    public InputException Refusal(string cause) => _file.Error(_line, $"{Subject} {cause}.");

    private static IEnumerable<long[]> Places(int[] sizes) =>
        sizes.Aggregate<int, IEnumerable<long[]>>(
            [[]],
            (outer, size) => outer.SelectMany(place => Enumerable.Range(1, size).Select(i => (long[])[.. place, i]))
        );

    private string NameAt(long[] place) => place is [] ? _name : Scope.MemberName(_name, place);

    // With a size there are several, and the last index runs along each.
    private Variable[] ReadPermutations()
    {
        string[] others = ["min", "max", "step", "integer", "values", "log", "choices", "spread"];
        if (Array.Find(others, key => _fields[key] is not null) is { } other)
        {
            throw Refusal($"is a permutation, which holds each of 1 to {_sizes[^1]} once, so it cannot have {other}");
        }

        Func<long[], double>? start = Numbers("start");
        return [.. Places(_sizes[..^1]).SelectMany(Read)];

        Variable[] Read(long[] row)
        {
            double[]? first = start is null ? null : [.. Places(_sizes[^1..]).Select(at => start([.. row, .. at]))];
            return _file.At(_line, () =>
                Variable.PermutationOf(NameAt(row), _sizes[^1], first, place => NameAt([.. row, place]))
            );
        }
    }

    private Value Inputs(int[] sizes, Choices? choices)
    {
        if (sizes is [])
        {
            return new(_scope.Builder.AddInput(), choices);
        }

        Value[] members = [.. Enumerable.Range(0, sizes[0]).Select(_ => Inputs(sizes[1..], choices))];
        return Value.Of(new LazyArray(members.Length, i => members[i]));
    }

    private int[] ReadSizes()
    {
        List<TomlValue> written = _fields["size"] switch
        {
            null => [],
            TomlList { Items.Count: 0 or > MostDimensions } => throw Refusal($"needs 1 to {MostDimensions} sizes"),
            TomlList list => list.Items,
            var one => [one],
        };
        written = _fields["permutation"] switch
        {
            null => written,
            TomlScalar { Kind: not ScalarKind.Boolean } count => [.. written, count],
            _ => throw Refusal("needs the number of its items, as in { permutation = 10 }"),
        };
        double[] sizes = [.. written.Select(size => _scope.Number(size, $"the size of {Subject}"))];
        if (Array.FindIndex(sizes, size => !(double.IsInteger(size) && size >= 1)) is var bad and >= 0)
        {
            throw Refusal($"needs a whole size of 1 or more, not {Words.Exact(sizes[bad])}");
        }

        return _scope.Builder.Inputs + sizes.Aggregate(1.0, (product, size) => product * size) > Limits.Variables
            ? throw Refusal($"takes the model past the limit of {Words.Grouped(Limits.Variables)} variables")
            : Array.ConvertAll(sizes, size => (int)size);
    }

    private string[] ReadChoices(TomlValue choices)
    {
        string[] others = ["min", "max", "step", "integer", "values", "log"];
        string[] names =
            choices is TomlList { Items: var items }
            && items.TrueForAll(item => item is TomlScalar)
            && others.All(key => _fields[key] is null)
                ? [.. items.Cast<TomlScalar>().Select(item => item.AsWritten)]
                : throw Refusal("must list its choices as in { choices = [\"steel\", \"oak\"] }, with no bounds");
        return [.. _file.At(_line, () => Variable.Choice(_name, names)).Choices];
    }

    private Func<long[], string, Variable> ReadChoice(string[] choices)
    {
        Value? starts = _fields["start"] is { } start
            ? DataSection.Inline(start, item => Value.Of(item.AsWritten))
            : null;
        return (place, name) =>
        {
            Value? first = starts is null ? null : MemberAt(starts.Value, place, "start");
            return _file.At(_line, () =>
                first is null
                    ? Variable.Choice(name, choices)
                    : Variable.Choice(name, choices, first.Value.Choices!.Names[0])
            );
        };
    }

    private Func<long[], string, Variable> ReadNumeric()
    {
        Func<long[], double>? min = Numbers("min");
        Func<long[], double>? max = Numbers("max");
        Func<long[], double>? start = Numbers("start");
        Func<long[], double>? step = Numbers("step");
        bool isInteger = _fields.Read("integer", SettingsText.Flag, false);
        bool isLog = _fields.Read("log", SettingsText.Flag, false);
        if (isLog && (step is not null || _fields["values"] is not null))
        {
            throw Refusal("has log = true, so it cannot have a step or values");
        }

        if (_fields["values"] is { } listed)
        {
            double[] values = ReadValues(listed, hasBounds: (min ?? max ?? step) is not null);
            return isInteger && !values.All(double.IsInteger)
                ? throw Refusal("is an integer, but not all its values are whole")
                : (place, name) => Listed(name, values, start?.Invoke(place));
        }

        if (min is null || max is null)
        {
            throw Refusal(
                $"has no {(min is null ? "min" : "max")}. The search needs both bounds: give the widest that make sense"
            );
        }

        return (place, name) =>
        {
            (double low, double high, double? first, double? stride) = (
                min(place),
                max(place),
                start?.Invoke(place),
                step?.Invoke(place)
            );
            return isInteger && stride is not null && !(double.IsInteger(stride.Value) && double.IsInteger(low))
                ? throw Refusal("is an integer with a step, so its min and its step must be whole")
                : _file.At(_line, () => stride switch
                    {
                        { } size => Variable.Stepped(name, low, high, size, first),
                        null when isInteger && isLog => Variable.Whole(name, low, high, first).OnLogScale(),
                        null when isInteger => Variable.Whole(name, low, high, first),
                        null when isLog => Variable.Log(name, low, high, first),
                        null => new(name, low, high, first),
                    });
        };
    }

    private Func<long[], Variable, Variable> ReadSpread()
    {
        double? share =
            _fields["spread"] is TomlScalar { Kind: ScalarKind.String, Text: var text }
            && text.TrimEnd() is [.. var number, '%']
                ? _file.At(_line, () => SettingsText.Number($"the spread of {Subject}", number.Trim())) / 100
                : null;
        Func<long[], double>? spread = share is null ? Numbers("spread") : _ => share.Value;
        return (place, variable) =>
            spread?.Invoke(place) is { } size
                ? _file.At(_line, () => variable.WithSpread(size, share is not null))
                : variable;
    }

    private Variable Listed(string name, double[] values, double? start) =>
        _file.At(_line, () => Variable.Listed(name, values, start));

    private double[] ReadValues(TomlValue listed, bool hasBounds)
    {
        string subject = $"a value of {Subject}";
        if (listed is TomlList list && !hasBounds)
        {
            return list.Items.Exists(item =>
                item is TomlScalar { Kind: ScalarKind.String } word && IsUnknownWord(word.Text)
            )
                ? throw Refusal(
                    "has names among its values, which are for numbers. Write choices = [...] in place of values"
                )
                : [.. list.Items.Select(item => _scope.Number(item, subject))];
        }

        ExpressionParser? parser = listed is TomlScalar && !hasBounds ? _scope.Parser(listed, subject) : null;
        var terms = new List<Term>();
        if (parser?.Lookup.AddNumbers(parser.ReadValue(), terms) is { } gap)
        {
            throw Refusal($"takes its values from a data file, but {gap.Cause}");
        }

        return terms.Count > 1
            ? [.. terms.Select(term => _scope.Constant(new(term), _line, subject))]
            : throw Refusal("must list its values as in { values = [1, 2, 5] }, with no min, max or step");
    }

    private bool IsUnknownWord(string text) =>
        Characters.IsName(text) && !_scope.Has(text) && Scope.BuiltIn(text) is null;

    // A key holds one number for all members, or a list or an array with one for each.
    private Func<long[], double>? Numbers(string key)
    {
        if (_fields[key] is not { } written)
        {
            return null;
        }

        string subject = $"the {key} of {Subject}";
        Value all =
            _sizes is [] || written is TomlTable
                ? Value.Of(_scope.Number(written, subject))
                : DataSection.Inline(written, item =>
                    item.Kind == ScalarKind.String
                        ? _scope.Parser(item, subject).ReadValue()
                        : Value.Of(_scope.Number(item, subject))
                );
        return place => _scope.Constant(MemberAt(all, place, key), written.Line, subject);
    }

    private Value MemberAt(Value value, long[] place, string key)
    {
        try
        {
            for (int k = 0; value.Members is { } members; k++)
            {
                value = (k < place.Length && members.Count == _sizes[k] ? members.At(place[k]) : null)
                    ?? throw Refusal(
                        $"needs one {key}, or one for each member, but has {members.Count} along index {k + 1}"
                    );
            }

            return value.Gap is { } gap ? throw new BadCellException(gap.Cause) : value;
        }
        catch (BadCellException e)
        {
            throw Refusal($"takes its {key} from a data file, but {e.Message}");
        }
    }
}
