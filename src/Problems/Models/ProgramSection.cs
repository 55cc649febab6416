namespace IABC.Distributed.Problems;

/// <summary>A model's [program]: what to run, and the names of its outputs with their lines.</summary>
internal sealed record ProgramSection(ProgramCommand Command, bool StaysAlive, (string Name, int Line)[] Outputs)
{
    /// <summary>The most outputs that a program may have.</summary>
    public const int MostOutputs = 100_000;

    /// <summary>The value of that key, which changes no answer of the program.</summary>
    public TomlValue? Timeout { get; private init; }

    public static ProgramSection Read(TextFile file, TomlTable table, string folder)
    {
        var fields = new Fields(file, table, "in [program]", "command", "outputs", "protocol", "timeout", "failure");
        TomlScalar[] command = List("command", "[\"python3\", \"simulate.py\"]");
        TomlScalar[] outputs = List("outputs", "[\"mass\", \"stress\"]");
        if (string.IsNullOrWhiteSpace(command[0].Text) || command.Any(word => word.Text.Contains('\0')))
        {
            throw file.Error(command[0].Line, "the command must start with the name of a program, and hold only text.");
        }

        if (outputs.Length > MostOutputs)
        {
            throw file.Error(
                outputs[0].Line,
                $"the program has {Words.Count(outputs.Length, "output")}; the limit is {Words.Grouped(MostOutputs)}."
            );
        }

        // A number among the arguments is passed as it is written.
        string[] words =
        [
            .. command.Select(word => word.Kind == ScalarKind.Number ? word.Written.ToString() : word.Text),
        ];
        return new(
            new(
                words,
                folder,
                outputs.Length,
                fields.Read<TimeSpan?>("timeout", (key, text) => SettingsText.Duration(key, text), null),
                fields.Read("failure", NoValue.ReadLimit, null)
            ),
            fields.Read("protocol", IsLines, false),
            [.. outputs.Select(output => (output.Text.Trim(), output.Line))]
        )
        {
            Timeout = fields["timeout"],
        };

        TomlScalar[] List(string key, string example) =>
            fields[key] switch
            {
                TomlList { Items: [_, ..] items } when items.TrueForAll(item => item is TomlScalar) =>
                [
                    .. items.Cast<TomlScalar>(),
                ],
                TomlScalar { Kind: ScalarKind.String } word when !word.Text.Any(char.IsWhiteSpace) => [word],
                var other => throw file.Error(
                    (other ?? table).Line,
                    $"[program] needs its {key} as a list, a word in each pair of quotes: {key} = {example}."
                ),
            };
    }

    private static bool IsLines(string key, string protocol) =>
        protocol.Trim().ToLowerInvariant() switch
        {
            "lines" or "line" => true,
            "file" or "files" => false,
            _ => throw new InputException($"{key} must be \"file\" or \"lines\", not {Words.Quote(protocol)}."),
        };
}
