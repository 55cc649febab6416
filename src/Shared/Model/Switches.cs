namespace IABC.Distributed;

/// <summary>Finds the variables that are switched off at a point. Any number of threads may use it.</summary>
internal sealed class Switches
{
    private readonly int[] _switched;
    private readonly double[] _offValues;
    private readonly Func<double[], bool>?[] _functions;
    private readonly CheapFunctions? _ofAll;

    private Switches(IReadOnlyList<Variable> variables)
    {
        _switched = [.. Enumerable.Range(0, variables.Count).Where(i => variables[i].Condition is not null)];
        _offValues = [.. _switched.Select(i => variables[i].OffValue)];
        _functions = [.. _switched.Select(i => variables[i].Condition!.Function)];
        _ofAll = variables[_switched[0]].Condition!.OfAll;
    }

    /// <summary>Null if no variable has a condition.</summary>
    public static Switches? Of(IReadOnlyList<Variable> variables) =>
        variables.Any(variable => variable.Condition is not null) ? new(variables) : null;

    /// <summary>Gives each variable that is off its value for that.</summary>
    /// <returns>Which are off.</returns>
    public bool[] Apply(Span<double> x)
    {
        // All begin as off, and each pass settles one more link of every chain of conditions.
        double[] given = [.. x];
        var isOn = new double[x.Length];
        Set(x, given, isOn);
        for (int pass = 0; pass < _switched.Length; pass++)
        {
            Test(x, isOn);
            if (!Set(x, given, isOn))
            {
                break;
            }
        }

        var isOff = new bool[x.Length];
        foreach (int i in _switched)
        {
            isOff[i] = isOn[i] == 0;
        }

        return isOff;
    }

    private void Test(ReadOnlySpan<double> x, double[] isOn)
    {
        if (_ofAll is not null)
        {
            _ofAll(x, isOn);
            return;
        }

        double[] copy = [.. x];
        for (int k = 0; k < _switched.Length; k++)
        {
            isOn[_switched[k]] =
                k > 0 && _functions[k] == _functions[k - 1] ? isOn[_switched[k - 1]]
                : _functions[k]?.Invoke(copy) == false ? 0
                : 1;
        }
    }

    private bool Set(Span<double> x, double[] given, double[] isOn)
    {
        bool changed = false;
        for (int k = 0; k < _switched.Length; k++)
        {
            int i = _switched[k];
            double value = isOn[i] == 0 ? _offValues[k] : given[i];
            changed |= !value.Equals(x[i]);
            x[i] = value;
        }

        return changed;
    }
}
