namespace IABC.Distributed.Colonies;

/// <summary>
/// Candidate points for a new start, as in DYCORS (Regis and Shoemaker 2013). Many perturbations are drawn, and models
/// fitted over the whole box keep those that should beat the best point. Of these it takes the one that lies farthest
/// from the forbidden points, as against the allowed ones.
/// </summary>
internal sealed class GuidedSampling(SearchContext context, Archive archive, Surrogate surrogate)
{
    // So wide a radius thins the archive out to points from all over the box.
    private const double GlobalRadius = 3;

    // The draws for one candidate, or as many as so much work allows.
    private const int MostDraws = 40;
    private const int FewestDraws = 5;
    private const long MostWork = 40_000_000;

    // The chance that a draw changes a coordinate, beyond those that any perturbation changes.
    private const double ChangeShare = 0.3;

    // The weight of nearness to an allowed point, against distance from a forbidden one.
    private const double Trust = 0.5;

    private readonly SearchSpace _space = context.Space;
    private readonly RandomSource _random = context.Random;
    private readonly EvaluatedPoint _origin = new(context);
    private readonly EvaluatedPoint _predicted = new(context);
    private readonly List<bool> _isForbidden = [];

    /// <summary>
    /// Takes the point to perturb: the best infeasible bee if only flags keep it from winning, else the best.
    /// </summary>
    public void Prepare()
    {
        _origin.Set(archive.Best);
        if (archive.BestFlagged() is var flagged and >= 0)
        {
            archive.CopyTo(flagged, _origin);
        }

        surrogate.Fit(_origin, GlobalRadius, ignoresFlags: true);
        _isForbidden.Clear();
        for (long number = archive.Start; number < archive.End; number++)
        {
            _isForbidden.Add(archive.IsForbidden(number));
        }
    }

    /// <returns>False if no draw was promising.</returns>
    public bool TryDraw(Span<double> point)
    {
        var draw = new double[point.Length];
        double safest = double.NegativeInfinity;
        for (long left = Math.Clamp(MostWork / surrogate.Model.Work, FewestDraws, MostDraws); left > 0; left--)
        {
            Sampling.Perturb(_space, _random, _origin.Position, draw);
            for (int j = 0; j < draw.Length; j++)
            {
                draw[j] =
                    _random.NextDouble() < ChangeShare ? Sampling.Along(_space, j, _random.NextDouble()) : draw[j];
            }

            if (IsPromising(draw) && Safety(draw) is var safety && safety > safest)
            {
                safest = safety;
                draw.CopyTo(point);
            }
        }

        return safest > double.NegativeInfinity;
    }

    private bool IsPromising(double[] position)
    {
        surrogate.Predict(surrogate.StepTo(position), _predicted);
        return _predicted.Score.Objective < archive.Best.Score.Objective
            && archive.Traits.BreaksOnlyFlags(_predicted.Constraints);
    }

    private double Safety(double[] position)
    {
        double toForbidden = 1;
        double toAllowed = 1;
        for (int i = 0; i < _isForbidden.Count; i++)
        {
            double distance = surrogate.Distance(position, archive.Position(archive.Start + i));
            ref double nearest = ref _isForbidden[i] ? ref toForbidden : ref toAllowed;
            nearest = Math.Min(nearest, distance);
        }

        return toForbidden - Trust * toAllowed;
    }
}
