namespace IABC.Distributed.Colonies;

/// <summary>A position, and the modelled values there, or none if it failed. Nobody changes either.</summary>
internal sealed record Observation(double[] Position, double[] Outputs)
{
    public bool HasValues => Outputs.Length > 0;

    public static Observation Of(SearchContext context, EvaluatedPoint point) =>
        Of(context, point.Position, point.Score, point.Constraints, point.Outputs);

    public static Observation Of(
        SearchContext context,
        ReadOnlySpan<double> position,
        Score score,
        ReadOnlySpan<double> constraints,
        double[] outputs
    ) =>
        new(
            [.. position],
            score.IsFailed ? []
                : context.Outputs > 0 ? outputs
                : [.. constraints, score.Objective]
        );

    public static void Serialize(StateStream stream, List<Observation> list)
    {
        int count = stream.SerializeCount(list.Count);
        Observation[] saved = [.. list];
        list.Clear();
        for (int i = 0; i < count; i++)
        {
            (double[] position, double[] outputs) = stream.IsLoading ? new([], []) : saved[i];
            stream.SerializeArray(ref position);
            stream.SerializeArray(ref outputs);
            list.Add(new(position, outputs));
        }
    }
}
