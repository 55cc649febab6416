using System.Runtime.InteropServices;

namespace IABC.Distributed.Problems;

/// <summary>
/// Parses one formula by precedence climbing, as a Pratt parser does. Sums and products are loops, so only nesting uses
/// the stack, and that is limited.
/// </summary>
internal sealed class ExpressionParser
{
    /// <summary>How deep brackets, calls, signs and powers may nest.</summary>
    public const int MostNesting = 500;

    private const string DecimalAdvice = "Write numbers with a decimal point and no grouping, as in 1.5 and 12000.";

    private readonly ExpressionLexer _lexer;
    private readonly Scope _scope;
    private readonly FormulaBuilder _builder;
    private int _nesting;

    public ExpressionParser(ExpressionLexer lexer, Scope scope)
    {
        _lexer = lexer;
        _scope = scope;
        _builder = scope.Builder;
        lexer.Next();
    }

    private enum Level
    {
        None,
        Or,
        And,
        Comparison,
        Sum,
        Product,
        Power,
    }

    /// <summary>Reads the whole formula as a number, or as a condition too where that is allowed.</summary>
    public Term ReadValue(bool mayBeCondition = false)
    {
        Term value = Read(mayBeCondition ? Level.Or : Level.Sum);
        Expect(Token.End);
        return value;
    }

    /// <summary>Reads the whole formula as a ≤ b, a ≥ b, a = b or a range.</summary>
    public void ReadConstraint(string name, ConstraintList constraints)
    {
        Term left = Read(Level.Sum);
        Token relation = ReadRelation();
        Term right = Read(Level.Sum);
        if (Infix().Level != Level.Comparison)
        {
            if (relation == Token.GreaterOrEqual)
            {
                (left, right) = (right, left);
            }

            constraints.Add(
                name,
                left,
                relation == Token.Equal ? ConstraintKind.Equality : ConstraintKind.Inequality,
                right
            );
        }
        else
        {
            Term last =
                ReadRelation() == relation && relation != Token.Equal
                    ? Read(Level.Sum)
                    : throw _lexer.Error("the two relations do not make a range", "Write one as in 1 <= a + b <= 4.");
            if (relation == Token.GreaterOrEqual)
            {
                (left, last) = (last, left);
            }

            constraints.AddRange(name, left, right, last);
        }

        Expect(Token.End);
    }

    private Token ReadRelation()
    {
        Token relation = _lexer.Token;
        if (relation is not (Token.LessOrEqual or Token.GreaterOrEqual or Token.Equal))
        {
            throw relation switch
            {
                Token.Less or Token.Greater => _lexer.Error(
                    $"a strict \"{_lexer.Text}\" cannot be used",
                    "The best point often lies on the limit itself: "
                        + $"write \"{_lexer.Text}=\", and move the limit if it must not be reached."
                ),
                Token.NotEqual => _lexer.Error(
                    "\"not equal\" cannot be used",
                    "State the least distance, as in abs(a - b) >= 1."
                ),
                Token.End => _lexer.Error("there is no <=, >= or ==", "Write one as in \"a + b <= 4\"."),
                _ => Unexpected(),
            };
        }

        _lexer.Next();
        return relation;
    }

    private Term Read(Level lowest)
    {
        Term left = ReadOperand();
        while (Infix() is var (token, level) && level >= lowest)
        {
            if (level == Level.Comparison)
            {
                left = ReadComparisons(left);
                continue;
            }

            double raised = _lexer.Number;
            _lexer.Next();
            Term right = token switch
            {
                Token.Superscript => _builder.Constant(raised),
                Token.Power => ReadNested(Level.Power),
                _ => Read(level + 1),
            };
            left = Combine(token, left, right);
        }

        return left;
    }

    // a < b < c means a < b and b < c.
    private Term ReadComparisons(Term left)
    {
        Term? all = null;
        while (Infix() is (var token, Level.Comparison))
        {
            _lexer.Next();
            Term right = Read(Level.Sum);
            Term holds = Combine(token, left, right);
            all = all is { } earlier ? _builder.And(earlier, holds) : holds;
            left = right;
        }

        return all!.Value;
    }

    private Term ReadNested(Level lowest)
    {
        Term value =
            ++_nesting <= MostNesting
                ? Read(lowest)
                : throw _lexer.Error(
                    $"the nesting is deeper than the limit of {MostNesting}",
                    "Give the inner parts names under [define]."
                );
        _nesting--;
        return value;
    }

    private Term ReadOperand()
    {
        Token token = IsWord("not") && !_scope.Has(_lexer.Text) ? Token.Not : _lexer.Token;
        if (token is Token.Name or Token.Number)
        {
            Term value = token switch
            {
                Token.Number => _builder.Constant(_lexer.Number),
                _ when _lexer.IsCall => ReadCall(),
                _ => _scope.Find(_lexer),
            };
            _lexer.Next();
            return value;
        }

        Level lowest = token switch
        {
            Token.Open => Level.Or,
            Token.Not => Level.Comparison,
            Token.Plus or Token.Minus or Token.Root => Level.Power,
            _ => throw Missing("a number or a name"),
        };
        _lexer.Next();
        Term operand = ReadNested(lowest);
        if (token == Token.Open)
        {
            Expect(Token.Close);
            _lexer.Next();
        }

        return token switch
        {
            Token.Minus => _builder.Apply(Operation.Negate, operand),
            Token.Root => _builder.Apply(Operation.Sqrt, operand),
            Token.Not => _builder.Not(operand),
            _ => operand,
        };
    }

    private Term ReadCall()
    {
        string name = _lexer.Text.ToString();
        int position = _lexer.Position;
        if (!Function.ByName.TryGetValue(name, out Function? function))
        {
            throw _lexer.Error(
                $"unknown function {Words.Quote(name)}",
                _scope.Has(name)
                    ? "To multiply, put * before the bracket."
                    : Words.DidYouMean(name, Function.ByName.Keys)
            );
        }

        var arguments = new List<Term>();
        bool tightComma = false;
        bool spacedComma = false;
        _lexer.Next();
        do
        {
            _lexer.Next();
            arguments.Add(ReadNested(Level.Or));
            tightComma |= _lexer.IsBetweenDigits && _lexer.FollowsNumber;
            spacedComma |= _lexer.Token == Token.Comma && _lexer.HasSpaceAfter;
        } while (_lexer.Token == Token.Comma);
        Expect(Token.Close);
        if (function.TakesList ? arguments.Count < function.Arguments : arguments.Count != function.Arguments)
        {
            string wanted = (function.TakesList ? "at least " : "") + Words.Count(function.Arguments, "argument");
            throw _lexer.Error(
                $"{name} takes {wanted}, not {arguments.Count},",
                tightComma ? DecimalAdvice : "",
                position
            );
        }

        return function.TakesList && tightComma && spacedComma
            ? throw _lexer.Error(
                $"{name} seems to be given a decimal comma",
                "Write 1.5, not 1,5, and put a space after each comma between two arguments.",
                position
            )
            : function.Build(_builder, CollectionsMarshal.AsSpan(arguments));
    }

    private (Token Token, Level Level) Infix()
    {
        Token token = _lexer.Token switch
        {
            Token.Name when IsWord("and") => Token.And,
            Token.Name when IsWord("or") => Token.Or,
            var other => other,
        };
        return (
            token,
            token switch
            {
                Token.Or => Level.Or,
                Token.And => Level.And,
                >= Token.Less and <= Token.NotEqual => Level.Comparison,
                Token.Plus or Token.Minus => Level.Sum,
                Token.Times or Token.Divide => Level.Product,
                Token.Power or Token.Superscript => Level.Power,
                _ => Level.None,
            }
        );
    }

    private Term Combine(Token token, Term a, Term b) =>
        token switch
        {
            Token.Plus => _builder.Apply(Operation.Add, a, b),
            Token.Minus => _builder.Apply(Operation.Subtract, a, b),
            Token.Times => _builder.Apply(Operation.Multiply, a, b),
            Token.Divide => _builder.Apply(Operation.Divide, a, b),
            Token.Power or Token.Superscript => _builder.Apply(Operation.Pow, a, b),
            Token.Less => _builder.Apply(Operation.Less, a, b),
            Token.LessOrEqual => _builder.Apply(Operation.LessOrEqual, a, b),
            Token.Greater => _builder.Apply(Operation.Less, b, a),
            Token.GreaterOrEqual => _builder.Apply(Operation.LessOrEqual, b, a),
            Token.Equal => _builder.Apply(Operation.Equal, a, b),
            Token.NotEqual => _builder.Not(_builder.Apply(Operation.Equal, a, b)),
            Token.And => _builder.And(a, b),
            _ => _builder.Or(a, b),
        };

    private bool IsWord(string word) =>
        _lexer.Token == Token.Name && _lexer.Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    private void Expect(Token token)
    {
        if (_lexer.Token != token)
        {
            throw _lexer.Token == Token.End ? Missing("a closing bracket") : Unexpected();
        }
    }

    private InputException Missing(string what)
    {
        string place = _lexer.Token == Token.End ? "at the end" : $"before {Words.Quote(_lexer.Text.ToString())}";
        return _lexer.Error($"{what} is missing {place}");
    }

    private InputException Unexpected() =>
        _lexer.Error(
            $"unexpected {Words.Quote(_lexer.Text.ToString())}",
            Infix() switch
            {
                (_, Level.Comparison or Level.And or Level.Or) =>
                    "Each condition needs a line of its own under [constraints], or goes inside if(condition, a, b).",
                (Token.Comma, _) when _lexer.IsBetweenDigits => DecimalAdvice,
                (Token.Number, _) when _lexer.FollowsNumber => DecimalAdvice,
                (Token.Name or Token.Number or Token.Open or Token.Root, _) =>
                    "An operator is missing before it: write 2*x, not 2x.",
                (Token.Close, _) => "It closes no bracket.",
                _ => "",
            }
        );
}
