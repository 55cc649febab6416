using System.Runtime.Intrinsics;
using static IABC.Distributed.Colonies.Simd;

namespace IABC.Distributed.Colonies;

internal enum MutationKind
{
    /// <summary>The paper's employed move.</summary>
    Employed,

    /// <summary>Towards one of the best bees, plus a difference that may use the archive: current-to-pbest/1.</summary>
    CurrentToPBest,

    /// <summary>Another bee plus a difference: rand/1.</summary>
    Rand1,

    /// <summary>One or two coordinates.</summary>
    Classic,
}

/// <summary>One bee's attempt: which move it made, with what step size F and crossover rate CR.</summary>
internal record struct Mutation(int Bee, MutationKind Kind, float Step, float Crossover);

/// <summary>The colony's moves. Below, x is the bee, b one of the best, and r1, r2 and r3 are other bees.</summary>
internal sealed class Mutations(SearchSpace space, Population population, RandomSource random)
{
    /// <summary>A move needs up to three other bees.</summary>
    public const int FewestBees = 4;

    private const double PBestShare = 0.2;

    // The share of coordinates that take the first case of equation 5.
    private const double GuidedShare = 0.9;

    // A choice has moved if its coordinate has by the first. The second share of those are drawn anew.
    private const double LeastChoiceMove = 0.05;
    private const double FreshChoiceShare = 0.3;

    private readonly double[] _candidate = new double[space.Stride];
    private readonly bool _hasDiscrete = Array.IndexOf(space.IsDiscrete, true) >= 0;

    /// <summary>Writes the trial point of the bee of a rank.</summary>
    public void Mutate(int rank, Mutation mutation, Span<double> point)
    {
        ref double x = ref population.Row(mutation.Bee);
        int first = Other(population.Size, rank, rank);
        ref double r1 = ref population.Donor(first);
        switch (mutation.Kind)
        {
            case MutationKind.Employed:
                Employed(
                    ref x,
                    ref population.Donor(0),
                    ref r1,
                    ref population.Donor(Other(population.Size, rank, first))
                );
                break;
            case MutationKind.CurrentToPBest:
                ref double b = ref population.Donor(random.Next(Math.Max(1, (int)(PBestShare * population.Size))));
                Differential(
                    ref x,
                    ref x,
                    ref b,
                    ref r1,
                    ref population.Donor(Other(population.Donors, rank, first)),
                    mutation
                );
                break;
            case MutationKind.Rand1:
                int second = Other(population.Size, rank, first);
                Differential(
                    ref x,
                    ref r1,
                    ref r1,
                    ref population.Donor(second),
                    ref population.Donor(Other(population.Size, first, second)),
                    mutation
                );
                break;
            default:
                Classic(population.Position(mutation.Bee), population.Position(population.Ranked(first)));
                break;
        }

        KeepInBox(ref x);
        _candidate.AsSpan(0, point.Length).CopyTo(point);
    }

    /// <summary>
    /// Rounds the discrete coordinates at random, so that a short move still changes a value now and then. Of a choice
    /// it counts only that it has moved: it then takes a good bee's value, or any other. An order is the bee's own or
    /// a good bee's, often with a small move.
    /// </summary>
    public void RoundDiscrete(Span<double> point, ReadOnlySpan<double> origin)
    {
        for (int j = 0; _hasDiscrete && j < point.Length; j++)
        {
            if (space.IsChoice[j])
            {
                point[j] = Math.Abs(point[j] - origin[j]) < LeastChoiceMove ? origin[j] : NewChoice(j, origin[j]);
            }
            else if (space.IsDiscrete[j])
            {
                point[j] = Math.Min(space.Upper[j], Math.Floor(point[j] + random.NextDouble()));
            }
        }

        for (int p = 0; p < space.Permutations.Count; p++)
        {
            (int first, int count) = space.Permutations[p];
            ReadOnlySpan<double> giver =
                random.Next(2) == 0 ? origin : population.Position(population.Ranked(GoodRank()));
            giver.Slice(first, count).CopyTo(point[first..]);
            if (random.Next(2) == 0)
            {
                Sampling.Reorder(space, random, (first, count), point);
            }
        }
    }

    private int GoodRank() => Math.Min(random.Next(population.Size), random.Next(population.Size));

    private double NewChoice(int j, double present)
    {
        int rank = GoodRank();
        return random.NextDouble() < FreshChoiceShare
            ? space.OtherChoice(j, present, random)
            : population.Position(population.Ranked(rank))[j];
    }

    private int Other(int count, int not, int nor)
    {
        int i;
        do
        {
            i = random.Next(count);
        } while (i == not || i == nor);
        return i;
    }

    /// <summary>
    /// The paper's equation 5: x + U[0,½](b − x) + U[−½,½](r1 − x) + U[−½,½](r2 − x), or on a tenth of the coordinates
    /// x + U[−1,1](x − r1).
    /// </summary>
    private void Employed(ref double bee, ref double best, ref double first, ref double second)
    {
        for (int j = 0; j < _candidate.Length; j += Width)
        {
            Doubles x = Load(ref bee, j);
            Doubles r1 = Load(ref first, j);
            Draw(random, out Doubles r, out Doubles gamma);
            Draw(random, out Doubles mu, out Doubles sigma);
            Doubles guided =
                x
                + gamma * 0.5 * (Load(ref best, j) - x)
                + Centred(mu) * (r1 - x)
                + Centred(sigma) * (Load(ref second, j) - x);
            Store(IfBelow(r, GuidedShare, guided, x + Signed(gamma) * (x - r1)), ref _candidate[0], j);
        }
    }

    /// <summary>
    /// origin + F(goal − origin) + F(r1 − r2), on each coordinate with probability CR and on at least one.
    /// </summary>
    private void Differential(
        ref double bee,
        ref double origin,
        ref double goal,
        ref double first,
        ref double second,
        Mutation mutation
    )
    {
        // Zero in the lane of the one coordinate that is certain to move.
        Doubles certain = Vector256.Create((double)random.Next(space.Dimension)) - Vector256.Create(0.0, 1, 2, 3);
        for (int j = 0; j < _candidate.Length; j += Width, certain -= Vector256.Create((double)Width))
        {
            Doubles from = Load(ref origin, j);
            Doubles moved =
                from + (Load(ref goal, j) - from + (Load(ref first, j) - Load(ref second, j))) * mutation.Step;
            Draw(random, out Doubles r, out _);
            r = Vector256.AndNot(r, Vector256.Equals(certain, Doubles.Zero));
            Store(IfBelow(r, mutation.Crossover + 1e-9, moved, Load(ref bee, j)), ref _candidate[0], j);
        }
    }

    /// <summary>
    /// The paper's equation 3, x + U[−1,1](x − r1), on one or two coordinates. A discrete one moves by at least 1.
    /// </summary>
    private void Classic(ReadOnlySpan<double> x, ReadOnlySpan<double> r1)
    {
        x.CopyTo(_candidate);
        for (int count = 1 + random.Next(2); count > 0; count--)
        {
            int j = random.Next(x.Length);
            double change = random.Uniform(-1, 1) * (x[j] - r1[j]);
            if (space.IsDiscrete[j] && Math.Abs(change) < 1)
            {
                change = Sampling.UnitStep(space, j, x[j], random);
            }

            _candidate[j] = x[j] + change;
        }
    }

    // A coordinate that leaves its bounds goes halfway from the bee to the bound.
    private void KeepInBox(ref double bee)
    {
        for (int j = 0; j < _candidate.Length; j += Width)
        {
            Doubles x = Load(ref bee, j);
            Doubles y = Load(ref _candidate[0], j);
            Doubles lower = Load(ref space.Lower[0], j);
            Doubles upper = Load(ref space.Upper[0], j);
            y = Vector256.ConditionalSelect(Vector256.LessThan(y, lower), (x + lower) * 0.5, y);
            Store(
                Vector256.ConditionalSelect(Vector256.GreaterThan(y, upper), (x + upper) * 0.5, y),
                ref _candidate[0],
                j
            );
        }
    }
}
