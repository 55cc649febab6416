namespace IABC.Distributed.Colonies;

/// <summary>
/// All that a strategy may know. The problem's name, its known optimum and its rounding are not in it.
/// </summary>
/// <param name="Space">This colony's own box.</param>
/// <param name="ConstraintSet">The constraints' kinds and tolerances, which may change between batches.</param>
/// <param name="Random">Saved and restored by the colony.</param>
/// <param name="Budget">This island's share of the evaluations.</param>
/// <param name="Island">This island's number, from 0.</param>
/// <param name="Islands">How many islands the run has.</param>
/// <param name="ColonySize">The user's choice, if any.</param>
/// <param name="Refine">Whether local refinement is allowed.</param>
/// <param name="Slots">The points of this island's round, or 0 if the run does not go in rounds.</param>
internal sealed record SearchContext(
    SearchSpace Space,
    ConstraintSet ConstraintSet,
    RandomSource Random,
    long Budget,
    int Island,
    int Islands,
    int? ColonySize,
    bool Refine,
    int Slots = 0
)
{
    /// <summary>Whether the user plans for several evaluations at once, in rounds or not.</summary>
    public bool IsParallel { get; init; }

    /// <summary>Whether the outputs are random, so that the answer is an estimate.</summary>
    public bool IsNoisy { get; init; }

    /// <summary>Of a noisy run that is extended: its answer so far, and the evaluations that went into it.</summary>
    public (MeanEstimate Answer, long Evaluations)? Earlier { get; init; }

    /// <summary>What is left of the budget, for the batch that is being proposed and after.</summary>
    public Func<long> Left { get; init; } = () => long.MaxValue;

    /// <summary>In rounds: how many points have been proposed and not yet observed.</summary>
    public Func<int> UnderWay { get; init; } = () => 0;

    /// <inheritdoc cref="RunPlan.Lag"/>
    public int Lag { get; init; }

    /// <summary>Whether points are observed as they end, and each frees a slot for a new one.</summary>
    public bool IsAsynchronous { get; init; }

    /// <summary>What the model states besides its simulator, for a search that uses that.</summary>
    public Statement? Statement { get; init; }

    /// <inheritdoc cref="Statement.Outputs"/>
    public int Outputs => Statement?.Outputs ?? 0;

    /// <summary>How many the problem has.</summary>
    public int Objectives { get; init; } = 1;

    /// <summary>Who sends migrants to whom; null where none migrate.</summary>
    public Topology? Topology { get; init; }

    /// <summary>How many values are modelled: the raw outputs, or else the constraints and the objectives.</summary>
    public int Modelled => Outputs > 0 ? Outputs : ConstraintSet.Count + Objectives;

    /// <summary>Takes what the search learns of the answer.</summary>
    public Findings Findings { get; init; } = new();

    /// <summary>What a benchmark or a test leaves out.</summary>
    public PlusParts Omitted { get; init; }

    public bool Has(PlusParts part) => !Omitted.HasFlag(part);
}

/// <summary>
/// The part of a colony that chooses points. Calls alternate: <see cref="Propose"/>, then <see cref="Observe"/> once
/// the whole batch is evaluated. The colony counts, keeps the answer and may end the run inside a batch. A strategy
/// uses no clock and no I/O.
/// </summary>
/// <remarks>
/// In rounds, it is asked for batches until some point is due, and then observes those that are. If the run is
/// asynchronous, it is asked until it adds nothing, and then observes any of the points under way.
/// </remarks>
internal abstract class Strategy
{
    /// <summary>
    /// The bee to offer as this island's best, or null for the best point that it has seen. Asking changes nothing.
    /// </summary>
    public virtual Bee? BestEmigrant => null;

    /// <summary>
    /// What it offers of a front, in place of one best and one infeasible bee. Asking changes nothing.
    /// </summary>
    public virtual IEnumerable<Migrant> FrontEmigrants => [];

    /// <summary>The islands have exchanged migrants.</summary>
    public virtual void Migrated() { }

    /// <summary>
    /// Adds points within the box to an empty batch. Adding none, with none under way, says that no point is left.
    /// </summary>
    public abstract void Propose(Batch batch);

    /// <summary>Takes in the values of points that it has proposed.</summary>
    public abstract void Observe(Batch batch);

    /// <summary>In an asynchronous run: what is under way is overdue, and may be observed late or never.</summary>
    public virtual void StopWaiting() { }

    /// <summary>
    /// Offers a migrant, which lies in the box. Only a <see cref="MigrantKind.Shared"/> one may have failed. Only ever
    /// called just before <see cref="Propose"/>.
    /// </summary>
    /// <returns>Whether it was taken up.</returns>
    public abstract bool Receive(Migrant migrant);

    /// <summary>
    /// The colony widened the box. Only ever called just before <see cref="Propose"/> or <see cref="Receive"/>.
    /// </summary>
    public virtual void BoxGrew() { }

    /// <summary>Saves or restores everything that bears on later points, also between Propose and Observe.</summary>
    public abstract void Serialize(StateStream stream);
}
