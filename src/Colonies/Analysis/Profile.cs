namespace IABC.Distributed.Colonies.Analysis;

/// <summary>The evaluations along one variable, with all others at the answer, and the curve through them.</summary>
internal sealed class Profile
{
    private const int DrawnPoints = 48;

    // Its ends stay this share of the range from the bounds, where a formula often has no value.
    private const double Inset = 0.01;

    private readonly Probes _probes;
    private readonly Sample _centre;
    private readonly Variable _variable;
    private readonly (double Low, double High) _range;

    // The places that were not run, since they break a known constraint.
    private readonly List<SlicePoint> _barred = [];

    private Profile(Probes probes, Sample centre, int number, IEnumerable<Sample> population)
    {
        (_probes, _centre, Number) = (probes, centre, number);
        _variable = probes.Response.Variables[number];
        Nodes = [centre];
        double here = PlaceOf(centre.X[number]);
        double[] seen = [.. population.Select(sample => PlaceOf(sample.X[number])), here];
        (double min, double max) = (
            Math.Min(seen.Min(), PlaceOf(_variable.Min)),
            Math.Max(seen.Max(), PlaceOf(_variable.Max))
        );
        double margin = Math.Max(0.2 * (seen.Max() - seen.Min()), 0.05 * (max - min));
        double inset = IsContinuous ? Inset * (max - min) : 0;
        _range = (
            Math.Min(here, Math.Max(min + inset, seen.Min() - margin)),
            Math.Max(here, Math.Min(max - inset, seen.Max() + margin))
        );
    }

    /// <summary>The variable's.</summary>
    public int Number { get; }

    /// <summary>By rising value, the answer among them.</summary>
    public Sample[] Nodes { get; private set; }

    /// <summary>For a discrete variable, the nodes that one step or another choice leads to.</summary>
    public IEnumerable<Sample> Neighbours =>
        Nodes.Where(node =>
            !IsContinuous
            && node != _centre
            && (
                _variable.Kind == VariableKind.Choice
                || Math.Abs(_variable.CoordinateOf(node.X[Number]) - _variable.CoordinateOf(_centre.X[Number])) == 1
            )
        );

    private bool IsContinuous => _variable.Kind == VariableKind.Continuous;

    /// <summary>Spends what is left on all variables alike, over a little more than the population's ranges.</summary>
    public static Profile[] Measure(Probes probes, Sample centre, IReadOnlyList<Sample> population, Paths? paths)
    {
        Profile[] profiles =
        [
            .. probes
                .Response.Variables.Index()
                .Where(v =>
                    v.Item is { Order: null }
                    && v.Item.Min < v.Item.Max
                    && !probes.Response.Answer.Record.Off.Contains(v.Index)
                )
                .Select(v => new Profile(probes, centre, v.Index, population)),
        ];
        (Profile Profile, double[] X)[] wanted =
        [
            .. profiles
                .SelectMany(p => p.Places().Select((value, rank) => (p, rank, X: p.With(value))))
                .OrderBy(each => each.rank)
                .Select(each => (each.p, each.X)),
        ];
        foreach (
            ((Profile profile, double[] x), Sample? sample) in wanted.Zip(probes.Evaluate(wanted.Select(w => w.X)))
        )
        {
            profile.Add(sample);
            profile._barred.AddRange(
                probes.KnownBrokenAt(x).Take(1).Select(i => new SlicePoint(x[profile.Number], double.NaN, i, false))
            );
        }

        foreach (Profile profile in profiles)
        {
            if (
                Array.IndexOf(paths?.Free ?? [], profile.Number) is >= 0 and var j
                && paths!.Ladders[j] is [var rung, ..]
            )
            {
                Array.ForEach([rung.A, rung.B], sample =>
                    profile.Add(
                        paths.OffsetOf(sample.X).Count(part => part != 0) == 1
                        && sample.X[profile.Number] != centre.X[profile.Number]
                            ? sample
                            : null
                    )
                );
            }
        }

        return Array.FindAll(profiles, profile => profile.Nodes.Length > 1);
    }

    /// <summary>One of the values where the variable has another, less that at the answer.</summary>
    public double ChangeAt(double value, int place) =>
        Interpolate(value, node => node.Values[place]) - _centre.Values[place];

    public Slice ToSlice()
    {
        Response response = _probes.Response;
        SlicePoint PointOf(double value, double[] values, int[] broken, bool isEvaluated) =>
            new(
                value,
                response.Info.Sign * values[response.Objective],
                broken.Length > 0 ? broken[0] : -1,
                isEvaluated
            );
        (double low, double high) = (PlaceOf(Nodes[0].X[Number]), PlaceOf(Nodes[^1].X[Number]));
        IEnumerable<SlicePoint> between = Enumerable
            .Range(1, IsContinuous ? DrawnPoints - 1 : 0)
            .Select(k => ValueOf(low + (high - low) * k / DrawnPoints))
            .Select(value =>
                (
                    value,
                    All: response.ValuesAt(
                        With(value),
                        [.. _centre.Raw.Select((_, i) => Interpolate(value, node => node.Raw[i]))]
                    )
                )
            )
            .Select(each => PointOf(each.value, each.All, response.BrokenOf(each.All), false));
        IEnumerable<SlicePoint> measured = Nodes.Select(node =>
            PointOf(node.X[Number], node.Values, node.Broken, true)
        );
        return new(
            Number,
            [.. measured.Concat(between).Concat(_barred).DistinctBy(point => point.Place).OrderBy(point => point.Place)]
        );
    }

    private double PlaceOf(double value) => _variable.IsLog ? Elementary.Log(value) : value;

    private double ValueOf(double place) =>
        _variable.ValueAt(
            _variable.CoordinateOf(
                Math.Clamp(_variable.IsLog ? Elementary.Exp(place) : place, _variable.LowerLimit, _variable.UpperLimit)
            )
        );

    private double[] With(double value) => [.. _centre.X.Select((own, i) => i == Number ? value : own)];

    private void Add(Sample? sample) =>
        Nodes = sample is null
            ? Nodes
            : [.. Nodes.Append(sample).DistinctBy(node => node.X[Number]).OrderBy(node => node.X[Number])];

    // Those that say most come first.
    private IEnumerable<double> Places()
    {
        double own = _centre.X[Number];
        if (_variable.Kind == VariableKind.Choice)
        {
            return Enumerable
                .Range(1, _variable.Choices.Count)
                .Select(choice => (double)choice)
                .Where(choice => choice != own);
        }

        (double low, double high) = _range;
        double here = PlaceOf(own);
        double[] shares = here - low < high - here ? [1, 0, 2 / 3.0, 1 / 3.0] : [0, 1, 1 / 3.0, 2 / 3.0];
        IEnumerable<double> far = shares
            .Select(share => low + share * (high - low))
            .Where(place => Math.Abs(place - here) > 0.04 * (high - low))
            .Select(ValueOf);
        double index = _variable.CoordinateOf(own);
        double[] beside = IsContinuous ? [] : [index - 1, index + 1];
        return beside
            .Where(k => k >= _variable.Coordinates.Lower && k <= _variable.Coordinates.Upper)
            .Select(_variable.ValueAt)
            .Concat(far)
            .Distinct()
            .Where(value => value != own);
    }

    // A cubic between two nodes, which is exact for a parabola and does not overshoot. It is level beyond the ends.
    private double Interpolate(double value, Func<Sample, double> quantity)
    {
        int right = Array.FindIndex(Nodes, node => node.X[Number] >= value);
        if (right <= 0 || _variable.Kind == VariableKind.Choice)
        {
            return quantity(
                _variable.Kind == VariableKind.Choice
                    ? Array.Find(Nodes, node => node.X[Number] == value) ?? _centre
                    : Nodes[right < 0 ? ^1 : 0]
            );
        }

        double Width(int k) => PlaceOf(Nodes[k + 1].X[Number]) - PlaceOf(Nodes[k].X[Number]);
        double Secant(int k) => (quantity(Nodes[k + 1]) - quantity(Nodes[k])) / Width(k);
        double Slope(int k)
        {
            if (Nodes.Length == 2 || k == 0 || k == Nodes.Length - 1)
            {
                return Nodes.Length == 2 ? Secant(0) : 2 * Secant(Math.Max(0, k - 1)) - Slope(k == 0 ? 1 : k - 1);
            }

            (double before, double after) = (Secant(k - 1), Secant(k));
            double slope = (before * Width(k) + after * Width(k - 1)) / (Width(k) + Width(k - 1));
            return before * after > 0 ? Math.MinMagnitude(slope, 3 * Math.MinMagnitude(before, after)) : slope;
        }

        int left = right - 1;
        double t = (PlaceOf(value) - PlaceOf(Nodes[left].X[Number])) / Width(left);
        double bow = (1 - t) * (Slope(left) - Secant(left)) - t * (Slope(right) - Secant(left));
        return quantity(Nodes[left]) + Width(left) * t * (Secant(left) + (1 - t) * bow);
    }
}
