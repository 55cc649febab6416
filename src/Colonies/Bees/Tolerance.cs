namespace IABC.Distributed.Colonies;

/// <summary>The equality tolerance δ by which a colony compares its bees.</summary>
public abstract class Tolerance
{
    /// <summary>Always the user's.</summary>
    public static Tolerance Fixed { get; } = new FixedTolerance();

    /// <summary>Falls geometrically from 1 to the user's over three quarters of the budget.</summary>
    public static Tolerance Shrinking { get; } = new ShrinkingTolerance();

    /// <summary>Gives δ for the cycle that begins.</summary>
    /// <param name="spent">The share of the island's budget that is spent, from 0 to 1.</param>
    /// <param name="final">The user's tolerance.</param>
    public abstract double At(double spent, double final);

    private sealed class FixedTolerance : Tolerance
    {
        public override double At(double spent, double final) => final;
    }

    private sealed class ShrinkingTolerance : Tolerance
    {
        // A geometric fall cannot reach a tolerance of zero, so it aims for this instead.
        private const double Smallest = 1e-16;

        // The share of the budget over which it falls.
        private const double Span = 0.75;

        public override double At(double spent, double final) =>
            spent >= Span || final >= 1 ? final : Elementary.Pow(Math.Max(final, Smallest), spent / Span);
    }
}
