namespace IABC.Distributed.Problems;

/// <summary>
/// A value within one <see cref="FormulaBuilder"/>: an input by its number, a step from <see cref="Step.FirstId"/> on,
/// or with a negative id the number itself.
/// </summary>
internal readonly record struct Term(int Id, double Number = 0)
{
    public bool IsConstant => Id < 0;

    /// <summary>Its value if it is a constant, else null.</summary>
    public double? Known => IsConstant ? Number : null;

    public static Term Of(double number) => new(-1, number);
}

/// <summary>
/// Collects a model's arithmetic as a flat list of steps, so that nothing later needs recursion.
/// It does constant folding and common subexpression elimination, and never reorders a sum or a product.
/// </summary>
/// <param name="inputs">How many values the formula is given, before any <see cref="AddInput"/>.</param>
/// <param name="likelySteps">
/// Room to begin with. A list that doubles its way up to a huge model takes three times it.
/// </param>
internal sealed class FormulaBuilder(int inputs, int likelySteps = 0)
{
    // Sharing only saves time, so its tables stop growing before they outweigh the model.
    private const int MostShared = 1 << 16;
    private const int HighestMultipliedPower = 8;

    private readonly List<double> _constants = [];
    private readonly List<VectorFold> _folds = [];
    private readonly List<(Operation, int[])> _rowsOfFolds = [];
    private readonly Dictionary<Step, int> _knownSteps = [];
    private readonly Dictionary<long, int> _knownConstants = [];
    private Vectorizer? _vectorizer;
    private Step[] _steps = new Step[likelySteps];
    private int _count;
    private int _constraints;

    public int Inputs { get; private set; } = inputs;

    /// <summary>While set, no step is kept, and the terms that it gives mean nothing.</summary>
    public bool IsMuted { get; set; }

    public Term AddInput() => new(Inputs++);

    public Term Apply(Operation operation, Term a) => Append(operation, a, a, a);

    public Term Apply(Operation operation, Term a, Term b) =>
        (operation, a.Known, b.Known) switch
        {
            (Operation.Add, 0, _) or (Operation.Multiply, 1, _) => b,
            (Operation.Add or Operation.Subtract, _, 0) or (Operation.Multiply or Operation.Divide, _, 1) => a,
            (Operation.Pow, null, 0.5) => Apply(Operation.Sqrt, a),
            (Operation.Pow, null, >= 1 and <= HighestMultipliedPower and double n) when double.IsInteger(n) => Power(
                a,
                (int)n
            ),
            _ => Append(operation, a, b, b),
        };

    public Term Select(Term condition, Term then, Term otherwise) =>
        condition.Known switch
        {
            0 => otherwise,
            > 0 or < 0 => then,
            _ => Append(Operation.Select, condition, then, otherwise),
        };

    public Term Not(Term a) => Apply(Operation.Equal, a, Term.Of(0));

    public Term And(Term a, Term b) => Select(a, Not(Not(b)), Term.Of(0));

    public Term Or(Term a, Term b) => Select(a, Term.Of(1), Not(Not(b)));

    /// <summary>Applies an operation from left to right over one or more terms.</summary>
    public Term Fold(Operation operation, ReadOnlySpan<Term> terms)
    {
        if (terms.Length >= Vectorizer.FewestRows && !IsMuted && TryVectorFold(operation, terms) is { } whole)
        {
            return whole;
        }

        Term result = terms[0];
        foreach (Term term in terms[1..])
        {
            result = Apply(operation, result, term);
        }

        return result;
    }

    /// <summary>Makes the term the value of the next constraint.</summary>
    public void AddConstraint(Term value) => Add(StoreOf(value, _constraints++));

    /// <summary>Ends the builder's use. Objectives after the first are written after the constraints.</summary>
    public Formula Build(params Term[] objectives)
    {
        Array.ForEach(objectives[1..], AddConstraint);
        return Build(new(_steps, 0, _count), IdOf(objectives[0]), _constraints);
    }

    /// <summary>
    /// A formula that writes these terms as its constraints, and computes nothing else. For use before any
    /// <see cref="AddConstraint"/>.
    /// </summary>
    public Formula Extract(IReadOnlyList<Term> terms)
    {
        Step[] steps = [.. _steps.AsSpan(0, _count), .. terms.Select(StoreOf)];
        return Build(steps, IdOf(Term.Of(0)), terms.Count);
    }

    /// <summary>The same, made only when it is asked for. Until then it holds the steps up to the last term.</summary>
    public Lazy<Formula> ExtractLater(IReadOnlyList<Term> terms)
    {
        int count = terms.Select(term => term.Id - Step.FirstId + 1).Append(0).Max();
        Step[] steps = [.. _steps.AsSpan(0, count), .. terms.Select(StoreOf)];
        (int inputs, int zero, int stores) = (Inputs, IdOf(Term.Of(0)), terms.Count);
        (double[] constants, List<VectorFold> folds) =
            stores == 0 ? ([], []) : (_constants.ToArray(), _folds.ToList());
        return new(() => new(Tape.Of(inputs, steps, constants, folds, zero, stores)));
    }

    /// <summary>The operation that gives a term, and its operands. Null for an input or a constant.</summary>
    public (Operation Operation, Term[] Operands)? PartsOf(Term term)
    {
        if (term.Id < Step.FirstId)
        {
            return null;
        }

        Step step = _steps[term.Id - Step.FirstId];
        (Operation operation, int[] ids) =
            step.Operation == Operation.Fold ? _rowsOfFolds[step.A] : (step.Operation, [step.A, step.B, step.C]);
        ids = step.Operation == Operation.Fold ? ids : ids[..operation.Arity()];
        return (operation, Array.ConvertAll(ids, id => id < 0 ? Term.Of(_constants[~id]) : new Term(id)));
    }

    /// <summary>
    /// Tells, for any term made so far, whether it depends on an input of this number or a higher one.
    /// </summary>
    public Func<Term, bool> Dependence(int firstInput)
    {
        var depends = new bool[_count];
        for (int i = 0; i < _count; i++)
        {
            Step step = _steps[i];
            depends[i] =
                step.Operation == Operation.Fold
                    ? _folds[step.A].Operands.Any(Depends)
                    : Depends(step.A) || Depends(step.B) || Depends(step.C);
        }

        return term => Depends(term.Id);

        bool Depends(int id) => id >= Step.FirstId ? depends[id - Step.FirstId] : id >= firstInput;
    }

    /// <summary>The ids that the step of this id reads.</summary>
    public int[] OperandsOf(int id) =>
        _steps[id - Step.FirstId] is var step && step.Operation == Operation.Fold
            ? _folds[step.A].Operands
            : [step.A, step.B, step.C];

    private Formula Build(ArraySegment<Step> steps, int objective, int constraints) =>
        new(Tape.Of(Inputs, steps, [.. _constants], _folds, objective, constraints));

    private Term? TryVectorFold(Operation operation, ReadOnlySpan<Term> terms)
    {
        if (Array.TrueForAll(terms.ToArray(), term => term.IsConstant))
        {
            return null;
        }

        int[] rows = Array.ConvertAll(terms.ToArray(), IdOf);
        _vectorizer ??= new(_constants);
        if (_vectorizer.TryFold(operation, rows, new(_steps, 0, _count)) is not { } fold)
        {
            return null;
        }

        _folds.Add(fold);
        _rowsOfFolds.Add((operation, rows));
        return new(Add(new(Operation.Fold, _folds.Count - 1, 0, 0, Step.NoTarget)));
    }

    private Step StoreOf(Term value, int constraint)
    {
        int id = IdOf(value);
        return new(Operation.Store, id, id, id, constraint);
    }

    // In a step, a constant is the complement of its index.
    private int IdOf(Term term)
    {
        long bits = BitConverter.DoubleToInt64Bits(term.Number);
        int id = term.Id;
        if (term.IsConstant && !_knownConstants.TryGetValue(bits, out id))
        {
            id = ~_constants.Count;
            _constants.Add(term.Number);
            if (_knownConstants.Count < MostShared)
            {
                _knownConstants.Add(bits, id);
            }
        }

        return id;
    }

    private int Add(Step step)
    {
        if (_count == _steps.Length)
        {
            Array.Resize(ref _steps, _count + _count / 2 + 16);
        }

        _steps[_count] = step;
        return Step.FirstId + _count++;
    }

    private Term Power(Term a, int n)
    {
        if (n == 1)
        {
            return a;
        }

        Term half = Power(a, n / 2);
        Term square = Apply(Operation.Multiply, half, half);
        return n % 2 == 0 ? square : Apply(Operation.Multiply, square, a);
    }

    private Term Append(Operation operation, Term a, Term b, Term c)
    {
        if (IsMuted || (a.IsConstant && b.IsConstant && c.IsConstant))
        {
            return Term.Of(Operations.Apply(operation, a.Number, b.Number, c.Number));
        }

        int second = IdOf(b);
        var step = new Step(operation, IdOf(a), second, operation.Arity() == 3 ? IdOf(c) : second, Step.NoTarget);
        if (!_knownSteps.TryGetValue(step, out int id))
        {
            id = Add(step);
            if (_knownSteps.Count < MostShared)
            {
                _knownSteps.Add(step, id);
            }
        }

        return new(id);
    }
}
