using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

/// <summary>A model file whose program is a function in this process. It keeps every point that was run.</summary>
internal sealed class SimulatedModel : Problem
{
    private readonly Problem _model;
    private readonly Func<double[], double[]> _run;

    public SimulatedModel(string text, int outputs, Func<double[], double[]> run)
        : this(ModelFile.Read(new("m.toml", $"{text}\n[program]\ncommand = ['none']\noutputs = {outputs}"), "m"), run)
    { }

    private SimulatedModel(Problem model, Func<double[], double[]> run)
        : base(model.Name, model.Variables, model.Constraints, model.Sense)
    {
        _model = model;
        _run = run;
        Objectives = model.Objectives;
        Outputs = model.Outputs;
        GreyBox = model.GreyBox;
    }

    public List<(double[] X, Outcome Outcome)> Runs { get; } = [];

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        OutcomeAt([.. x]).CopyTo(constraints);

    public Result Solve(string options) => BareRun.Solve(this, Options.Of(options));

    internal override Outcome OutcomeAt(double[] x)
    {
        Runs.Add((x, _model.OutcomeOf(x, _run(x))));
        return Runs[^1].Outcome;
    }
}
