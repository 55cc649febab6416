using System.Text;

namespace IABC.Distributed.Colonies;

/// <summary>
/// One colony for a loop of your own: <see cref="Ask"/> for points, evaluate them as you like, <see cref="Tell"/> their
/// outcomes. It uses no actor, thread or clock, so the settings for islands, time, threads, the store and the file to
/// start from do not apply. Not thread-safe.
/// </summary>
public sealed class Colony
{
    // What the caller's settings mean today, what they meant to iabc 0.2.0, and to 0.1.0.
    private readonly RunSettings[] _settingsByVersion;
    private RunPlan _plan;
    private Island _island;
    private bool _isEarlier;

    /// <summary>Starts a colony on a problem's variables and constraints. It never calls the problem.</summary>
    /// <param name="problem">Gives the shape and the default settings.</param>
    /// <param name="settings">How to search.</param>
    /// <param name="algorithm">A variant of your own, in place of the one that the settings name.</param>
    public Colony(Problem problem, Settings? settings = null, Algorithm? algorithm = null)
    {
        algorithm ??= Algorithms.Find(RunSettings.For(problem, settings).Algorithm);
        _plan = new(ProblemInfo.Of(problem), algorithm.SettingsFor(problem, settings) with { Islands = 1 }, algorithm);
        _island = new(_plan, 0);
        _settingsByVersion =
        [
            _plan.Settings,
            _plan.Settings with { JudgesAtPoint = false },
            algorithm.EarlierSettingsFor(problem, settings).WithScalingOf(null) with { Islands = 1 },
        ];
    }

    /// <summary>Starts a colony with no <see cref="Problem"/> object.</summary>
    public Colony(IEnumerable<Variable> variables, IEnumerable<Constraint> constraints, Sense sense, Settings settings)
        : this(new Shape(variables, constraints, sense), settings) { }

    /// <summary>The best so far.</summary>
    public Result Result =>
        new(
            _plan.Problem with { Notes = [.. _plan.Problem.Notes, .. Notes] },
            _plan.Settings,
            IslandResult.Combine([_island.ToResult()], _plan.StopReasonOf([_island.Stopped]) ?? StopReason.Interrupted)
        );

    private IEnumerable<string> Notes =>
        _plan
            .Algorithm.NotesOn(_plan.Problem, _plan.Settings)
            .Concat(_isEarlier && _plan.Algorithm.HasChanged(_plan.Settings) ? [Algorithm.ChangedNote] : []);

    // Ends the state of a colony that iabc 0.1.0 began, so that it keeps its note and its defaults when saved again.
    private static ReadOnlySpan<byte> EarlierMark => "begun by iabc 0.1.0"u8;

    // Saved states start with this, so that one is never restored into another search.
    private byte[] Signature(RunSettings settings) =>
        Encoding.ASCII.GetBytes(
            ProblemSource.HashOf([
                _plan.Problem.Hash,
                .. settings.AsOptions().Select(o => o.Value ?? "-"),
                .. settings.JudgesAtPoint ? ["judged at the point"] : Array.Empty<string>(),
            ])
        );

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
        int waiting = _island.Ask().Length;
        if (told.Length > waiting)
        {
            throw new InputException(
                $"{Words.Count(told.Length, "outcome")} told, but the colony waits for {waiting}. "
                    + "Call Ask for the points."
            );
        }

        // Checked before any is taken, so that a refusal changes nothing.
        var values = new double[_plan.Problem.Constraints.Count];
        Array.ForEach(told, outcome => outcome.CopyTo(values));
        Array.ForEach(told, _island.Tell);
    }

    /// <summary>
    /// The whole state, from which a colony with the same problem and settings continues to the same bits.
    /// </summary>
    public byte[] Save() => [.. Signature(_plan.Settings), .. _island.Save(), .. _isEarlier ? EarlierMark : []];

    /// <summary>
    /// Continues from what <see cref="Save"/> gave. A state of an earlier version keeps the defaults that it was saved
    /// with, and where the search has changed since, the result has a note.
    /// </summary>
    /// <exception cref="InputException">It was saved with another problem or other settings, or is damaged.</exception>
    public void Restore(ReadOnlySpan<byte> state)
    {
        byte[] whole = state.ToArray();
        RunSettings settings =
            Array.Find(_settingsByVersion, version => whole.AsSpan().StartsWith(Signature(version)))
            ?? throw new InputException("this state was not saved by a colony with the same problem and settings.");
        byte[] bytes = whole[Signature(settings).Length..];
        bool isMarked = bytes.AsSpan().EndsWith(EarlierMark);
        bool isEarlier = isMarked || StateStream.VersionOf(bytes) == 1;
        var plan = new RunPlan(_plan.Problem, isEarlier ? settings.WithScalingOf(null) : settings, _plan.Algorithm);
        _island = new(plan, 0, isMarked ? bytes[..^EarlierMark.Length] : bytes);
        _plan = plan;
        _isEarlier = isEarlier;
    }

    private sealed class Shape(IEnumerable<Variable> variables, IEnumerable<Constraint> constraints, Sense sense)
        : Problem("problem", variables, constraints, sense)
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
            throw new NotSupportedException("The caller evaluates this problem.");
    }
}
