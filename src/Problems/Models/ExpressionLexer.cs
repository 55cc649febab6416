using System.Globalization;

namespace IABC.Distributed.Problems;

internal enum Token
{
    End,
    Number,
    Name,
    Open,
    Close,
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
internal sealed class ExpressionLexer(TextFile file, TomlScalar formula, string subject)
{
    private readonly string _text = Characters.Plain(formula.Text);
    private int _start,
        _end;

    public Token Token { get; private set; }

    /// <summary>The value of a number or a superscript.</summary>
    public double Number { get; private set; }

    public ReadOnlySpan<char> Text => _text.AsSpan(_start, _end - _start);

    public int Position => _start;

    /// <summary>Whether the token is a name with a bracket after it.</summary>
    public bool IsCall => Token == Token.Name && _text.AsSpan(_end).TrimStart().StartsWith('(');

    /// <summary>Whether the token is a comma that has a digit right on each side.</summary>
    public bool IsBetweenDigits =>
        Token == Token.Comma && char.IsAsciiDigit(At(_start - 1)) && char.IsAsciiDigit(At(_end));

    public bool FollowsNumber { get; private set; }

    public bool HasSpaceAfter => char.IsWhiteSpace(At(_end));

    /// <summary>'file:line: cause in subject. Advice', at the token or else at the position given.</summary>
    public InputException Error(string cause, string advice = "", int? position = null) =>
        file.Error(
            formula.LineAt(position ?? _start),
            $"{cause} in {subject}.{(advice is [] or [' ', ..] ? "" : " ")}{advice}"
        );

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

    private static bool IsRaised(char c) => c > '\u0080' && Characters.Superscripts.Contains(c);

    private Token Single(char c) =>
        c switch
        {
            '(' => Token.Open,
            ')' => Token.Close,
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
                    '[' or ']' or '{' or '}' => "Group with round brackets, and number names as in x1.",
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
        if (At(end) == '.')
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
