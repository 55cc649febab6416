using System.Globalization;
using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

internal enum Token
{
    End,
    Number,
    Name,
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    Dot,
    Range,
    Quoted,
    Comma,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Superscript,
    Root,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Not,
}

/// <summary>
/// Splits one formula into tokens. <paramref name="subject"/> names it in messages, as in 'constraint "hoop"'.
/// </summary>
internal sealed partial class ExpressionLexer(TextFile file, TomlScalar formula, string subject)
{
    private readonly string _text = Characters.Plain(formula.Text);
    private int _start,
        _end;

    public Token Token { get; private set; }

    /// <summary>The value of a number or a superscript.</summary>
    public double Number { get; private set; }

    public ReadOnlySpan<char> Text => _text.AsSpan(_start, _end - _start);

    /// <summary>What stands between the quotes of the token, as it was typed.</summary>
    public string Quoted => formula.Text[(_start + 1)..(_end - 1)];

    public int Position => _start;

    /// <summary>Whether the token is a name with a bracket after it.</summary>
    public bool IsCall => Token == Token.Name && _text.AsSpan(_end).TrimStart().StartsWith('(');

    /// <summary>Whether the token is a comma that has a digit right on each side.</summary>
    public bool IsBetweenDigits =>
        Token == Token.Comma && char.IsAsciiDigit(At(_start - 1)) && char.IsAsciiDigit(At(_end));

    /// <summary>Whether the token is a name with a square bracket after it.</summary>
    public bool IsIndexed => Token == Token.Name && _text.AsSpan(_end).TrimStart().StartsWith('[');

    /// <summary>Whether the token begins "for NAME in". Anywhere else those words may be names.</summary>
    public bool IsFor => IsWord("for") && IndexDeclaration().IsMatch(_text.AsSpan(_end));

    /// <summary>False if the formula certainly has no "for".</summary>
    public bool MayHaveFor => _text.Contains("for", StringComparison.OrdinalIgnoreCase);

    /// <summary>The indices of the "for"s that are being expanded, outermost first.</summary>
    public List<(string Name, long Value)> Indices { get; } = [];

    /// <summary>The names and values of the indices that messages give; none while their values mean nothing.</summary>
    public int MeaningfulIndices { get; set; } = int.MaxValue;

    public bool FollowsNumber { get; private set; }

    public bool HasSpaceAfter => char.IsWhiteSpace(At(_end));

    /// <summary>'file:line: cause in subject, at i = 2. Advice', at the token or else at the position given.</summary>
    public InputException Error(string cause, string advice = "", int? position = null)
    {
        string at = string.Join(", ", Indices.Take(MeaningfulIndices).Select(i => $"{i.Name} = {i.Value}"));
        return file.Error(
            formula.LineAt(position ?? _start),
            $"{cause} in {subject}{(at is [] ? "" : $", at {at}")}.{(advice is [] or [' ', ..] ? "" : " ")}{advice}"
        );
    }

    /// <summary>What was typed from a position up to the token.</summary>
    public string Since(int position) => Words.OnOneLine(formula.Text[position.._start]);

    public bool IsWord(string word) => Token == Token.Name && Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>Goes to the token at a position.</summary>
    public void Seek(int position)
    {
        _end = position;
        Token = Token.End;
        Next();
    }

    public Token Next()
    {
        _start = _end;
        FollowsNumber = Token == Token.Number;
        while (char.IsWhiteSpace(At(_start)))
        {
            _start++;
        }

        (Token, int length) =
            _start == _text.Length
                ? (Token.End, 0)
                : (At(_start), At(_start + 1)) switch
                {
                    ('*', '*') => (Token.Power, 2),
                    ('<', '=') or ('=', '<') => (Token.LessOrEqual, 2),
                    ('>', '=') or ('=', '>') => (Token.GreaterOrEqual, 2),
                    ('!', '=') or ('<', '>') => (Token.NotEqual, 2),
                    ('=', '=') => (Token.Equal, 2),
                    ('&', '&') => (Token.And, 2),
                    ('|', '|') => (Token.Or, 2),
                    ('.', '.') => (Token.Range, 2),
                    ('.', var c) when Characters.StartsName(c) => (Token.Dot, 1),
                    (var c, _) when IsQuote(c) => (Token.Quoted, ScanQuoted()),
                    ('.', >= '0' and <= '9') or ( >= '0' and <= '9', _) => (Token.Number, ScanNumber()),
                    (var c, _) when Characters.StartsName(c) => (
                        Token.Name,
                        Skip(_start, Characters.ContinuesName) - _start
                    ),
                    (var c, var d) when IsRaised(c) || (c == '⁻' && IsRaised(d)) => (
                        Token.Superscript,
                        ScanSuperscript()
                    ),
                    (var c, _) => (Single(c), 1),
                };
        _end = _start + length;
        return Token;
    }

    [GeneratedRegex(@"^\s+(?!(and|or)\b)[\w₀-₉]+\s+in\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex IndexDeclaration();

    private static bool IsQuote(char c) => c is '\'' or '"' or '‘' or '’' or '“' or '”';

    private static bool IsRaised(char c) => c > '\u0080' && Characters.Superscripts.Contains(c);

    private Token Single(char c) =>
        c switch
        {
            '(' => Token.Open,
            ')' => Token.Close,
            '[' => Token.OpenSquare,
            ']' => Token.CloseSquare,
            ',' => Token.Comma,
            '+' => Token.Plus,
            '-' => Token.Minus,
            '*' => Token.Times,
            '/' => Token.Divide,
            '^' => Token.Power,
            '√' => Token.Root,
            '<' => Token.Less,
            '≤' => Token.LessOrEqual,
            '>' => Token.Greater,
            '≥' => Token.GreaterOrEqual,
            '=' => Token.Equal,
            '≠' => Token.NotEqual,
            '!' => Token.Not,
            _ => throw Error(
                $"unexpected character {Words.Quote($"{c}")} (U+{(int)c:X4})",
                c switch
                {
                    '{' or '}' => "Group with round brackets.",
                    ':' => "Write a range as in 1..n.",
                    '|' => "Write abs(x) for |x|.",
                    '%' => "Write mod(a, b) for a remainder, and 0.05 for 5%.",
                    ';' => "Put a comma between a function's arguments.",
                    '?' or '\uFFFD' => "If a symbol was lost when the file was saved, type it again and save as UTF-8.",
                    _ => "",
                }
            ),
        };

    private char At(int position) => (uint)position < _text.Length ? _text[position] : '\0';

    private int Skip(int position, Func<char, bool> belongs)
    {
        while (belongs(At(position)))
        {
            position++;
        }

        return position;
    }

    private int SkipDigits(int position)
    {
        while (char.IsAsciiDigit(At(position)) || (At(position) == '_' && char.IsAsciiDigit(At(position + 1))))
        {
            position++;
        }

        return position;
    }

    private int ScanNumber()
    {
        int end = SkipDigits(_start);
        if (At(end) == '.' && At(end + 1) != '.')
        {
            end = SkipDigits(end + 1);
        }

        int exponent = end + (At(end + 1) is '+' or '-' ? 2 : 1);
        if (At(end) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
        {
            end = SkipDigits(exponent);
        }

        ReadOnlySpan<char> digits = _text.AsSpan(_start, end - _start);
        Number = double.Parse(
            digits.Contains('_') ? digits.ToString().Replace("_", "") : digits,
            CultureInfo.InvariantCulture
        );
        return double.IsFinite(Number)
            ? digits.Length
            : throw Error($"the number {Words.Quote(digits.ToString())} is too large");
    }

    private int ScanQuoted()
    {
        int length = _text.AsSpan(_start + 1).IndexOfAny(At(_start) is '"' or '“' or '”' ? "\"“”" : "'‘’");
        return length >= 0 ? length + 2 : throw Error("a quote is not closed");
    }

    private int ScanSuperscript()
    {
        int first = At(_start) == '⁻' ? _start + 1 : _start;
        int end = Skip(first, IsRaised);
        Number =
            (first > _start ? -1 : 1)
            * _text[first..end].Aggregate(0.0, (value, digit) => 10 * value + Characters.Superscripts.IndexOf(digit));
        return end - _start;
    }
}
