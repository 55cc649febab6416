namespace IABC.Distributed.Colonies;

/// <summary>What one run's search may use of a grey box. Its islands share it.</summary>
internal sealed class Statement
{
    public Statement(ProblemInfo problem, RunSettings settings, bool modelsOutputs)
    {
        Box = problem.GreyBox!;
        Variables = problem.Variables.Count;
        Sign = problem.Sign;
        Objectives = problem.Objectives;
        Outputs = modelsOutputs ? problem.Outputs.Count : 0;
        Known = KnownConstraints.Of(problem, settings);
        IsKnown = new bool[problem.Constraints.Count];
        Array.ForEach(Box.Known, i => IsKnown[i] = true);
    }

    public GreyBox Box { get; }

    /// <summary>How many of the cheap functions' inputs are variables, fixed ones too.</summary>
    public int Variables { get; }

    /// <inheritdoc cref="ProblemInfo.Sign"/>
    public double Sign { get; }

    public IReadOnlyList<Objective> Objectives { get; }

    /// <summary>How many raw outputs are modelled. With 0, the objective and the constraints are.</summary>
    public int Outputs { get; }

    /// <summary>Null if no constraint is known.</summary>
    public KnownConstraints? Known { get; }

    /// <summary>By constraint.</summary>
    public bool[] IsKnown { get; }

    public Knowledge Used(long moved) => new(Box.Known, Box.KnowsObjective && Outputs > 0, Outputs, moved);
}
