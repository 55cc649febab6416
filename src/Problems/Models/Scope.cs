using System.Globalization;

namespace IABC.Distributed.Problems;

/// <summary>
/// The names that a model's formulas may use: variables, a program's outputs, and definitions. Their case matters.
/// </summary>
internal sealed class Scope
{
    private readonly TextFile _file;
    private readonly Dictionary<string, Symbol> _symbols = [];
    private readonly Dictionary<string, Symbol>.AlternateLookup<ReadOnlySpan<char>> _bySpan;

    /// <summary>The inputs are numbered in the order given. Definitions may come in any order.</summary>
    public Scope(TextFile file, IReadOnlyList<(string Name, int Line)> inputs, TomlTable? definitions)
    {
        _file = file;
        Builder = new(inputs.Count, file.Text.AsSpan().CountAny('+', '-', '*', '/', '^', ',', '=', '('));
        _bySpan = _symbols.GetAlternateLookup<ReadOnlySpan<char>>();
        for (int i = 0; i < inputs.Count; i++)
        {
            Declare(new(inputs[i].Name, inputs[i].Line, null) { Value = new(i) });
        }

        foreach ((string name, TomlValue value) in definitions?.Entries ?? [])
        {
            Declare(new(name, value.Line, value));
        }

        foreach (Symbol symbol in _symbols.Values.Where(symbol => symbol.Value is null))
        {
            Define(symbol);
        }
    }

    public FormulaBuilder Builder { get; }

    public bool Has(ReadOnlySpan<char> name) => _bySpan.ContainsKey(name);

    /// <summary>The value of the name at which the lexer stands.</summary>
    public Term Find(ExpressionLexer lexer)
    {
        if (_bySpan.TryGetValue(lexer.Text, out Symbol? symbol))
        {
            return symbol.Value!.Value;
        }

        // A capital E is more often a forgotten modulus than Euler's number.
        if (lexer.Text is "pi" or "Pi" or "PI" or "π")
        {
            return Builder.Constant(Math.PI);
        }

        return lexer.Text is "e"
            ? Builder.Constant(Math.E)
            : throw lexer.Error($"unknown name {Words.Quote(lexer.Text.ToString())}", AdviceOn(lexer.Text.ToString()));
    }

    public ExpressionParser Parser(TomlValue formula, string subject) => new(Lexer(formula, subject), this);

    /// <summary>A number, or a formula in quotes that depends on no variable.</summary>
    public double Number(TomlValue value, string subject) =>
        value is TomlScalar { Kind: ScalarKind.Number } number
            ? double.Parse(number.Text, CultureInfo.InvariantCulture)
            : Builder.ValueOf(Parser(value, subject).ReadValue())
                ?? throw _file.Error(
                    value.Line,
                    $"{subject} must be a constant. A limit that depends on variables goes under [constraints]."
                );

    private ExpressionLexer Lexer(TomlValue formula, string subject) =>
        formula switch
        {
            TomlScalar { Kind: ScalarKind.Number, Text: "Infinity" or "-Infinity" or "NaN" } => throw _file.Error(
                formula.Line,
                $"{subject} must be finite."
            ),
            TomlScalar { Kind: not ScalarKind.Boolean } text => new(_file, text, subject),
            _ => throw _file.Error(formula.Line, $"{subject} must be a number or a formula in quotes."),
        };

    private ExpressionLexer Lexer(Symbol definition) =>
        Lexer(definition.Formula!, $"definition {Words.Quote(definition.Name)}");

    private void Declare(Symbol symbol)
    {
        if (!_symbols.TryAdd(symbol.Name, symbol))
        {
            throw _file.Error(
                symbol.Line,
                $"the name {Words.Quote(symbol.Name)} is also used on line {_symbols[symbol.Name].Line}. Rename one."
            );
        }
    }

    // Depth first, on a stack of its own: a chain of definitions may be as long as the file.
    private void Define(Symbol first)
    {
        var open = new Stack<(Symbol Symbol, ExpressionLexer Names)>([(first, Lexer(first))]);
        first.IsOpen = true;
        while (open.TryPeek(out var top))
        {
            if (top.Names.Next() == Token.End)
            {
                open.Pop().Symbol.Value = new ExpressionParser(Lexer(top.Symbol), this).ReadValue(mayBeCondition: true);
            }
            else if (
                top.Names is { Token: Token.Name, IsCall: false }
                && _bySpan.TryGetValue(top.Names.Text, out Symbol? used)
                && used.Value is null
            )
            {
                open.Push(
                    !used.IsOpen
                        ? (used, Lexer(used))
                        : throw top.Names.Error($"{Words.Quote(used.Name)} depends on itself")
                );
                used.IsOpen = true;
            }
        }
    }

    private string AdviceOn(string name)
    {
        if (
            _symbols.Keys.FirstOrDefault(known =>
                known.StartsWith(name, StringComparison.Ordinal) && !Characters.IsName(known)
            ) is
            { } unusable
        )
        {
            return $"A formula cannot use the name {Words.Quote(unusable)}: rename it with only letters, digits and _.";
        }

        if (Function.ByName.ContainsKey(name))
        {
            return $"Put the function's argument in brackets, as in {name}(x).";
        }

        return Words.DidYouMean(name, _symbols.Keys) is [_, ..] guess
            ? guess
            : "Declare it under [variables] or [define].";
    }

    private sealed record Symbol(string Name, int Line, TomlValue? Formula)
    {
        public Term? Value { get; set; }

        public bool IsOpen { get; set; }
    }
}
