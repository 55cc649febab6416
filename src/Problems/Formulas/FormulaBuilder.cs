namespace IABC.Distributed.Problems;

/// <summary>
/// A value within one <see cref="FormulaBuilder"/>. Negative ids are constants; the inputs come next, and then the
/// steps.
/// </summary>
internal readonly record struct Term(int Id)
{
    public bool IsConstant => Id < 0;
}

/// <summary>
/// Collects a model's arithmetic as a flat list of steps, so that nothing later needs recursion.
/// It does constant folding and common subexpression elimination, and never reorders a sum or a product.
/// </summary>
/// <param name="inputs">How many values the formula is given.</param>
/// <param name="likelySteps">
/// Room to begin with. A list that doubles its way up to a huge model takes three times it.
/// </param>
internal sealed class FormulaBuilder(int inputs, int likelySteps = 0)
{
    // Sharing only saves time, so its tables stop growing before they outweigh the model.
    private const int MostShared = 1 << 16;
    private const int HighestMultipliedPower = 8;

    private readonly List<double> _constants = [];
    private readonly Dictionary<Step, int> _knownSteps = [];
    private readonly Dictionary<long, int> _knownConstants = [];
    private Step[] _steps = new Step[likelySteps];
    private int _count;
    private int _constraints;

    public Term Constant(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        if (!_knownConstants.TryGetValue(bits, out int id))
        {
            id = ~_constants.Count;
            _constants.Add(value);
            if (_knownConstants.Count < MostShared)
            {
                _knownConstants.Add(bits, id);
            }
        }

        return new(id);
    }

    /// <summary>The term's value if it is a constant, else null.</summary>
    public double? ValueOf(Term term) => term.IsConstant ? _constants[~term.Id] : null;

    public Term Apply(Operation operation, Term a) => Append(operation, a, a, a);

    public Term Apply(Operation operation, Term a, Term b) =>
        (operation, ValueOf(a), ValueOf(b)) switch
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
        Append(Operation.Select, condition, then, otherwise);

    public Term Not(Term a) => Apply(Operation.Equal, a, Constant(0));

    public Term And(Term a, Term b) => Select(a, Not(Not(b)), Constant(0));

    public Term Or(Term a, Term b) => Select(a, Constant(1), Not(Not(b)));

    /// <summary>Applies an operation from left to right over one or more terms.</summary>
    public Term Fold(Operation operation, ReadOnlySpan<Term> terms)
    {
        Term result = terms[0];
        foreach (Term term in terms[1..])
        {
            result = Apply(operation, result, term);
        }

        return result;
    }

    /// <summary>Makes the term the value of the next constraint.</summary>
    public void AddConstraint(Term value) => Add(new(Operation.Store, value.Id, value.Id, value.Id, _constraints++));

    /// <summary>Ends the builder's use.</summary>
    public Formula Build(Term objective) =>
        new(Tape.Of(inputs, new(_steps, 0, _count), [.. _constants], objective.Id, _constraints));

    private void Add(Step step)
    {
        if (_count == _steps.Length)
        {
            Array.Resize(ref _steps, _count + _count / 2 + 16);
        }

        _steps[_count++] = step;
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
        if (a.IsConstant && b.IsConstant && c.IsConstant)
        {
            return Constant(Operations.Apply(operation, _constants[~a.Id], _constants[~b.Id], _constants[~c.Id]));
        }

        var step = new Step(operation, a.Id, b.Id, c.Id, Step.NoTarget);
        if (!_knownSteps.TryGetValue(step, out int id))
        {
            id = inputs + _count;
            Add(step);
            if (_knownSteps.Count < MostShared)
            {
                _knownSteps.Add(step, id);
            }
        }

        return new(id);
    }
}
