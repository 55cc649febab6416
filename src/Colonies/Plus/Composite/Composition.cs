namespace IABC.Distributed.Colonies;

/// <summary>The user's functions of a position and of the values that are modelled there.</summary>
internal sealed class Composition(SearchContext context)
{
    private readonly Statement? _statement = context.Statement;
    private readonly double[] _inputs = new double[(context.Statement?.Variables ?? 0) + context.Outputs];

    /// <summary>Writes the constraints and then the objective.</summary>
    public void Apply(ReadOnlySpan<double> position, ReadOnlySpan<double> modelled, Span<double> values)
    {
        if (_statement is not null)
        {
            context.Space.Decode(position, _inputs.AsSpan(0, _statement.Variables));
        }

        if (_statement is { Outputs: > 0 })
        {
            modelled.CopyTo(_inputs.AsSpan(_statement.Variables));
            values[^1] = _statement.Sign * _statement.Box.All(_inputs, values);
        }
        else
        {
            modelled.CopyTo(values);
            _statement?.Box.KnownAt(_inputs, values);
        }
    }
}
