namespace IABC.Distributed.Problems;

/// <summary>
/// A model's [program]. Its outputs are read before the definitions, which may use them, and its templates after.
/// </summary>
internal sealed class ProgramSection
{
    /// <summary>The most outputs that a program may have.</summary>

    private const int MostRetries = 100;

    // Of the outputs when only their number is given.
    private const string ArrayName = "y";

    private readonly TextFile _file;
    private readonly Scope _scope;
    private readonly int _line;
    private readonly Fields _fields;
    private readonly OutputReader[] _readers;
    private readonly bool _isArray;
    private (string Name, int Line)[] _outputs;

    /// <summary>Declares its outputs in the scope.</summary>
    public ProgramSection(TextFile file, TomlTable table, Scope scope)
    {
        _file = file;
        _scope = scope;
        _line = table.Line;
        _fields = new(
            file,
            table,
            "in [program]",
            "command",
            "outputs",
            "protocol",
            "timeout",
            "failure",
            "templates",
            "copy",
            "keep",
            "retries",
            "read"
        );
        TomlTable? read = _fields["read"] is { } given
            ? given as TomlTable
                ?? throw file.Error(
                    given.Line,
                    "\"read\" must be a section: a line [program.read], and below it lines such as gain = { after = "
                        + "\"gain =\" }."
                )
            : null;
        if (read is not null && (_fields["outputs"] is not null || read.Entries.Count == 0))
        {
            throw file.Error(
                read.Line,
                "[program.read] names the outputs: give it at least one, and leave out the key outputs."
            );
        }

        _readers = [.. read?.Entries.Select(entry => ReadReader(entry.Key, entry.Value)) ?? []];
        _isArray = _fields["outputs"] is TomlScalar count && IsCount(count);
        _outputs = read is null ? ReadNames() : [.. read.Entries.Select(entry => (entry.Key, entry.Value.Line))];
        if (_outputs.Length > Limits.Outputs)
        {
            throw file.Error(
                _outputs[0].Line,
                $"the program has {Words.Count(_outputs.Length, "output")}; the limit is "
                    + $"{Words.Grouped(Limits.Outputs)}."
            );
        }

        foreach ((string name, int line) in _outputs)
        {
            scope.Declare(name, line);
        }
    }

    public string[] Outputs => [.. _outputs.Select(output => output.Name)];

    /// <summary>The values that change no answer of the program.</summary>
    public TomlValue?[] Incidentals => [_fields["timeout"], _fields["keep"], _fields["retries"]];

    /// <summary>Makes its outputs the next inputs of the scope, once that has its variables.</summary>
    public void AddInputs()
    {
        _outputs = _isArray ? ReadMembers() : _outputs;
        Value[] inputs = Array.ConvertAll(_outputs, _ => new Value(_scope.Builder.AddInput()));
        if (_isArray)
        {
            _scope.Set(ArrayName, Value.Of(new LazyArray(inputs.Length, i => inputs[i])));
            return;
        }

        foreach (((string name, _), Value input) in _outputs.Zip(inputs))
        {
            _scope.Set(name, input);
        }
    }

    public ProgramCommand ToCommand(string folder, Variable[] variables)
    {
        TomlScalar[] words = List("command", "[\"python3\", \"simulate.py\"]");
        if (string.IsNullOrWhiteSpace(words[0].Text) || words.Any(word => word.Text.Contains('\0')))
        {
            throw _file.Error(words[0].Line, "the command must start with the name of a program, and hold only text.");
        }

        string[] line = [.. words.Select(word => word.AsWritten)];
        bool staysAlive = _fields.Read("protocol", IsLines, false);
        string[] forFiles = ["templates", "copy", "keep", "read"];
        if (
            staysAlive
            && (
                forFiles.FirstOrDefault(key => _fields[key] is not null)
                ?? Array.Find(line, ProgramCommand.PointArgument.Equals)
            )
                is { } key
        )
        {
            throw _file.Error(
                _fields["protocol"]!.Line,
                $"{key} needs a program that is started for each point, so leave out the protocol."
            );
        }

        string kept = $"{Path.GetFileNameWithoutExtension(_file.Path)}.kept";
        var command = new ProgramCommand(
            line,
            folder,
            _outputs.Length,
            _fields.Read<TimeSpan?>("timeout", (key, text) => SettingsText.Duration(key, text), null),
            _fields.Read("failure", NoValue.ReadLimit, null)
        )
        {
            StaysAlive = staysAlive,
            Inputs = ReadInputs(folder, line, kept, variables),
            Readers = _readers,
            Kept = _fields.Read("keep", KeepsAll, null) is { } all ? new(Path.Combine(folder, kept), all) : null,
            Retries = _fields.Read("retries", Retries, 0),
        };
        return
            (staysAlive || command.TakesPointFile)
            && variables.SelectMany(v => v.Choices).FirstOrDefault(choice => choice.Any(char.IsWhiteSpace))
                is { } spaced
            ? throw _file.Error(
                _line,
                $"the choice {Words.Quote(spaced)} has a space, and so would be two of the point's values. Rename it."
            )
            : command;
    }

    private static bool IsLines(string key, string protocol) =>
        protocol.Trim().ToLowerInvariant() switch
        {
            "lines" or "line" => true,
            "file" or "files" => false,
            _ => throw new InputException($"{key} must be \"file\" or \"lines\", not {Words.Quote(protocol)}."),
        };

    private static bool? KeepsAll(string key, string which) =>
        which.Trim().ToLowerInvariant() switch
        {
            "none" or "false" => null,
            "failed" => false,
            "all" or "true" => true,
            _ => throw new InputException($"{key} must be \"none\", \"failed\" or \"all\", not {Words.Quote(which)}."),
        };

    private static int Retries(string key, string text) =>
        SettingsText.Small(key, text) is var count and >= 0 and <= MostRetries
            ? count
            : throw new InputException($"{key} must be between 0 and {MostRetries}.");

    // A new word in quotes is the one output's name, and words alone are a list that lacks its brackets.
    private bool IsCount(TomlScalar outputs) =>
        !outputs.Text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries).All(word => Characters.IsName(word))
        || outputs.Kind == ScalarKind.Number
        || _scope.Has(outputs.Text.Trim());

    private (string, int)[] ReadNames() =>
        _isArray
            ? [(ArrayName, _fields["outputs"]!.Line)]
            : [.. List("outputs", "[\"mass\", \"stress\"]").Select(output => (output.Text.Trim(), output.Line))];

    private (string, int)[] ReadMembers()
    {
        TomlValue written = _fields["outputs"]!;
        double count = _scope.Number(written, "the number of outputs");
        return count is >= 1 and <= Limits.Outputs && double.IsInteger(count)
            ? [.. Enumerable.Range(1, (int)count).Select(i => (Scope.MemberName(ArrayName, [i]), written.Line))]
            : throw _file.Error(
                written.Line,
                $"the number of outputs must be between 1 and {Words.Grouped(Limits.Outputs)}, and whole."
            );
    }

    private OutputReader ReadReader(string name, TomlValue entry)
    {
        string subject = $"output {Words.Quote(name)}";
        Fields? fields = entry is TomlTable table
            ? new(_file, table, $"in {subject}", "file", "after", "pattern")
            : null;
        (TomlScalar? after, TomlScalar? pattern) = (fields?.Scalar("after"), fields?.Scalar("pattern"));
        if ((after is null) == (pattern is null))
        {
            throw _file.Error(entry.Line, $"{subject} needs either after or pattern, as in {{ after = \"gain =\" }}.");
        }

        string? file = fields!.Scalar("file") is { } path ? PathOf(path, mayBeTheFolder: false) : null;
        return _file.At(entry.Line, () => new OutputReader(name, file, (after ?? pattern)!.AsWritten, after is null));
    }

    private InputFiles? ReadInputs(string folder, string[] line, string kept, Variable[] variables)
    {
        string[] written = [.. _readers.Select(reader => reader.File).OfType<string>()];
        if ((_fields["templates"] ?? _fields["copy"]) is null && written is [])
        {
            return null;
        }

        var inputs = new InputFiles(folder, [kept, .. written]);
        foreach (TomlScalar name in Paths("templates"))
        {
            string path = PathOf(name, mayBeTheFolder: false);
            inputs.AddTemplate(
                File.Exists(Path.Combine(folder, path))
                    ? path
                    : throw _file.Error(name.Line, $"there is no template {Words.Quote(path)} in the model's folder."),
                _scope
            );
        }

        foreach (TomlScalar name in Paths("copy"))
        {
            string path = PathOf(name, mayBeTheFolder: true);
            _file.At(name.Line, () => inputs.AddCopy(path));
        }

        // The files that the command names, such as a script, are needed for certain.
        foreach (
            string path in line.Skip(1)
                .Select(InputFiles.Within)
                .OfType<string>()
                .Where(path => File.Exists(Path.Combine(folder, path)))
        )
        {
            _file.At(_line, () => inputs.AddCopy(path));
        }

        inputs.Complete(_scope.Builder, variables);
        return inputs;
    }

    private string PathOf(TomlScalar name, bool mayBeTheFolder) =>
        InputFiles.Within(name.AsWritten) is { } path && (mayBeTheFolder || path.Length > 0)
            ? path
            : throw _file.Error(
                name.Line,
                $"{Words.Quote(name.Text)} must be a relative path that stays within the folder, with no \"..\"."
            );

    private TomlScalar[] Paths(string key) =>
        _fields[key] switch
        {
            null or TomlList { Items: [] } => [],
            TomlScalar { Kind: ScalarKind.String } one => [one],
            _ => List(key, "[\"beam.inp\"]"),
        };

    private TomlScalar[] List(string key, string example) =>
        _fields[key] switch
        {
            TomlList { Items: [_, ..] items } when items.TrueForAll(item => item is TomlScalar) =>
            [
                .. items.Cast<TomlScalar>(),
            ],
            TomlScalar { Kind: ScalarKind.String } word when !word.Text.Any(char.IsWhiteSpace) => [word],
            var other => throw _file.Error(
                other?.Line ?? _line,
                $"[program] needs its {key} as a list, a word in each pair of quotes: {key} = {example}."
            ),
        };
}
