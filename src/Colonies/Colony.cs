using System.Diagnostics.CodeAnalysis;

namespace IABC.Distributed.Colonies;

/// <summary>
/// One colony for a loop of your own: <see cref="Ask"/> for points, evaluate them as you like, <see cref="Tell"/> their
/// outcomes. It uses no actor, thread or clock, so the settings for islands, time, threads, asynchrony, the store and
/// the file to start from do not apply. Not thread-safe.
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

    // By their numbers: the outcomes of points that have a lag, until the island wants them.
    private Dictionary<long, Outcome> _early = [];

    // The points that waited in the state of another search, if the run had ended there.
    private (long Number, double[] Position)[]? _left;

    /// <summary>Starts a colony on a problem's variables and constraints. It never calls the problem.</summary>
    /// <param name="problem">Gives the shape and the default settings.</param>
    /// <param name="settings">How to search.</param>
    /// <param name="algorithm">A variant of your own, in place of the one that the settings name.</param>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "No other constructor begins with a problem.")]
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
        : this(new Shape(variables, constraints, [new(Objective.Unnamed, sense)]), settings) { }

    /// <summary>The same with several objectives, whose values come by <see cref="Outcome.OfObjectives"/>.</summary>
    public Colony(
        IEnumerable<Variable> variables,
        IEnumerable<Objective> objectives,
        IEnumerable<Constraint> constraints,
        Settings settings
    )
        : this(new Shape(variables, constraints, objectives), settings) { }

    /// <summary>The best so far.</summary>
    public Result Result =>
        new(_plan.Problem with { Notes = [.. _plan.Problem.Notes, .. Notes] }, _settings, Record);

    private RunRecord Record
    {
        get
        {
            StopReason stopped = _plan.StopReasonOf([_island.Stopped]) ?? StopReason.Interrupted;
            IslandResult own =
                _early.Count > 0 ? _island.ToResult(_early.GetValueOrDefault, _left) : _island.ToResult();
            RunRecord run = IslandResult.Combine([own], stopped);
            return _plan.Start?.Earlier is { } earlier ? run.After(earlier) : run;
        }
    }

    private IEnumerable<string> Notes =>
        _plan.Algorithm.NotesOn(_plan.Problem, _settings).Concat(_plan.Start is null ? [] : [SearchId.ChangedNote]);

    /// <summary>
    /// The points that wait for outcomes, the same ones until they are told. Empty once the run has ended.
    /// </summary>
    public IReadOnlyList<double[]> Ask() => Array.ConvertAll(Waiting(), point => point.X);

    /// <summary>Gives the outcomes of the first points that wait, in their order: all of them, or fewer.</summary>
    /// <exception cref="InputException">
    /// There are more outcomes than points, or one has the wrong number of values.
    /// </exception>
    public void Tell(params IEnumerable<Outcome> outcomes)
    {
        Outcome[] told = [.. outcomes];
        (long Number, double[] X)[] waiting = Waiting();
        if (told.Length > waiting.Length)
        {
            throw new InputException(
                $"{Words.Count(told.Length, "outcome")} told, but the colony waits for {waiting.Length}. "
                    + "Call Ask for the points."
            );
        }

        // Checked before any is taken, so that a refusal changes nothing.
        told = [.. told.Zip(waiting, (outcome, point) => Completed(outcome, point.X))];
        var layout = new OutputLayout(_plan.Problem);
        Array.ForEach(told, outcome => layout.RowOf(outcome));
        foreach ((Outcome outcome, (long number, _)) in told.Zip(waiting))
        {
            _early[number] = outcome;
        }

        while (_early.Count > 0 && _island.AskNumbers().TakeWhile(_early.ContainsKey).ToList() is [_, ..] due)
        {
            due.ForEach(number => _island.Tell(_early[number]));
            due.ForEach(number => _early.Remove(number));
        }
    }

    /// <summary>
    /// The whole state, from which a colony with the same problem and settings continues to the same bits.
    /// </summary>
    public byte[] Save() =>
        new SavedColony(_settings, _plan.Search, _plan.Start, _island.Save())
        {
            Waiting = _plan.Lag > 0 ? _left ?? [.. _island.Positions()] : [],
            Early = _early,
        }.ToBytes(_plan.Problem);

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
        bool continues = plan.Search.Continues(saved.Search, plan.Problem);
        var island = new Island(plan, 0, continues ? saved.Island : null);
        double[][] due = continues ? [] : island.LoadProgress(saved.Island);
        (_settings, _plan, _island, _early) = (saved.Settings, plan, island, saved.Early);
        _left = continues ? null : saved.Waiting;
        if (!continues && Record is { Stopped: StopReason.Interrupted } run)
        {
            TakeOver(run, due);
        }
    }

    // The same ones until they are told, also after a goal, and in rounds no more than there are slots.
    private (long Number, double[] X)[] Waiting()
    {
        int due = _island.AskNumbers().Length;
        int most = _plan.Lag > 0 ? _island.Slots : due;
        return [.. _island.Waiting(due).Where(point => !_early.ContainsKey(point.Number)).Take(most)];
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

    // The caller may be evaluating the points that were waiting, so those come first.
    private void TakeOver(RunRecord run, double[][] due)
    {
        double[][] waiting = _left is [_, ..]
            ? [.. _left.ExceptBy(_early.Keys, point => point.Number).Select(point => _island.Decode(point.Position))]
            : due;
        var start = WarmStart.After(run, [], waiting, _plan.Problem, _settings);
        _plan = new(_plan.Problem, _settings, _plan.Algorithm, start);
        (_island, _early, _left) = (new(_plan, 0), [], null);
    }

    private sealed class Shape(
        IEnumerable<Variable> variables,
        IEnumerable<Constraint> constraints,
        IEnumerable<Objective> objectives
    ) : MultiObjectiveProblem("problem", variables, objectives, constraints)
    {
        public override void Evaluate(ReadOnlySpan<double> x, Span<double> objectives, Span<double> constraints) =>
            throw new NotSupportedException("The caller evaluates this problem.");
    }
}
