using static IABC.Distributed.Numerics.LeastSquares;

namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// The prices of the constraints, the bounds and a front's other objectives: their multipliers in the conditions of
/// Karush, Kuhn and Tucker. A price's range comes from working it out again with slopes drawn within their errors, and
/// with the gradient moved by as much as the answer misses those conditions. It is not to be trusted beyond a small
/// loosening, nor does it see a better optimum elsewhere.
/// </summary>
internal sealed class Prices
{
    // Up to so many variables, the cheap functions are searched for kinks, and there are more draws.
    private const int Few = 40;

    // With more limits whose prices depend on each other, none is told.
    private const int MostDegenerate = 80;

    // The answer is an optimum if this share of the gradient is left, or Newton's step is so short.
    private const double Balanced = 0.05;
    private const double ShortStep = 0.02;

    // A limit is active within the least of these distances that lets the gradient be balanced.
    private static readonly double[] Distances = [1e-7, 1e-5, 1e-4, 1e-3, 1e-2];

    private readonly Response _response;
    private readonly Slopes _slopes;
    private readonly Limit[] _limits;
    private readonly double[] _weights;

    public Prices(Response response, Slopes slopes)
    {
        (_response, _slopes) = (response, slopes);
        double[][] gradients = GradientsOf(slopes.Values, null);
        _limits = [.. Functions(gradients), .. Bounds()];
        _weights = WeightsOf(gradients);
        Balance[] tried = [.. Distances.Select(distance => BalanceOf(slopes.Values, distance))];
        Balance found = Array.Find(tried, each => each.Miss <= 2 * tried[^1].Miss + 1e-4 * each.Pull) ?? tried[^1];
        var random = new RandomSource(0, 0);
        Balance[] drawn =
        [
            .. Enumerable
                .Range(0, slopes.Count > Few ? 5 : 16)
                .Select(_ => BalanceOf(slopes.Draw(random), found.Distance, found.Miss, random)),
        ];
        double noise = Length([
            .. gradients[response.Objective]
                .Zip(GradientsOf(slopes.Draw(random), null)[response.Objective], (a, b) => a - b),
        ]);
        double curvature = CurvatureOf(found);
        IsOptimum = found.Miss <= Math.Max(Math.Max(Balanced * found.Pull, ShortStep * curvature), 3 * noise);

        double reach = ReachOf(drawn.Append(found).Max(each => each.Miss), found.Pull, curvature);
        foreach (Limit limit in _limits)
        {
            limit.IsOnIt = found.Active.Contains(limit);
            if (limit.IsOnIt)
            {
                SetPrice(limit, found, drawn);
            }
            else if (!limit.IsBlind && (limit.Distance > reach || limit.IsOutOfReach))
            {
                limit.Price = Estimate.Exactly(0);
            }
        }
    }

    /// <summary>Whether the gradient is balanced, as far as the slopes can tell.</summary>
    public bool IsOptimum { get; }

    /// <summary>Whether every price that more evaluations could settle has a value.</summary>
    public bool IsSure =>
        Array.TrueForAll(_limits, limit =>
            limit.Price.Value is not null || limit.IsBlind || (limit.Value is null && !limit.IsOnIt)
        );

    public void WriteTo(Explanation explanation)
    {
        // Slopes at a kink say little of a constraint that a settled search has left slack. It keeps what was presumed.
        foreach (Limit limit in _limits)
        {
            if (IsOptimum && limit is { IsOnIt: false, Price.Value: null } && limit.Value < _response.Objective)
            {
                limit.Price = explanation.Prices[limit.Name];
            }
        }

        OrderedDictionary<string, Estimate> Of(Func<Limit, bool> which) =>
            new(
                _limits
                    .Where(which)
                    .DistinctBy(limit => limit.Name)
                    .Select(limit => KeyValuePair.Create(limit.Name, limit.Price))
            );
        explanation.Prices = Of(limit => limit.Value < _response.Objective);
        explanation.TradeOffs = Of(limit => limit.Value > _response.Objective);
        explanation.BoundPrices = Of(limit => limit is { Value: null, IsOnIt: true });
        explanation.Lowered = [.. _limits.Where(limit => limit.IsLowered).Select(limit => limit.Name)];
        string[] blind =
        [
            .. _limits
                .Where(l => l is { IsBlind: true, IsKnown: true, IsEquality: true })
                .Select(l => Words.Quote(l.Name)),
        ];
        if (blind is not [])
        {
            explanation.Note($"The price of {Words.List(blind)} cannot be told: nothing is run off a known equality.");
        }

        if (!IsOptimum)
        {
            explanation.Note(
                "The slopes show no optimum here, so prices cannot be told. The search may need more --evaluations, "
                    + "the outputs may be noisy, or the answer may sit on a kink or at the edge of failures."
            );
        }
        else if (!IsSure)
        {
            explanation.Note(
                "Where a price is a range or cannot be told, the outputs are too rough near the answer, or the search "
                    + "has not quite converged."
            );
        }
    }

    // How far away the true optimum may lie, by Newton's step or by what is left of the gradient. Limits within that
    // reach may be active there.
    private static double ReachOf(double miss, double pull, double curvature) =>
        miss == 0 ? 0
        : miss <= 4 * Balanced * pull ? Math.Min(3 * miss / curvature, 5 * miss / pull)
        : 3 * miss / curvature;

    private void SetPrice(Limit limit, Balance found, Balance[] drawn)
    {
        // In a corner of known limits that the paths do not fill, those cannot be told apart.
        int equalities = _response.Info.GreyBox?.Known.Count(_response.Answer.Tolerances.IsEquality) ?? 0;
        bool isHidden = limit.IsKnown && _slopes.Rank < _slopes.Count - equalities;
        if (IsOptimum && !isHidden && (found.Multipliers.AreUnique || found.Active.Length <= MostDegenerate))
        {
            int k = Array.IndexOf(found.Active, limit);
            double price = found.Multipliers.LeastOf(k);
            double error = drawn.Max(each => Math.Abs(each.Multipliers.LeastOf(k) - price));
            bool isNil = price == 0 && error * limit.Steepness <= 1e-3 * found.Size;
            limit.Price = Estimate.Around(Math.Abs(price), isNil ? 0 : error + 2 * found.Distance * Math.Abs(price));
            limit.IsLowered = price < 0;
        }
    }

    private IEnumerable<Limit> Functions(double[][] gradients)
    {
        ConstraintSet tolerances = _response.Answer.Tolerances;
        Paths paths = _slopes.Paths;
        double[] ranges =
        [
            .. paths.Free.Select(
                (i, j) => (_response.Variables[i].UpperLimit - _response.Variables[i].LowerLimit) / paths.Scales[j]
            ),
        ];
        foreach ((int i, Constraint constraint) in _response.Info.Constraints.Index())
        {
            (bool isEquality, bool isKnown) = (
                tolerances.IsEquality(i),
                _response.Info.GreyBox?.Known.Contains(i) == true
            );
            double slack = isEquality ? 0 : Math.Max(0, -paths.Centre.Values[i]);
            double steepness = Length(gradients[i]);
            bool isBlind = (isKnown && isEquality) || !double.IsFinite(steepness) || (steepness == 0 && slack == 0);
            yield return new(
                constraint.Name,
                i,
                isBlind || steepness == 0 ? double.PositiveInfinity : slack / steepness,
                steepness
            )
            {
                IsEquality = isEquality,
                IsKnown = isKnown,
                IsBlind = isBlind,
                IsOutOfReach =
                    slack
                    > gradients[i]
                        .Select((slope, j) => slope == 0 ? 0 : Math.Abs(slope) * ranges[j])
                        .Aggregate(0.0, (a, b) => a + b),
            };
        }

        foreach ((int k, Objective other) in _response.Info.Objectives.Index().Skip(1))
        {
            yield return new(other.Name, _response.Objective + k, 0, Length(gradients[_response.Objective + k]));
        }
    }

    private IEnumerable<Limit> Bounds()
    {
        Paths paths = _slopes.Paths;
        foreach ((int j, int i) in paths.Free.Index())
        {
            (Variable variable, double value) = (_response.Variables[i], paths.Centre.X[i]);
            (double below, double above) = (value - variable.LowerLimit, variable.UpperLimit - value);
            double[] gradient = [.. _slopes.Tangents.Select(t => t[j] * paths.Scales[j] * (below < above ? -1 : 1))];
            yield return new(variable.Name, null, Math.Min(below, above) / paths.Scales[j], Length(gradient))
            {
                Gradient = gradient,
                IsKnown = true,
            };
        }
    }

    // A variable whose value is nearly 0 has short paths, on which nothing seems to change. Yet it may take part in a
    // loosening, so its condition is made to count.
    private double[] WeightsOf(double[][] gradients)
    {
        Limit[] near = Array.FindAll(_limits, limit => limit.Value is not null && limit.Distance <= Distances[^1]);
        double Part(int j) =>
            Dense.Largest([.. near.Select(l => l.Steepness > 0 ? gradients[l.Value!.Value][j] / l.Steepness : 0)]);
        return
        [
            .. _slopes.Paths.Shortfalls.Select(
                (shortfall, j) => Part(j) > 0 ? Math.Clamp(0.3 / Part(j), 1, shortfall) : 1
            ),
        ];
    }

    // By value, then by path.
    private double[][] GradientsOf(double[][] slopes, double[]? aside)
    {
        double[][] byPath = _response.HasOutputs ? _slopes.Chain(_response.ValuesAt, slopes, aside) : slopes;
        return [.. _slopes.Paths.Centre.Values.Select((_, i) => Array.ConvertAll(byPath, row => row[i]))];
    }

    private Balance BalanceOf(double[][] slopes, double distance, double shake = 0, RandomSource? random = null)
    {
        // Gradient sampling: a maximum over outputs or cases shows all its pieces within a small ball.
        var places = new RandomSource(0, 1);
        double radius = Math.Max(distance, 1e-4);
        double[][][] bundle =
            _response.HasOutputs && _slopes.Count <= Few
                ?
                [
                    .. Enumerable
                        .Range(0, 3 * _slopes.Count + 12)
                        .Select(_ => GradientsOf(slopes, [.. slopes.Select(_ => places.Uniform(-radius, radius))])),
                ]
                : [];
        double[][] own = GradientsOf(slopes, null);
        double[][] Pieces(int value)
        {
            List<double[]> pieces = [];
            foreach (double[] gradient in bundle.Select(all => all[value]).Where(g => double.IsFinite(Length(g))))
            {
                bool IsNear(double[] piece) =>
                    Length([.. piece.Zip(gradient, (a, b) => a - b)]) <= (0.01 + 10 * radius) * Length(piece);
                pieces.AddRange(pieces.Exists(IsNear) ? [] : [gradient]);
            }

            return pieces.Count > 1 ? [.. pieces] : [own[value]];
        }

        double[] shift = [.. slopes.Select(_ => shake * (random?.Uniform(-1, 1) ?? 0))];
        double[][] objective = [.. Pieces(_response.Objective).Select(g => g.Zip(shift, (a, b) => a + b).ToArray())];
        Limit[] active = Array.FindAll(_limits, limit => limit.Distance <= distance);
        var multipliers = new Multipliers(
            _weights,
            objective,
            active.Select(limit => (limit.Value is { } value ? Pieces(value) : [limit.Gradient], limit.IsEquality))
        );

        // What a bound holds says nothing of how well the other variables have settled.
        double[] pull = [.. objective[0]];
        foreach ((int k, Limit bound) in active.Index().Where(each => each.Item.Value is null))
        {
            Dense.AddScaled(pull, multipliers.Of(k), bound.Gradient);
        }

        double size = objective.Max(gradient => Length(gradient));
        return new(distance, active, multipliers, Math.Max(Length(pull), 1e-3 * size), size);
    }

    // That of the Lagrangian along what is left of the gradient.
    private double CurvatureOf(Balance balance)
    {
        (int Value, double Multiplier)[] terms =
        [
            .. balance
                .Active.Index()
                .Where(each => each.Item.Value is not null)
                .Select(each => (each.Item.Value!.Value, balance.Multipliers.Of(each.Index))),
        ];
        double Lagrangian(Sample s) =>
            terms.Aggregate(s.Values[_response.Objective], (sum, t) => sum + t.Multiplier * s.Values[t.Value]);
        double[] left = balance.Multipliers.Residual;
        double[] weights =
            balance.Miss > 0
                ? [.. left.Select(part => part * part / balance.Miss / balance.Miss)]
                : [.. left.Select(_ => 1.0 / left.Length)];
        return Dense.Dot(weights, [.. left.Select((_, j) => _slopes.CurvatureOf(Lagrangian, j))]);
    }

    /// <param name="Name">Of its constraint, objective or variable.</param>
    /// <param name="Value">Its place among the values; null for a bound.</param>
    /// <param name="Distance">From the answer, by its slopes.</param>
    /// <param name="Steepness">The length of its gradient.</param>
    private sealed record Limit(string Name, int? Value, double Distance, double Steepness)
    {
        public double[] Gradient { get; init; } = [];

        public bool IsEquality { get; init; }

        public bool IsKnown { get; init; }

        /// <summary>Whether it binds, but no path crosses it.</summary>
        public bool IsBlind { get; init; }

        /// <summary>Whether its slopes would not break it anywhere within the bounds.</summary>
        public bool IsOutOfReach { get; init; }

        public Estimate Price { get; set; } = Estimate.Unknown;

        public bool IsOnIt { get; set; }

        public bool IsLowered { get; set; }
    }

    private sealed record Balance(double Distance, Limit[] Active, Multipliers Multipliers, double Pull, double Size)
    {
        public double Miss { get; } = Length(Multipliers.Residual);
    }
}
