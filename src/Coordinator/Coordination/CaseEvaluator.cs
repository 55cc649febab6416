using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Asks for each case of a point as for a point of its own, and joins their outcomes. All cases are waited for, so the
/// outcome does not depend on which failed first.
/// </summary>
/// <param name="inner">Takes the cases.</param>
/// <param name="model">It has cases.</param>
/// <param name="hasAnswered">Whether a point of this run has had values before.</param>
internal sealed class CaseEvaluator(IEvaluator inner, ProgramProblem model, bool hasAnswered) : IEvaluator
{
    // To the triage, a program that answers some cases works. So its limit is applied to whole points here.
    private const int ErrorsAtFirst = ProgramTriage.ErrorsAtFirst;

    private volatile bool _hasAnswered = hasAnswered;
    private int _errors;

    public ArrivalLog? Arrivals => inner.Arrivals;

    public Task RunAsync(EvaluationBatch batch, Action<int, Outcome> done, CancellationToken cancellation)
    {
        return Task.WhenAll(batch.Points.Select(RunPointAsync));

        async Task RunPointAsync(double[] x, int index)
        {
            double[][] parts = model.PartsOf(x);
            var outcomes = new Outcome[parts.Length];
            Task RunPartAsync(double[] part, int row) =>
                inner.RunAsync(
                    batch with { First = batch.First + index, Points = [part] },
                    (_, outcome) => outcomes[row] = outcome,
                    cancellation
                );
            await Task.WhenAll(parts.Select(RunPartAsync)).ConfigureAwait(false);
            Outcome whole = model.Join(x, outcomes);
            if (whole.Failure is null)
            {
                _hasAnswered = true;
            }
            else if (
                !_hasAnswered
                && Array.Exists(outcomes, outcome => outcome.HasValues)
                && Interlocked.Increment(ref _errors) >= ErrorsAtFirst
            )
            {
                string cause =
                    $"the first {ErrorsAtFirst} evaluations of {Words.Quote(model.Name)} each failed in some case. "
                    + $"Mend that, and begin with a new store. The last: {whole.Failure}";
                throw new FaultException(new(FaultKind.Program, cause, []));
            }

            done(index, whole);
        }
    }
}
