using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>A model with all that it states, whose program is reached through a wrapper.</summary>
internal sealed class CountedProblem : AsyncProblem
{
    private readonly CountingWrapper _wrapper;

    public CountedProblem(CountingWrapper wrapper)
        : base(wrapper.Model.Name, wrapper.Model.Variables, wrapper.Model.Constraints, wrapper.Model.Sense)
    {
        _wrapper = wrapper;
        Outputs = wrapper.Model.Outputs;
        GreyBox = wrapper.Model.GreyBox;
    }

    public override Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation) =>
        Task.FromResult(_wrapper.Evaluate(x));
}
