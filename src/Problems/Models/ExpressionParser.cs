namespace IABC.Distributed.Problems;

/// <summary>
/// Parses one formula by precedence climbing, as a Pratt parser does. Sums and products are loops, so only nesting uses
/// the stack, and that is limited.
/// </summary>
internal sealed class ExpressionParser
{
    /// <summary>How deep brackets, calls, signs and powers may nest.</summary>
    public const int MostNesting = 500;

    public const string DecimalAdvice = "Write numbers with a decimal point and no grouping, as in 1.5 and 12000.";

    private readonly ExpressionLexer _lexer;
    private readonly Scope _scope;
    private readonly FormulaBuilder _builder;
    private readonly Expansion _expansion;
    private readonly CallReader _calls;

    public ExpressionParser(ExpressionLexer lexer, Scope scope)
    {
        _lexer = lexer;
        _scope = scope;
        _builder = scope.Builder;
        Lookup = new(lexer, scope);
        _expansion = new(lexer, scope, this);
        _calls = new(lexer, scope, this, Lookup, _expansion);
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

    public Lookup Lookup { get; }

    public int Nesting { get; set; }

    public static void CheckNesting(int depth, ExpressionLexer lexer)
    {
        if (depth > MostNesting)
        {
            throw lexer.Error(
                $"the nesting is deeper than the limit of {MostNesting}",
                "Give the inner parts names under [define]."
            );
        }
    }

    /// <summary>Reads the whole formula as one number.</summary>
    public Term ReadNumber()
    {
        if (_expansion.Here is { } family)
        {
            _lexer.Seek(family.For);
            throw Unexpected();
        }

        Term value = ReadSum();
        Expect(Token.End);
        return value;
    }

    /// <summary>Reads the whole formula as a value of any kind. With a "for" at its end, it is an array.</summary>
    /// <param name="begin">Is given such an array while it is empty, so that its members may use earlier ones.</param>
    public Value ReadValue(Action<Value>? begin = null)
    {
        Value value;
        if (_expansion.Here is { } comprehension)
        {
            var array = new GrowingArray(1);
            value = Value.Of(array);
            begin?.Invoke(value);
            _expansion.Each(comprehension, () => ReadMember(array));
        }
        else
        {
            value = Read(Level.Or);
        }

        Expect(Token.End);
        return value;
    }

    /// <summary>
    /// Reads the whole formula as a ≤ b, a ≥ b, a = b or a range. With a "for" it is a family of them.
    /// </summary>
    public void ReadConstraints(string name, ConstraintList constraints)
    {
        if (_expansion.Here is { } family)
        {
            _expansion.Each(family, () =>
                ReadConstraint(Scope.MemberName(name, _lexer.Indices.Select(index => index.Value)), constraints)
            );
        }
        else
        {
            ReadConstraint(name, constraints);
        }

        Expect(Token.End);
    }

    public Value ReadArgument() => ReadNested(Level.Or);

    /// <summary>Reads a part of a range, which must be a constant.</summary>
    public long ReadWhole(string what, bool mayBeCondition = false) =>
        Lookup.Whole(ReadNested(mayBeCondition ? Level.Or : Level.Sum), what);

    public Muting MuteIf(bool condition) => condition && !_builder.IsMuted ? new(_builder, _lexer) : default;

    public void Expect(Token token)
    {
        if (_lexer.Token != token)
        {
            throw _lexer.Token == Token.End ? Missing("a closing bracket") : Unexpected();
        }
    }

    public void ExpectAt(int position)
    {
        if (_lexer.Position != position)
        {
            throw Unexpected();
        }
    }

    private void ReadMember(GrowingArray array)
    {
        Value member = Read(Level.Or);
        if (!_builder.IsMuted)
        {
            member = member.Members is null ? member : new(Lookup.Number(member));
            _scope.CountMembers(array.Put([.. _lexer.Indices], member), _lexer);
        }
    }

    private void ReadConstraint(string name, ConstraintList constraints)
    {
        Value first = Read(Level.Sum);
        Token relation = ReadRelation();
        Value second = Read(Level.Sum);
        Term? last = null;
        if (Infix().Level == Level.Comparison)
        {
            last =
                ReadRelation() == relation && relation != Token.Equal
                    ? ReadSum()
                    : throw _lexer.Error("the two relations do not make a range", "Write one as in 1 <= a + b <= 4.");
        }

        (Term left, Term right) =
            relation == Token.Equal && first.Choices is not null
                ? (Term.Of(1), Lookup.Equal(first, second))
                : (Lookup.Number(first), Lookup.Number(second));
        if (_builder.IsMuted)
        {
            return;
        }

        bool descends = relation == Token.GreaterOrEqual;
        if (last is not null)
        {
            constraints.AddRange(name, descends ? last : left, right, descends ? left : last);
        }
        else
        {
            ConstraintKind kind = relation == Token.Equal ? ConstraintKind.Equality : ConstraintKind.Inequality;
            constraints.Add(name, descends ? right : left, kind, descends ? left : right);
        }

        if (constraints.Items.Count > Limits.Constraints && _lexer.Indices.Count > 0)
        {
            throw _lexer.Error($"the model passes the limit of {Words.Grouped(Limits.Constraints)} constraints");
        }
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

    private Term ReadSum() => Lookup.Number(Read(Level.Sum));

    private Value Read(Level lowest)
    {
        Value left = ReadOperand();
        while (Infix() is var (token, level) && level >= lowest)
        {
            left = level == Level.Comparison ? ReadComparisons(left) : ReadOperation(left, token, level);
        }

        return left;
    }

    private Value ReadOperation(Value operand, Token token, Level level)
    {
        Term left = operand.Gap is null ? Lookup.Number(operand) : operand.Term;
        double raised = _lexer.Number;
        _lexer.Next();
        using Muting muting = MuteIf((token, left.Known) is (Token.And, 0) or (Token.Or, > 0 or < 0));
        Value right = token switch
        {
            Token.Superscript => Value.Of(raised),
            Token.Power => ReadNested(Level.Power),
            _ => Read(level + 1),
        };
        return Lookup.GapAmong(operand, right) ?? new(Combine(token, left, Lookup.Number(right)));
    }

    // a < b < c means a < b and b < c.
    private Value ReadComparisons(Value left)
    {
        Term? all = null;
        Value? gap = null;
        while (Infix() is (var token, Level.Comparison))
        {
            _lexer.Next();
            Value right = Read(Level.Sum);
            gap ??= Lookup.GapAmong(left, right);
            Term holds = token switch
            {
                _ when gap is { } missing => missing.Term,
                Token.Equal => Lookup.Equal(left, right),
                Token.NotEqual => _builder.Not(Lookup.Equal(left, right)),
                _ => Combine(token, Lookup.Number(left), Lookup.Number(right)),
            };
            all = all is { } earlier ? _builder.And(earlier, holds) : holds;
            left = right;
        }

        return gap ?? new(all!.Value);
    }

    private Value ReadNested(Level lowest)
    {
        CheckNesting(++Nesting, _lexer);
        Value value = Read(lowest);
        Nesting--;
        return value;
    }

    private Value ReadOperand()
    {
        Token token = _lexer.IsWord("not") && !_scope.Has(_lexer.Text) ? Token.Not : _lexer.Token;
        if (token == Token.Name && !_lexer.IsCall)
        {
            return ReadName();
        }

        if (token is Token.Name or Token.Number or Token.Quoted)
        {
            Value value = token switch
            {
                Token.Number => Value.Of(_lexer.Number),
                Token.Quoted => Value.Of(_lexer.Quoted),
                _ => _calls.Read(),
            };
            _lexer.Next();
            return value;
        }

        Level lowest = token switch
        {
            Token.Open => Level.Or,
            Token.Not => Level.Comparison,
            Token.Plus or Token.Minus or Token.Root => Level.Power,
            Token.OpenSquare => throw Unexpected(),
            _ => throw Missing("a number or a name"),
        };
        _lexer.Next();
        Value operand = ReadNested(lowest);
        if (token == Token.Open)
        {
            Expect(Token.Close);
            _lexer.Next();
        }

        return token switch
        {
            _ when operand.Gap is not null => operand,
            Token.Minus => new(_builder.Apply(Operation.Negate, Lookup.Number(operand))),
            Token.Root => new(_builder.Apply(Operation.Sqrt, Lookup.Number(operand))),
            Token.Not => new(_builder.Not(Lookup.Number(operand))),
            _ => operand,
        };
    }

    // With its indices and columns, as in curve.volts[k].
    private Value ReadName()
    {
        int start = _lexer.Position;
        (string name, Value value) = _scope.Find(_lexer);
        while (_lexer.Next() is Token.Dot or Token.OpenSquare)
        {
            if (_lexer.Token == Token.Dot)
            {
                _lexer.Next();
                value = Lookup.Member(value, Value.Of(_lexer.Text.ToString()), name);
                continue;
            }

            do
            {
                _lexer.Next();
                value = Lookup.Member(value, ReadArgument(), name);
            } while (_lexer.Token == Token.Comma);
            Expect(Token.CloseSquare);
        }

        Lookup.Subject = value.IsNumber ? Lookup.Subject : name;
        return value.Gap is { Error: null } gap ? Value.Of(Lookup.Placed(gap, start)) : value;
    }

    private (Token Token, Level Level) Infix()
    {
        Token token = _lexer.Token switch
        {
            Token.Name when _lexer.IsWord("and") => Token.And,
            Token.Name when _lexer.IsWord("or") => Token.Or,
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
            Token.And => _builder.And(a, b),
            _ => _builder.Or(a, b),
        };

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
                _ when _lexer.IsWord("for") =>
                    "Write \"for i in 1..n\" inside sum, prod, min or max, or at the end of a definition or a "
                        + "constraint.",
                (Token.OpenSquare, _) => "Group with round brackets. Square ones follow an array's name, as in x[1].",
                (Token.Name or Token.Number or Token.Open or Token.Root, _) =>
                    "An operator is missing before it: write 2*x, not 2x.",
                (Token.Close or Token.CloseSquare, _) => "It closes no bracket.",
                _ => "",
            }
        );
}
