namespace IABC.Distributed.Colonies;

/// <summary>
/// iabc-plus: an adaptive colony that shares its evaluations with a local refiner. docs/iabc-plus.md describes it.
/// </summary>
internal sealed class PlusAlgorithm(PlusParts omitted = PlusParts.None) : Algorithm("iabc-plus")
{
    private const int DefaultParallel = 4;

    // A budget within both of these says that evaluations are costly.
    private const int SmallBudgetForAVariable = 500;
    private const int SmallBudget = 10_000;

    // An island that searches in rounds gets slots for a linear model and a few trials, and a budget for several.
    private const int SpareSlots = 4;
    private const int FewestRounds = 10;
    private const int MostIslandsInRounds = 32;

    // On cheap evaluations, a large problem's island gets a budget of at least so many for each coordinate.
    private const int IslandBudgetForACoordinate = 200;

    // The islands of a front meet after so many cycles, and each has a budget of so many for each variable.
    private const int FrontMigrationInterval = 4;
    private const int FrontBudgetForAVariable = 250;

    // Raise one with each change to that part's bits or saved state. A search has the sum of its parts'.
    private const int ColonyRevision = 1;
    private const int LocalSearchRevision = 2;
    private const int RoundsRevision = 4;
    private const int NoiseRevision = 1;
    private const int GreyBoxRevision = 2;
    private const int FrontRevision = 1;

    internal override bool IsGeneral => true;

    internal override SearchId SearchOf(ProblemInfo problem, RunSettings settings)
    {
        int revision =
            (problem.HasFront ? FrontRevision : ColonyRevision)
            + (settings.Noisy ? NoiseRevision : 0)
            + (problem.Outputs.Count > 0 ? GreyBoxRevision : 0);
        return settings switch
        {
            { Refine: false } => new(SearchKind.Adaptive, revision),
            { Parallel: not null } when RoundPlan.Fits(new(problem.Variables), problem.Constraints.Count) =>
                new(SearchKind.Rounds, revision + LocalSearchRevision + RoundsRevision),
            _ => new(SearchKind.Refined, revision + LocalSearchRevision),
        };
    }

    // It went in rounds only where it had quadratic models.
    internal override RunSettings FormerSettingsFor(Problem problem, Settings? given)
    {
        RunSettings now = SettingsFor(problem, given);
        var space = new SearchSpace(problem.Variables);
        if (
            problem.Objectives.Count > 1
            || now.Parallel is not { } slots
            || RoundPlan.For(space, problem.Constraints.Count, 0, slots).HasQuadratic
        )
        {
            return now;
        }

        Settings former = OutsideRounds(space, slots) with { Topology = Topology.Ring };
        Settings stated = (given ?? new()).Over(problem.Defaults);
        return SettingsFor(problem, stated.Over(now.Noisy ? former with { Islands = 1 } : former));
    }

    internal override Statement? StatementOf(ProblemInfo problem, RunSettings settings, WarmStart? start)
    {
        if (problem.GreyBox is not { } box)
        {
            return null;
        }

        // Earlier work that came without its outputs must not be lost to the models.
        int outputs = problem.Outputs.Count;
        bool modelsOutputs =
            SearchOf(problem, settings).Kind == SearchKind.Rounds
            && box.GivesOutputs
            && !omitted.HasFlag(PlusParts.OutputModels)
            && CanModelOutputs(problem)
            && start?.Known.Any(point => point.Outcome.HasValues && point.Outcome.Outputs.Length != outputs) != true;
        return new(problem, settings, modelsOutputs);
    }

    internal override IEnumerable<string> NotesOn(ProblemInfo problem, RunSettings settings, WarmStart? start = null)
    {
        foreach (string note in KnownConstraints.Of(problem, settings)?.Notes(start?.Points ?? []) ?? [])
        {
            yield return note;
        }

        if (SearchOf(problem, settings).Kind == SearchKind.Rounds && !CanModelOutputs(problem))
        {
            yield return $"With {Words.Count(problem.Outputs.Count, "output")}, only the objective and the "
                + $"constraints are modelled. The limits are {Words.Grouped(WarmStart.MostOutputs)} outputs, and "
                + $"{Words.Grouped(RoundPlan.MostSlopes)} for outputs times variables. Print fewer.";
        }

        var space = new SearchSpace(problem.Variables);
        int constraints = problem.Constraints.Count;
        string size = $"With {Words.Count(space.Dimension, "variable")} and {Words.Count(constraints, "constraint")}";
        bool isInRounds = SearchOf(problem, settings).Kind == SearchKind.Rounds;
        if (settings.Refine && !isInRounds && space.Dimension > 0 && Subspace.NeedsBlocks(space.Dimension, constraints))
        {
            yield return $"{size}, the local search moves only a block of the variables at a time, and may fail where "
                + $"they are coupled. It takes up to {Words.Grouped(Subspace.MostWhole)} whole, with up to "
                + $"{Words.Grouped(Subspace.MostConstraints)} constraints and {Words.Grouped(Subspace.MostEntries)} "
                + "for the product of the two. Fix some variables, coarsen the model, or give a feasible start.";
        }

        if (!settings.Refine && !problem.HasFront && space.Dimension * constraints > AdaptiveColony.LargestModel)
        {
            yield return $"{size}, the colony keeps no model of the constraints, and will hardly meet equalities. "
                + "Leave out --no-refine.";
        }

        if (settings.Asynchronous && (problem.IsFormula || !isInRounds))
        {
            yield return "--asynchronous gains nothing here: "
                + (problem.IsFormula ? "formulas are too quick to be given slots." : "it needs the search in rounds.");
        }

        if (settings is { Parallel: not null, Refine: true } && !isInRounds && space.Dimension > 0)
        {
            yield return $"{size}, the search is that for cheap evaluations. The one for costly evaluations takes up "
                + $"to {RoundPlan.MostCoordinates} variables, and {Words.Grouped(RoundPlan.MostSlopes)} for "
                + "constraints times variables. Allow some dozens of evaluations for each variable, or fix those that "
                + "matter least.";
        }
    }

    // Refinements take hundreds of evaluations and gain little from migrants, and every epoch costs messages.
    // The colony alone has small islands, which need a migrant about every other generation.
    internal override int MigrationInterval(bool refine) => refine ? 25 : 1;

    internal override int CycleLength(int dimension, int? colonySize) =>
        colonySize ?? Math.Clamp(3 * dimension, 20, 100) / 2;

    internal override Strategy Start(SearchContext context)
    {
        context = context with { Omitted = omitted };
        return context switch
        {
            { Objectives: > 1, Slots: > 0 } => new FrontRoundSearch(context),
            { Objectives: > 1 } => new FrontSearch(context),
            { IsNoisy: true } => new NoisySearch(context, StartOnBothScales),
            _ => StartOnBothScales(context),
        };
    }

    private protected override Settings Defaults(Problem problem, Settings stated)
    {
        Settings own = DefaultsForOne(problem, stated);
        bool isInRounds =
            own.Parallel is not null
            && stated.Refine != false
            && RoundPlan.Fits(new(problem.Variables), problem.Constraints.Count);
        long affordable =
            (stated.Evaluations ?? RunSettings.DefaultEvaluations) / FrontBudgetForAVariable / problem.Variables.Count;

        // One search on models plans all the points of a round together. Islands that divide a front each see it all.
        return problem.Objectives.Count == 1 ? own
            : isInRounds ? own with { Islands = 1 }
            : own with
            {
                Islands = own.Parallel is null ? (int)Math.Clamp(affordable, 1, own.Islands!.Value) : own.Islands,
                Topology = Topology.Full,
                MigrationInterval = FrontMigrationInterval,
            };
    }

    private static Settings DefaultsForOne(Problem problem, Settings stated)
    {
        long budget = stated.Evaluations ?? RunSettings.DefaultEvaluations;
        bool isCostly =
            problem.GreyBox is not null
            || (stated.Asynchronous == true && !ProblemInfo.Of(problem).IsFormula)
            || budget <= Math.Min(SmallBudget, SmallBudgetForAVariable * problem.Variables.Count);
        var space = new SearchSpace(problem.Variables);
        if ((stated.Parallel ?? (isCostly ? DefaultParallel : null)) is not { } slots)
        {
            // Each island makes its own refinements, and one may need hundreds of stencils.
            bool isLarge = space.Dimension > Subspace.MostDense && (stated.Refine ?? true);
            long affordable = isLarge ? budget / IslandBudgetForACoordinate / space.Dimension : long.MaxValue;
            return new() { Islands = (int)Math.Clamp(affordable, 1, RunSettings.DefaultIslands) };
        }

        if (stated.Refine == false || !RoundPlan.Fits(space, problem.Constraints.Count))
        {
            return OutsideRounds(space, slots);
        }

        // Other searches than the trust region's would only repeat each other.
        long islands = RoundPlan.For(space, problem.Constraints.Count, 0, slots).HasQuadratic
            ? Math.Min(slots, budget / FewestRounds) / (space.Dimension + SpareSlots)
            : 1;
        return new()
        {
            Parallel = slots,
            Islands = (int)Math.Clamp(islands, 1, MostIslandsInRounds),
            Topology = Topology.Full,
        };
    }

    // Such an island keeps about four slots busy, or a third of a difference stencil.
    private static Settings OutsideRounds(SearchSpace space, int slots)
    {
        int busy = Math.Max(DefaultParallel, space.Dimension / 3);
        return new() { Parallel = slots, Islands = (slots + busy - 1) / busy };
    }

    private static bool CanModelOutputs(ProblemInfo problem) =>
        problem.Outputs.Count <= WarmStart.MostOutputs && RoundPlan.Fits(new(problem.Variables), problem.Outputs.Count);

    private static Strategy StartOnBothScales(SearchContext context) =>
        context is { Refine: true, Space.Dimension: <= Subspace.MostDense }
        && context.Has(PlusParts.BothScales)
        && context.Space.OnLogScales() is { } logSpace
            ? new BothScales(context, logSpace, StartOnOneScale)
            : StartOnOneScale(context);

    private static Strategy StartOnOneScale(SearchContext context) =>
        context switch
        {
            { Slots: > 0 } => new RoundSearch(context),
            { Statement.Known: not null } => new ProjectedSearch(context),
            _ => new PlusSearch(context),
        };
}
