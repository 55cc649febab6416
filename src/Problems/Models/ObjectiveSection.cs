namespace IABC.Distributed.Problems;

/// <summary>A model's minimize or maximize, or its [objectives].</summary>
internal static class ObjectiveSection
{
    private const string Example = "mass = { minimize = \"density * volume\" }";

    /// <summary>Each objective with its formula, in the file's order.</summary>
    public static (Objective Objective, TomlValue Formula)[] Read(TextFile file, TomlTable root, Fields top)
    {
        (Objective, TomlValue)? single = ReadOne(file, top, Objective.Unnamed, "the model");
        if (top.Section("objectives") is not { } section)
        {
            return [single ?? throw Missing(file, root)];
        }

        if (single is var (_, formula))
        {
            throw file.Error(
                formula.Line,
                "[objectives] stands in place of minimize or maximize. Move this objective there, with a name."
            );
        }

        return section.Entries.Count switch
        {
            < 2 => throw file.Error(
                section.Line,
                $"[objectives] needs at least two lines such as {Example}. For one objective, put minimize = \"...\" "
                    + "or maximize = \"...\" above the first [section]."
            ),
            > Limits.Objectives and var count => throw file.Error(
                section.Entries.GetAt(Limits.Objectives).Value.Line,
                $"the model has {Words.Count(count, "objective")}; the limit is {Limits.Objectives}."
            ),
            _ => [.. section.Entries.Select(entry => ReadEntry(file, entry.Key, entry.Value))],
        };
    }

    private static (Objective, TomlValue) ReadEntry(TextFile file, string name, TomlValue entry)
    {
        string subject = $"objective {Words.Quote(name)}";
        if (string.IsNullOrWhiteSpace(name))
        {
            throw file.Error(entry.Line, "an objective needs a name.");
        }

        return (
                entry is TomlTable table
                    ? ReadOne(file, new(file, table, $"in {subject}", "minimize", "maximize"), name, subject)
                    : null
            ) ?? throw file.Error(entry.Line, $"{subject} must say minimize or maximize, as in {Example}.");
    }

    private static (Objective, TomlValue)? ReadOne(TextFile file, Fields fields, string name, string subject) =>
        (fields["minimize"], fields["maximize"]) switch
        {
            (TomlList or TomlTable, null) or (null, TomlList or TomlTable) => throw file.Error(
                (fields["minimize"] ?? fields["maximize"])!.Line,
                $"an objective is one formula and not a list. Several go under [objectives], a line each: {Example}."
            ),
            ({ } formula, null) => (new(name), formula),
            (null, { } formula) => (new(name, Sense.Maximize), formula),
            ({ } one, { } other) => throw file.Error(
                Math.Max(one.Line, other.Line),
                $"{subject} has both minimize and maximize. Keep one, or give each a line under [objectives]: "
                    + $"{Example}."
            ),
            _ => null,
        };

    private static InputException Missing(TextFile file, TomlTable root) =>
        file.Error(
            root.Entries.Values.OfType<TomlTable>()
                .SelectMany(table => table.Entries)
                .FirstOrDefault(entry => entry.Key is "minimize" or "maximize")
                .Value?.Line
                ?? 1,
            $"{(file.Text.Length == 0 ? "the file is empty" : "the model has no objective")}. "
                + "Put minimize = \"...\" or maximize = \"...\" above the first [section]."
        );
}
