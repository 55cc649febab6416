using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

/// <summary>The formulas of a selection by probability.</summary>
internal interface ISelectionFormula
{
    static abstract double Fitness(double f, double v);

    /// <summary>From the bee's shares of the colony's fitness and violation.</summary>
    static abstract double Probability(bool feasible, double fitnessShare, double violationShare);
}

/// <summary>Goes round the bees, taking each with its probability, until every onlooker has one.</summary>
internal sealed class RouletteWheel<TFormula> : Selection
    where TFormula : struct, ISelectionFormula
{
    // Fitness and violation are held within these, so that their sums stay finite and no probability is NaN or zero.
    private const double Tiny = 1e-290;
    private const double Huge = 1e290;

    public override void Choose(Swarm swarm, Span<int> followed)
    {
        Span<double> probabilities = swarm.Probabilities;
        Weigh(swarm.Scores.AsSpan(0, swarm.Size), probabilities);
        RandomSource random = swarm.Random;
        for (int taken = 0; taken < followed.Length;)
        {
            for (int bee = 0; bee < probabilities.Length && taken < followed.Length; bee++)
            {
                followed[taken] = bee;
                taken += random.NextDouble() < probabilities[bee] ? 1 : 0;
            }
        }
    }

    internal static void Weigh(ReadOnlySpan<Score> bees, Span<double> probabilities)
    {
        double fitness = 0;
        double violation = Tiny;
        for (int i = 0; i < bees.Length; i++)
        {
            fitness += probabilities[i] = bees[i].IsFailed
                ? Tiny
                : Clamped(TFormula.Fitness(bees[i].Objective, bees[i].Violation));
            violation += Capped(bees[i].Violation);
        }

        double perFitness = 1 / fitness;
        double perViolation = 1 / violation;
        for (int i = 0; i < bees.Length; i++)
        {
            probabilities[i] = Clamped(
                TFormula.Probability(
                    bees[i].IsFeasible,
                    probabilities[i] * perFitness,
                    Capped(bees[i].Violation) * perViolation
                )
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Capped(double value) => value < Huge ? value : Huge;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Clamped(double value) => value > Tiny ? Capped(value) : Tiny;
}
