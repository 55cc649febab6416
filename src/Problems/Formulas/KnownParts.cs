namespace IABC.Distributed.Problems;

/// <summary>Reads from a model's formula which of its parts use no output of the program.</summary>
internal static class KnownParts
{
    /// <param name="formula">Is given the variables, and then the outputs.</param>
    /// <param name="variables">How many there are.</param>
    /// <param name="constraints">Likewise. What it writes after those are objectives.</param>
    public static GreyBox Of(Formula formula, int variables, int constraints)
    {
        Tape tape = formula.Tape;
        var usesOutput = new bool[tape.Slots];
        Array.Fill(usesOutput, true, variables, tape.Inputs - variables);
        var isKnown = new bool[tape.Constraints];
        foreach (Step step in tape.Steps)
        {
            bool uses = Array.Exists(tape.OperandsOf(step), UsesOutput);
            if (step.Operation == Operation.Store)
            {
                isKnown[step.Target] = !uses;
            }
            else
            {
                usesOutput[step.Target] = uses;
            }
        }

        Step[] steps = [.. tape.StepsOfConstraints(i => i < constraints && isKnown[i])];
        Formula known = new(tape with { Inputs = variables, Constraints = constraints, Steps = steps, Objective = 0 });
        return new(formula.Evaluate, [.. Enumerable.Range(0, constraints).Where(i => isKnown[i])], known.Evaluate)
        {
            KnowsObjective = !UsesOutput(tape.Objective) && !isKnown.AsSpan(constraints).Contains(false),
        };

        bool UsesOutput(int operand) => operand >= 0 && usesOutput[operand];
    }
}
