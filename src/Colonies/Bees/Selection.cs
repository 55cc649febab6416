using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

/// <summary>Which bees the onlookers follow.</summary>
public abstract class Selection
{
    /// <summary>The paper's equations 6 to 8, which give infeasible bees a fair chance.</summary>
    public static Selection Iabc { get; } = new RouletteWheel<IabcProbability>();

    /// <summary>p = fit/Σfit, whatever the violation: the paper's equation 4.</summary>
    public static Selection Fitness { get; } = new RouletteWheel<FitnessProbability>();

    /// <summary>Feasible: ½ + ½·fit/Σfit. Infeasible: ½(1 − v/Σv).</summary>
    public static Selection FitnessOrViolation { get; } = new RouletteWheel<FitnessOrViolationProbability>();

    /// <summary>The better, by Deb's rules, of two bees at random.</summary>
    public static Selection Tournament { get; } = new TournamentSelection();

    /// <summary>Writes the bee that each onlooker of this cycle follows.</summary>
    public abstract void Choose(Swarm swarm, Span<int> followed);

    /// <summary>
    /// Feasible: fit = 1/(1 + f) for f &gt; 0, 1/|f| for f &lt; 0, 1 at 0, and p = ½ + (fit/Σfit)(½ + 2ε) − ε.
    /// Infeasible: fit = 1/(f·v) for f &gt; 0, |f|/v for f &lt; 0, 1/v at 0, and p = ½ − (v/Σv)(½ + 2ε) + 2ε.
    /// </summary>
    internal readonly struct IabcProbability : ISelectionFormula
    {
        private const double Epsilon = 0.01;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static double Fitness(double f, double v)
        {
            if (v <= 0)
            {
                if (f > 0)
                {
                    return 1 / (1 + f);
                }

                return f < 0 ? 1 / -f : 1;
            }

            if (f > 0)
            {
                return 1 / (f * v);
            }

            return f < 0 ? -f / v : 1 / v;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static double Probability(bool feasible, double fitnessShare, double violationShare) =>
            feasible
                ? 0.5 + fitnessShare * (0.5 + 2 * Epsilon) - Epsilon
                : 0.5 - violationShare * (0.5 + 2 * Epsilon) + 2 * Epsilon;
    }

    /// <summary>fit = 1/(1 + f) for f ≥ 0, else 1 − f.</summary>
    internal readonly struct FitnessProbability : ISelectionFormula
    {
        public static double Fitness(double f, double v) => f >= 0 ? 1 / (1 + f) : 1 - f;

        public static double Probability(bool feasible, double fitnessShare, double violationShare) => fitnessShare;
    }

    internal readonly struct FitnessOrViolationProbability : ISelectionFormula
    {
        public static double Fitness(double f, double v) => FitnessProbability.Fitness(f, v);

        public static double Probability(bool feasible, double fitnessShare, double violationShare) =>
            feasible ? 0.5 + 0.5 * fitnessShare : 0.5 * (1 - violationShare);
    }

    private sealed class TournamentSelection : Selection
    {
        public override void Choose(Swarm swarm, Span<int> followed)
        {
            foreach (ref int winner in followed)
            {
                int bee = swarm.Random.Next(swarm.Size);
                int opponent = swarm.Others(bee).First;
                winner = swarm.ScoreOf(opponent).Beats(swarm.ScoreOf(bee)) ? opponent : bee;
            }
        }
    }
}
