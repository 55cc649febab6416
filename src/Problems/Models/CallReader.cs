using System.Runtime.InteropServices;

namespace IABC.Distributed.Problems;

/// <summary>Reads the calls of functions in one formula.</summary>
internal sealed class CallReader(
    ExpressionLexer lexer,
    Scope scope,
    ExpressionParser parser,
    Lookup lookup,
    Expansion expansion
)
{
    private const string If = "if";
    private const string IsNaN = "isnan";
    private const string Size = "size";
    private const string Interp = "interp";

    private Interpolation Interpolation => field ??= new(lexer, scope, lookup);

    /// <summary>Reads from the function's name to its closing bracket.</summary>
    public Value Read()
    {
        string name = lexer.Text.ToString();
        int position = lexer.Position;
        bool isIf = lexer.IsWord(If);
        Function? function = Function.ByName.GetValueOrDefault(name);
        bool isInterp = lexer.IsWord(Interp);
        if (function is null && !isIf && !isInterp && !lexer.IsWord(Size))
        {
            throw lexer.Error($"unknown function {Words.Quote(name)}", AdviceOn(name));
        }

        lexer.Next();
        lexer.Next();
        int start = lexer.Position;
        var terms = new List<Term>();
        Gap? gap = null;
        if (function is { TakesList: true } && expansion.Here is { } comprehension)
        {
            expansion.Each(comprehension, () => AddTerm(terms, ref gap));
            parser.Expect(Token.Close);
            return gap is null ? Apply(function, terms, name, position) : Value.Of(gap);
        }

        List<Value> arguments = ReadArguments(name, position, function, isIf);
        if (isInterp)
        {
            return lookup.GapAmong(arguments[0])
                ?? Interpolation.At(lookup.Number(arguments[0]), arguments[1], arguments[2], position);
        }

        if (function is null)
        {
            return isIf
                ? lookup.GapAmong(arguments[0]) ?? lookup.If(lookup.Number(arguments[0]), arguments[1], arguments[2])
                : lookup.Size(arguments[0], arguments.Count > 1 ? lookup.Whole(arguments[1], "a dimension") : 1);
        }

        if (name.Equals(IsNaN, StringComparison.OrdinalIgnoreCase) && Lookup.IsMissing(arguments[0]) is { } isMissing)
        {
            return Value.Of(isMissing ? 1 : 0);
        }

        string? written = arguments is [{ Members: not null }] ? lexer.Since(start) : null;
        foreach (Value argument in arguments)
        {
            bool isAsItIs = function.TakesList || argument.Gap is not null;
            gap ??= lookup.AddNumbers(isAsItIs ? argument : new(lookup.Number(argument)), terms, written);
        }

        return gap is null ? Apply(function, terms, name, position) : Value.Of(gap);
    }

    private void AddTerm(List<Term> terms, ref Gap? gap)
    {
        Value term = parser.ReadArgument();
        if (!scope.Builder.IsMuted)
        {
            gap ??= term.Gap;
            terms.Add(term.Gap is null ? lookup.Number(term) : term.Term);
        }
    }

    private Value Apply(Function function, List<Term> terms, string name, int position) =>
        terms.Count > 0
            ? new(function.Build(scope.Builder, CollectionsMarshal.AsSpan(terms)))
            : Value.Of(
                function.OfNone
                    ?? (scope.Builder.IsMuted ? 0 : throw lexer.Error($"{name} is taken over nothing", "", position))
            );

    private List<Value> ReadArguments(string name, int position, Function? function, bool isIf)
    {
        var arguments = new List<Value>();
        bool tightComma = false;
        bool spacedComma = false;
        for (; ; lexer.Next())
        {
            bool isNotTaken =
                isIf && arguments is [{ Term.Known: 0 }] or [{ Term.Known: > 0 or < 0 }, _] && arguments[0].IsNumber;
            using (parser.MuteIf(isNotTaken))
            {
                arguments.Add(parser.ReadArgument());
            }

            tightComma |= lexer.IsBetweenDigits && lexer.FollowsNumber;
            spacedComma |= lexer.Token == Token.Comma && lexer.HasSpaceAfter;
            if (lexer.Token != Token.Comma)
            {
                break;
            }
        }

        parser.Expect(Token.Close);
        (int least, int most) = function switch
        {
            null => name.Equals(Size, StringComparison.OrdinalIgnoreCase) ? (1, 2) : (3, 3),
            { TakesList: true } => (arguments[0].IsNumber && !scope.Builder.IsMuted ? 2 : 1, int.MaxValue),
            _ => (function.Arguments, function.Arguments),
        };
        if (arguments.Count < least || arguments.Count > most)
        {
            string wanted =
                arguments.Count > most && most > least
                    ? $"at most {Words.Count(most, "argument")}"
                    : (most > least ? "at least " : "") + Words.Count(least, "argument");
            string advice = function is { TakesList: true }
                ? $"Or give it an array, or a range as in {name}(x[i] for i in 1..n)."
                : "";
            throw lexer.Error(
                $"{name} takes {wanted}, not {arguments.Count},",
                tightComma ? ExpressionParser.DecimalAdvice : advice,
                position
            );
        }

        return function is { TakesList: true } && tightComma && spacedComma
            ? throw lexer.Error(
                $"{name} seems to be given a decimal comma",
                "Write 1.5, not 1,5, and put a space after each comma between two arguments.",
                position
            )
            : arguments;
    }

    private string AdviceOn(string name) =>
        name switch
        {
            _ when scope.IsArray(name) => $"An index goes in square brackets, as in {name}[1].",
            _ when scope.Has(name) => "To multiply, put * before the bracket.",
            "len" or "length" => "The number of an array's members is size(array).",
            _ => Words.DidYouMean(name, [.. Function.ByName.Keys, If, Size, Interp]),
        };
}
