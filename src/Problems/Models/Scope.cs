using System.Globalization;

namespace IABC.Distributed.Problems;

/// <summary>
/// The names that a model's formulas may use: variables, a program's outputs, data and definitions. Their case matters.
/// </summary>
internal sealed class Scope
{
    /// <summary>The most symbols that a model's comprehensions and lookups may come to when written out.</summary>
    public const int MostSymbols = 40_000_000;

    /// <summary>The most members of all defined arrays.</summary>
    public const int MostMembers = 2_000_000;

    private readonly TextFile _file;
    private readonly Dictionary<string, Symbol> _symbols = [];
    private readonly Dictionary<string, Symbol>.AlternateLookup<ReadOnlySpan<char>> _bySpan;
    private bool _isDefined;
    private bool? _expectsGaps;
    private long _spent;
    private long _members;

    public Scope(TextFile file)
    {
        _file = file;
        Builder = new(0, file.Text.AsSpan().CountAny('+', '-', '*', '/', '^', ',', '=', '('));
        _bySpan = _symbols.GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public FormulaBuilder Builder { get; }

    public bool ExpectsGaps => _expectsGaps ??= Gap.IsExpectedBy(_file);

    /// <summary>As results call it: flow[1,2].</summary>
    public static string MemberName(string name, IEnumerable<long> indices) =>
        $"{name}[{string.Join(',', indices.Select(index => index.ToString(CultureInfo.InvariantCulture)))}]";

    /// <summary>pi or e. A capital E is more often a forgotten modulus than Euler's number.</summary>
    public static double? BuiltIn(ReadOnlySpan<char> name) =>
        name switch
        {
            "pi" or "Pi" or "PI" or "π" => Math.PI,
            "e" => Math.E,
            _ => null,
        };

    /// <summary>Takes a name. A definition comes with its formula; any other is later <see cref="Set"/>.</summary>
    public void Declare(string name, int line, TomlValue? formula = null)
    {
        if (!_symbols.TryAdd(name, new(name, line, formula)))
        {
            throw _file.Error(
                line,
                $"the name {Words.Quote(name)} is also used on line {_symbols[name].Line}. Rename one."
            );
        }
    }

    public void Set(string name, Value value) => _symbols[name].Value = value;

    /// <summary>
    /// Reads the definitions, which may come in any order. Until then, each is read when it is needed.
    /// </summary>
    public void DefineAll()
    {
        foreach (Symbol symbol in _symbols.Values.Where(symbol => symbol.Value is null))
        {
            Define(symbol, Lexer(symbol));
        }

        _isDefined = true;
    }

    /// <summary>In the model's order, once all are read.</summary>
    public IEnumerable<(string Name, Value Value)> Definitions =>
        _symbols
            .Values.Where(symbol => symbol.Formula is not null)
            .Select(symbol => (symbol.Name, symbol.Value!.Value));

    public Value ValueOf(string name) => _symbols[name].Value!.Value;

    public bool Has(ReadOnlySpan<char> name) => _bySpan.ContainsKey(name);

    public bool IsArray(string name) => _symbols.GetValueOrDefault(name)?.Value?.Members is not null;

    /// <summary>The name at which the lexer stands, and its value.</summary>
    public (string Name, Value Value) Find(ExpressionLexer lexer)
    {
        foreach ((string name, long index) in lexer.Indices)
        {
            if (lexer.Text.SequenceEqual(name))
            {
                return (name, Value.Of(index));
            }
        }

        if (_bySpan.TryGetValue(lexer.Text, out Symbol? symbol))
        {
            return (symbol.Name, symbol.Value ?? throw Circular(symbol, lexer));
        }

        return BuiltIn(lexer.Text) is { } number
            ? (number == Math.E ? "e" : "pi", Value.Of(number))
            : throw lexer.Error($"unknown name {Words.Quote(lexer.Text.ToString())}", AdviceOn(lexer));
    }

    /// <param name="formula">A number or a text.</param>
    /// <param name="subject">Names it in messages.</param>
    /// <param name="file">Where it stands, if not in the model.</param>
    public ExpressionParser Parser(TomlValue formula, string subject, TextFile? file = null)
    {
        if (!_isDefined)
        {
            Define(null, Lexer(formula, subject, file));
        }

        return new(Lexer(formula, subject, file), this);
    }

    /// <summary>A number, or a formula in quotes that depends on no variable.</summary>
    public double Number(TomlValue value, string subject) =>
        value is TomlScalar { Kind: ScalarKind.Number } number
            ? double.Parse(number.Text, CultureInfo.InvariantCulture)
            : Constant(new(Parser(value, subject).ReadNumber()), value.Line, subject);

    public double Constant(Value value, int line, string subject) =>
        (value.IsNumber ? value.Term.Known : throw _file.Error(line, $"{subject} must be a number."))
        ?? throw _file.Error(
            line,
            $"{subject} must be a constant. A limit that depends on variables goes under [constraints]."
        );

    /// <summary>Refuses the model if so many more symbols would pass the limit.</summary>
    public void CheckRoom(double symbols, ExpressionLexer lexer)
    {
        if (_spent + symbols > MostSymbols)
        {
            throw lexer.Error(
                $"written out, the model would pass the limit of {Words.Grouped(MostSymbols)} symbols",
                "Shorten its ranges, or compute this part in a [program]."
            );
        }
    }

    public void Spend(long symbols, ExpressionLexer lexer)
    {
        _spent += symbols;
        CheckRoom(0, lexer);
    }

    public void CountMembers(int added, ExpressionLexer lexer)
    {
        if ((_members += added) > MostMembers)
        {
            throw lexer.Error($"the defined arrays pass the limit of {Words.Grouped(MostMembers)} members");
        }
    }

    private static InputException Circular(Symbol used, ExpressionLexer lexer) =>
        used.Formula is null
            ? lexer.Error($"{Words.Quote(used.Name)} cannot be used", "A size must be a constant.")
            : lexer.Error($"{Words.Quote(used.Name)} depends on itself");

    private ExpressionLexer Lexer(TomlValue formula, string subject, TextFile? file = null) =>
        formula switch
        {
            TomlScalar { Kind: ScalarKind.Number, Text: "Infinity" or "-Infinity" or "NaN" } => throw _file.Error(
                formula.Line,
                $"{subject} must be finite."
            ),
            TomlScalar { Kind: not ScalarKind.Boolean } text => new(file ?? _file, text, subject),
            _ => throw _file.Error(
                formula.Line,
                $"{subject} must be a number or a formula in quotes."
                    + (formula is TomlScalar ? "" : " Lists and tables go under [data].")
            ),
        };

    private ExpressionLexer Lexer(Symbol definition) =>
        Lexer(definition.Formula!, $"definition {Words.Quote(definition.Name)}");

    // Reads the definitions that a formula uses, and then the formula itself if it is one's. Depth first, on a stack of
    // its own: a chain of definitions may be as long as the file.
    private void Define(Symbol? first, ExpressionLexer names)
    {
        var open = new Stack<(Symbol? Symbol, ExpressionLexer Names)>([(first, names)]);
        first?.IsOpen = true;
        while (open.TryPeek(out var top))
        {
            if (NextUndefined(top.Names, top.Symbol) is { } used)
            {
                open.Push(!used.IsOpen ? (used, Lexer(used)) : throw Circular(used, top.Names));
                used.IsOpen = true;
            }
            else if (open.Pop().Symbol is { } ready)
            {
                ready.Value = new ExpressionParser(Lexer(ready), this).ReadValue(array => ready.Value = array);
            }
        }
    }

    // An array may use its own earlier members.
    private Symbol? NextUndefined(ExpressionLexer names, Symbol? user)
    {
        while (names.Next() != Token.End)
        {
            if (names.Token == Token.Dot || names.IsFor)
            {
                names.Next();
            }
            else if (
                names is { Token: Token.Name, IsCall: false }
                && _bySpan.TryGetValue(names.Text, out Symbol? used)
                && used is { Value: null, Formula: not null }
                && !(used == user && names.IsIndexed)
            )
            {
                return used;
            }
        }

        return null;
    }

    private string AdviceOn(ExpressionLexer lexer)
    {
        string name = lexer.Text.ToString();
        if (
            _symbols.Keys.FirstOrDefault(known =>
                known.StartsWith(name, StringComparison.Ordinal) && !Characters.IsName(known)
            ) is
            { } unusable
        )
        {
            return $"A formula cannot use the name {Words.Quote(unusable)}: rename it with only letters, digits and _.";
        }

        if (_symbols.Values.Any(symbol => symbol.Value?.Choices?.Names.Contains(name) == true))
        {
            return $"A choice goes in single quotes: '{name}'.";
        }

        if (Function.ByName.ContainsKey(name))
        {
            return $"Put the function's argument in brackets, as in {name}(x).";
        }

        if (name is "i" or "j" or "k")
        {
            return $"If it is an index, give it a range as in \"for {name} in 1..n\".";
        }

        return Words.DidYouMean(name, _symbols.Keys) is [_, ..] guess
            ? guess
            : "Declare it under [variables] or [define].";
    }

    private sealed class Symbol(string name, int line, TomlValue? formula)
    {
        public string Name => name;

        public int Line => line;

        public TomlValue? Formula => formula;

        public Value? Value { get; set; }

        public bool IsOpen { get; set; }
    }
}
