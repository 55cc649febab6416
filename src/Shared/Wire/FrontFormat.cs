namespace IABC.Distributed;

/// <summary>A front to and from its protobuf form.</summary>
internal static class FrontFormat
{
    public static Proto.Front ToProto(this Front front) =>
        new()
        {
            Size = front.Size,
            Points = { front.Points.Select(ToProto) },
            Infeasible = { front.Infeasible.Select(ToProto) },
        };

    public static Front FromProto(this Proto.Front front) =>
        new(front.Size, [.. front.Points.Select(FromProto)], [.. front.Infeasible.Select(FromProto)]);

    private static Proto.Design ToProto(Design d) =>
        new()
        {
            X = { d.X },
            Objectives = { d.Objectives },
            Violation = d.Violation,
            Constraints = { d.Constraints },
            Off = { d.Off },
            Outputs = { d.Outputs },
            Sizes = { d.Sizes },
            IsExact = d.IsExact,
        };

    private static Design FromProto(Proto.Design d) =>
        new([.. d.X], [.. d.Objectives], d.Violation, [.. d.Constraints])
        {
            Off = [.. d.Off],
            Outputs = [.. d.Outputs],
            Sizes = [.. d.Sizes],
            IsExact = d.IsExact,
        };
}
