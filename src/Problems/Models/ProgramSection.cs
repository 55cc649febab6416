namespace IABC.Distributed.Problems;

/// <summary>
/// A model's [program]. Its outputs are read before the definitions, which may use them, and its templates after.
/// </summary>
internal sealed class ProgramSection
{
    private const int MostRetries = 100;
    private const int MostSteps = 100;

    // Of the outputs when only their number is given.
    private const string ArrayName = "y";

    private readonly TextFile _file;
    private readonly Scope _scope;
    private readonly int _line;
    private readonly Fields _fields;
    private readonly string _folder;
    private readonly TomlTable? _read;
    private readonly CaseTable? _cases;
    private readonly bool _isArray;
    private readonly (string Name, int Line)[] _declared;
    private OutputReader[] _readers = [];

    /// <summary>Declares its cases and outputs in the scope.</summary>
    public ProgramSection(TextFile file, TomlTable table, Scope scope, string folder)
    {
        _folder = folder;
        _file = file;
        _scope = scope;
        _line = table.Line;
        _fields = new(
            file,
            table,
            "in [program]",
            "command",
            "steps",
            "cases",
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
        TomlTable? read = _read = _fields["read"] is { } given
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

        _isArray = _fields["outputs"] is TomlScalar count && IsCount(count);
        _declared = read is null ? ReadNames() : [.. read.Entries.Select(entry => (entry.Key, entry.Value.Line))];
        CheckCount(_declared.Length);
        foreach ((string name, int line) in _declared)
        {
            scope.Declare(name, line);
        }

        _cases = _fields.Section("cases") is { } cases ? ReadCases(cases) : null;
    }

    /// <summary>All of the first case, then all of the second, and so on.</summary>
    public List<string> Outputs { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>The values that change no answer of the program.</summary>
    public TomlValue?[] Incidentals => [_fields["timeout"], _fields["keep"], _fields["retries"]];

    /// <summary>Makes its outputs the next inputs of the scope, once that has its variables.</summary>
    public void AddInputs()
    {
        _readers =
        [
            .. _read?.Entries.Select(e => ReadSection.ReaderOf(_file, _scope, e.Key, e.Value, name => PathOf(name)))
                ?? [],
        ];
        int?[] sizes = _isArray ? [ReadCount()] : [.. _declared.Select((_, i) => _readers.ElementAtOrDefault(i)?.Size)];
        CheckCount(sizes.Sum(size => (long)(size ?? 1)) * (_cases?.Count ?? 1));
        Value[][] rows =
        [
            .. Enumerable
                .Range(1, _cases?.Count ?? 1)
                .Select(row =>
                    sizes.Select((size, i) => AddOutput(_declared[i].Name, _cases is null ? [] : [row], size)).ToArray()
                ),
        ];
        foreach ((int i, (string name, _)) in _declared.Index())
        {
            _scope.Set(name, _cases is null ? rows[0][i] : Value.Of(new LazyArray(rows.Length, row => rows[row][i])));
        }
    }

    public ProgramCommand ToCommand(Variable[] variables)
    {
        string[][] steps = ReadSteps();
        bool staysAlive = _fields.Read("protocol", IsLines, false);
        string[] forFiles = ["steps", "templates", "copy", "keep", "read"];
        if (
            staysAlive
            && (
                forFiles.FirstOrDefault(key => _fields[key] is not null)
                ?? Array.Find(steps[0], ProgramCommand.PointArgument.Equals)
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
        string keep = _fields.Read("keep", Keep, "none");
        var command = new ProgramCommand(
            steps,
            _folder,
            Outputs.Count / (_cases?.Count ?? 1),
            _fields.Read<TimeSpan?>("timeout", (key, text) => SettingsText.Duration(key, text), null),
            _fields.Read("failure", NoValue.ReadLimit, null)
        )
        {
            StaysAlive = staysAlive,
            Cases = _cases,
            Inputs = ReadInputs(steps, kept, variables),
            Readers = _readers,
            Kept = keep is "failed" or "all" ? new(Path.Combine(_folder, kept), keep == "all") : null,
            Best = keep == "best" ? new(Path.Combine(_folder, kept)) : null,
            Retries = _fields.Read("retries", Retries, 0),
        };
        IEnumerable<(string Kind, string Text)> words =
        [
            .. variables.SelectMany(variable => variable.Choices).Select(choice => ("choice", choice)),
            .. Enumerable
                .Range(0, _cases?.Count ?? 0)
                .SelectMany(row => _cases!.TextsOf(row))
                .Select(text => ("case", text)),
        ];
        return
            (staysAlive || command.TakesPointFile)
            && words.FirstOrDefault(word => word.Text.Any(char.IsWhiteSpace)) is ({ } kind, { } spaced)
            ? throw _file.Error(
                _line,
                $"the {kind} {Words.Quote(spaced)} has a space, and so would be two of the point's values. Rename it."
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

    private static string Keep(string key, string which) =>
        which.Trim().ToLowerInvariant() switch
        {
            "false" => "none",
            "true" => "all",
            ("none" or "failed" or "best" or "all") and var known => known,
            _ => throw new InputException(
                $"{key} must be \"none\", \"failed\", \"best\" or \"all\", not {Words.Quote(which)}."
            ),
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

    private int ReadCount()
    {
        TomlValue written = _fields["outputs"]!;
        double count = _scope.Number(written, "the number of outputs");
        return count is >= 1 and <= Limits.Outputs && double.IsInteger(count)
            ? (int)count
            : throw _file.Error(
                written.Line,
                $"the number of outputs must be between 1 and {Words.Grouped(Limits.Outputs)}, and whole."
            );
    }

    private void CheckCount(long outputs)
    {
        if (outputs > Limits.Outputs)
        {
            throw _file.Error(
                _declared[0].Line,
                $"the program has {Words.Count(outputs, "output")}{(_cases is null ? "" : " over all its cases")}; the "
                    + $"limit is {Words.Grouped(Limits.Outputs)}."
            );
        }
    }

    private Value AddOutput(string name, long[] indices, int? size)
    {
        if (size is { } count)
        {
            Value[] members = [.. Enumerable.Range(1, count).Select(k => AddOutput(name, [.. indices, k], null))];
            return Value.Of(new LazyArray(count, k => members[k]));
        }

        Outputs.Add(indices is [] ? name : Scope.MemberName(name, indices));
        return new(_scope.Builder.AddInput());
    }

    private CaseTable ReadCases(TomlTable section)
    {
        CaseTable cases = CasesSection.FileOf(section) is { } name
            ? _file.At(name.Line, () => CasesSection.FromFile(Load(name), Uses(), word => _scope.Has(word), Notes))
            : CasesSection.Inline(_file, section);
        Array.ForEach(cases.Names, column =>
            _scope.Declare(column, section.Entries.GetValueOrDefault(column, section).Line)
        );
        cases.SetIn(_scope);
        return cases;

        TextFile Load(TomlScalar name) => TextFile.Read(Path.Combine(_folder, PathOf(name))) with { Path = name.Text };

        // The formulas, and what stands between braces in the templates.
        IEnumerable<string> Uses() =>
            Paths("templates")
                .Where(name => File.Exists(Path.Combine(_folder, PathOf(name))))
                .SelectMany(name => Load(name).Text.Split("{{").Skip(1).Select(rest => rest.Split("}}")[0]))
                .Concat(_file.Text.Split('\n').Select(line => line.Split('#')[0]));
    }

    private string[][] ReadSteps()
    {
        const string Example = "[[\"gmsh\", \"-2\", \"plate.geo\"], [\"ccx\", \"plate\"]]";
        TomlScalar[][] steps = (_fields["steps"], _fields["command"]) switch
        {
            (null, _) => [List("command", "[\"python3\", \"simulate.py\"]")],
            (var both, not null) => throw _file.Error(both.Line, "steps stands in place of command. Keep one of them."),
            (TomlList { Items: { Count: > 0 and <= MostSteps } items }, _) when items.TrueForAll(IsWords) =>
            [
                .. items.Select(step => ((TomlList)step).Items.Cast<TomlScalar>().ToArray()),
            ],
            (var other, _) => throw _file.Error(
                other.Line,
                $"steps must be a list of 1 to {MostSteps} commands, each a list of words: steps = {Example}."
            ),
        };
        return Array.ConvertAll(steps, words =>
            string.IsNullOrWhiteSpace(words[0].Text) || words.Any(word => word.Text.Contains('\0'))
                ? throw _file.Error(
                    words[0].Line,
                    "the command must start with the name of a program, and hold only text."
                )
                : Array.ConvertAll(words, word => word.AsWritten)
        );

        static bool IsWords(TomlValue step) =>
            step is TomlList { Items: [_, ..] words } && words.TrueForAll(word => word is TomlScalar);
    }

    private InputFiles? ReadInputs(string[][] steps, string kept, Variable[] variables)
    {
        string[] written = [.. _readers.Select(reader => reader.File).OfType<string>()];
        if ((_fields["templates"] ?? _fields["copy"] ?? _fields["steps"]) is null && written is [])
        {
            return null;
        }

        var inputs = new InputFiles(_folder, [kept, .. written]);
        foreach (TomlScalar name in Paths("templates"))
        {
            string path = PathOf(name);
            inputs.AddTemplate(
                File.Exists(Path.Combine(_folder, path))
                    ? path
                    : throw _file.Error(name.Line, $"there is no template {Words.Quote(path)} in the model's folder."),
                _scope,
                _cases
            );
        }

        foreach (TomlScalar name in Paths("copy"))
        {
            string path = PathOf(name, mayBeTheFolder: true);
            _file.At(name.Line, () => inputs.AddCopy(path));
        }

        // The files that the command names, such as a script, are needed for certain.
        foreach (
            string path in steps
                .SelectMany(line => line.Skip(1))
                .Select(InputFiles.Within)
                .OfType<string>()
                .Where(path => File.Exists(Path.Combine(_folder, path)))
        )
        {
            _file.At(_line, () => inputs.AddCopy(path));
        }

        inputs.Complete(_scope.Builder, variables);
        return inputs;
    }

    private string PathOf(TomlScalar name, bool mayBeTheFolder = false) =>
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
