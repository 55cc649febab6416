namespace IABC.Distributed;

internal static class DetailsFormat
{
    public static Proto.AnswerDetails ToProto(this AnswerDetails d) =>
        new()
        {
            X = { d.X },
            Outputs = { d.Outputs },
            DefinitionNames = { d.Definitions.Select(definition => definition.Key) },
            DefinitionValues = { d.Definitions.Select(definition => definition.Value) },
            WorstCases =
            {
                d.WorstCases.Select(w => new Proto.WorstCase
                {
                    Constraint = w.Constraint,
                    Number = w.Case,
                    Description = w.Description,
                }),
            },
            Fit = d.Fit is { } f
                ? new()
                {
                    Across = f.Across,
                    Up = f.Up,
                    Places = { f.Places },
                    Readings = { f.Readings },
                    Fitted = { f.Fitted },
                }
                : null,
            Folders = { d.Folders },
        };

    public static AnswerDetails FromProto(this Proto.AnswerDetails d) =>
        new([.. d.X], [.. d.Outputs])
        {
            Definitions = [.. d.DefinitionNames.Zip(d.DefinitionValues, KeyValuePair.Create)],
            WorstCases = [.. d.WorstCases.Select(w => new WorstCase(w.Constraint, w.Number, w.Description))],
            Fit = d.Fit is { } f ? new(f.Across, f.Up, [.. f.Places], [.. f.Readings], [.. f.Fitted]) : null,
            Folders = [.. d.Folders],
        };
}
