namespace IABC.Distributed;

internal static class ExplanationFormat
{
    public static Proto.Explanation ToProto(this Explanation e) =>
        new()
        {
            X = { e.X },
            Key = e.Key,
            Importances = { e.Importances.Select(ToProto) },
            Prices = { ToProto(e.Prices) },
            BoundPrices = { ToProto(e.BoundPrices) },
            TradeOffs = { ToProto(e.TradeOffs) },
            Lowered = { e.Lowered },
            Relax = { ToProto(e.Relax) },
            StandardErrors = { ToProto(e.StandardErrors) },
            Confounded = { e.Confounded.Select(group => new Proto.Names { Names_ = { group } }) },
            Yield = e.Yield is null ? null : ToProto("", e.Yield),
            Failures = ToProto(e.Failures),
            Slices =
            {
                e.Slices.Select(slice => new Proto.Slice
                {
                    Variable = slice.Variable,
                    Places = { slice.Points.Select(point => point.Place) },
                    Objectives = { slice.Points.Select(point => point.Objective) },
                    Broken = { slice.Points.Select(point => point.Broken) },
                    Evaluated = { slice.Points.Select(point => point.IsEvaluated) },
                }),
            },
            Evaluations = e.Evaluations,
            Notes = { e.Notes },
        };

    public static Explanation FromProto(this Proto.Explanation e) =>
        new([.. e.X])
        {
            Key = e.Key,
            Importances = [.. e.Importances.Select(FromProto)],
            Prices = FromProto(e.Prices),
            BoundPrices = FromProto(e.BoundPrices),
            TradeOffs = FromProto(e.TradeOffs),
            Lowered = [.. e.Lowered],
            Relax = FromProto(e.Relax),
            StandardErrors = FromProto(e.StandardErrors),
            Confounded = [.. e.Confounded.Select(group => group.Names_.ToArray())],
            Yield = e.Yield is null ? null : FromProto(e.Yield),
            Failures = FromProto(e.Failures),
            Slices =
            [
                .. e.Slices.Select(s => new Slice(
                    s.Variable,
                    [
                        .. s.Places.Select(
                            (place, i) => new SlicePoint(place, s.Objectives[i], s.Broken[i], s.Evaluated[i])
                        ),
                    ]
                )),
            ],
            Evaluations = e.Evaluations,
            Notes = [.. e.Notes],
        };

    private static Proto.Shares ToProto(IReadOnlyDictionary<string, double> shares) =>
        new() { Names = { shares.Keys }, Values = { shares.Values } };

    private static OrderedDictionary<string, double> FromProto(Proto.Shares shares) =>
        new(shares.Names.Zip(shares.Values, KeyValuePair.Create));

    private static IEnumerable<Proto.Estimate> ToProto(IReadOnlyDictionary<string, Estimate> all) =>
        all.Select(each => ToProto(each.Key, each.Value));

    private static OrderedDictionary<string, Estimate> FromProto(IEnumerable<Proto.Estimate> all) =>
        new(all.Select(each => KeyValuePair.Create(each.Name, FromProto(each))));

    private static Proto.Estimate ToProto(string name, Estimate estimate)
    {
        var proto = new Proto.Estimate
        {
            Name = name,
            Low = estimate.Low,
            High = estimate.High,
        };
        estimate.Value.IfSet(value => proto.Value = value);
        return proto;
    }

    private static Estimate FromProto(Proto.Estimate e) => new(e.HasValue ? e.Value : null, e.Low, e.High);
}
