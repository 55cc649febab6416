namespace IABC.Distributed.Problems;

/// <summary>A built-in problem with the objectives f1, f2, … to minimize, and the inequalities g1, g2, ….</summary>
internal abstract class FrontProblem : MultiObjectiveProblem
{
    protected FrontProblem(string name, int objectives, int inequalities, Variable[] variables)
        : base(
            name,
            variables,
            Enumerable.Range(1, objectives).Select(k => new Objective($"f{k}")),
            Enumerable.Range(1, inequalities).Select(i => new Constraint($"g{i}"))
        ) => Source = new(SourceKind.BuiltIn, name, name, []);
}
