namespace IABC.Distributed.Colonies;

/// <summary>
/// One colony for a loop of your own: <see cref="Ask"/> for points, evaluate them as you like, <see cref="Tell"/> their
/// outcomes. It uses no actor, thread or clock, so the settings for islands, time, threads, the store and the file to
/// start from do not apply. Not thread-safe.
/// </summary>
public sealed class Colony
{
    private readonly Problem _problem;

    // What the caller's settings mean today, and what they meant to iabc 0.1.0.
    private readonly RunSettings[] _meanings;

    // Those of the whole run. The plan has what is left of it, if its search has changed.
    private RunSettings _settings;
    private RunPlan _plan;
    private Island _island;

    /// <summary>Starts a colony on a problem's variables and constraints. It never calls the problem.</summary>
    /// <param name="problem">Gives the shape and the default settings.</param>
    /// <param name="settings">How to search.</param>
    /// <param name="algorithm">A variant of your own, in place of the one that the settings name.</param>
    public Colony(Problem problem, Settings? settings = null, Algorithm? algorithm = null)
    {
        _problem = problem;
        algorithm ??= Algorithms.Find(RunSettings.For(problem, settings).Algorithm);
        _settings = algorithm.SettingsFor(problem, settings) with { Islands = 1 };
        _meanings =
        [
            _settings,
            algorithm.FormerSettingsFor(problem, settings) with { Islands = 1 },
            algorithm.EarlierSettingsFor(problem, settings) with { Islands = 1 },
        ];

        // The caller may run a model's program through Problem.Evaluate, which keeps the outputs to itself.
        GreyBox? box = problem.GreyBox is { } all ? all with { GivesOutputs = problem is SimulationProblem } : null;
        _plan = new(ProblemInfo.Of(problem) with { GreyBox = box }, _settings, algorithm);
        _island = new(_plan, 0);
    }

    /// <summary>Starts a colony with no <see cref="Problem"/> object.</summary>
    public Colony(IEnumerable<Variable> variables, IEnumerable<Constraint> constraints, Sense sense, Settings settings)
        : this(new Shape(variables, constraints, sense), settings) { }

    /// <summary>The best so far.</summary>
    public Result Result =>
        new(_plan.Problem with { Notes = [.. _plan.Problem.Notes, .. Notes] }, _settings, RecordOf(_plan, _island));

    private IEnumerable<string> Notes =>
        _plan.Algorithm.NotesOn(_plan.Problem, _settings).Concat(_plan.Start is null ? [] : [SearchId.ChangedNote]);

    /// <summary>
    /// The points that wait for outcomes, the same ones until they are told. Empty once the run has ended.
    /// </summary>
    public IReadOnlyList<double[]> Ask() => _island.Ask();

    /// <summary>Gives the outcomes of the first points that wait, in their order: all of them, or fewer.</summary>
    /// <exception cref="InputException">
    /// There are more outcomes than points, or one has the wrong number of values.
    /// </exception>
    public void Tell(params IEnumerable<Outcome> outcomes)
    {
        Outcome[] told = [.. outcomes];
        double[][] waiting = _island.Ask();
        if (told.Length > waiting.Length)
        {
            throw new InputException(
                $"{Words.Count(told.Length, "outcome")} told, but the colony waits for {waiting.Length}. "
                    + "Call Ask for the points."
            );
        }

        // Checked before any is taken, so that a refusal changes nothing.
        told = [.. told.Zip(waiting, Completed)];
        var values = new double[_plan.Problem.Constraints.Count];
        Array.ForEach(told, outcome => outcome.CopyTo(values));
        Array.ForEach(told, _island.Tell);
    }

    /// <summary>
    /// The whole state, from which a colony with the same problem and settings continues to the same bits.
    /// </summary>
    public byte[] Save() =>
        new SavedColony(_settings, _plan.Search, _plan.Start, _island.Save()).ToBytes(_plan.Problem);

    /// <summary>
    /// Continues from what <see cref="Save"/> gave. A state of an earlier version keeps the defaults that it was saved
    /// with. If the search has changed since, it goes on from its best point, with its count, the points that were
    /// waiting, and a note.
    /// </summary>
    /// <exception cref="InputException">It was saved with another problem or other settings, or is damaged.</exception>
    public void Restore(ReadOnlySpan<byte> state)
    {
        var saved = SavedColony.Read(state.ToArray(), _plan.Problem, _meanings);
        var plan = new RunPlan(_plan.Problem, saved.Settings, _plan.Algorithm, saved.Start);
        (_plan, _island) = plan.Search.Continues(saved.Search, plan.Problem)
            ? (plan, new(plan, 0, saved.Island))
            : TakeOver(saved, plan);
        _settings = saved.Settings;
    }

    private Outcome Completed(Outcome outcome, double[] x) =>
        outcome switch
        {
            { IsRaw: true } when _problem.GreyBox is { } box && outcome.Outputs.Length == _problem.Outputs.Count =>
                _problem.OutcomeOf(box.AsGiven(x), outcome.Outputs),
            { IsRaw: true } => throw new InputException(
                $"an outcome holds {Words.Count(outcome.Outputs.Length, "output")}, but the problem has "
                    + $"{_problem.Outputs.Count}."
            ),
            { HasValues: true, Outputs: [] } when _problem is SimulationProblem => throw new InputException(
                "the colony works out a simulation's objective and constraints itself. Tell it Outcome.OfOutputs."
            ),
            _ => outcome,
        };

    private static RunRecord RecordOf(RunPlan plan, Island island)
    {
        StopReason stopped = plan.StopReasonOf([island.Stopped]) ?? StopReason.Interrupted;
        RunRecord run = IslandResult.Combine([island.ToResult()], stopped);
        return plan.Start?.Earlier is { } earlier ? run.After(earlier) : run;
    }

    // The caller may be evaluating the points that were waiting, so those come first.
    private static (RunPlan, Island) TakeOver(SavedColony saved, RunPlan plan)
    {
        var island = new Island(plan, 0);
        double[][] waiting = island.LoadProgress(saved.Island);
        RunRecord run = RecordOf(plan, island);
        if (run.Stopped != StopReason.Interrupted)
        {
            return (plan, island);
        }

        var start = WarmStart.After(run, [], waiting, plan.Problem, saved.Settings);
        plan = new(plan.Problem, saved.Settings, plan.Algorithm, start);
        return (plan, new(plan, 0));
    }

    private sealed class Shape(IEnumerable<Variable> variables, IEnumerable<Constraint> constraints, Sense sense)
        : Problem("problem", variables, constraints, sense)
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
            throw new NotSupportedException("The caller evaluates this problem.");
    }
}
