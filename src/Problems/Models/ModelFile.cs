namespace IABC.Distributed.Problems;

/// <summary>Turns a TOML model into a problem.</summary>
internal sealed class ModelFile
{
    private const int ProgramEvaluationsPerVariable = 200;

    private readonly TextFile _file;
    private readonly TomlTable _root;
    private readonly Fields _top;

    private ModelFile(TextFile file)
    {
        _file = file;
        _root = TomlReader.Read(file);
        _top = new(
            file,
            _root,
            "at the top of the model",
            "name",
            "minimize",
            "maximize",
            "variables",
            "define",
            "constraints",
            "program",
            "settings"
        );
    }

    /// <summary>Reads a model on this machine. Its program, if it has one, runs in its folder.</summary>
    public static Problem Read(TextFile file, string fallbackName) =>
        new ModelFile(file).ToProblem(fallbackName, Path.GetDirectoryName(Path.GetFullPath(file.Path)));

    /// <summary>Reads a model that came from another node, and so may not have a program.</summary>
    public static Problem ReadReceived(TextFile file, string fallbackName) =>
        new ModelFile(file).ToProblem(fallbackName, folder: null);

    private Problem ToProblem(string fallbackName, string? folder)
    {
        (Sense sense, TomlValue objective) = Objective();
        TomlTable variableTable = Section("variables", Limits.Variables) is { Entries.Count: > 0 } found
            ? found
            : throw _file.Error(
                _top["variables"]?.Line ?? 1,
                "the model has no variables. Add a line [variables], and below it one such as x = [0, 10]."
            );
        ProgramSection? program = _top.Section("program") is { } section
            ? ProgramSection.Read(
                _file,
                section,
                folder ?? throw _file.Error(section.Line, "a model with a [program] is never taken from another node.")
            )
            : null;

        var scope = new Scope(
            _file,
            [.. variableTable.Entries.Select(entry => (entry.Key, entry.Value.Line)), .. program?.Outputs ?? []],
            _top.Section("define")
        );
        Variable[] variables =
        [
            .. variableTable.Entries.Select(entry => VariableEntry.Read(_file, scope, entry.Key, entry.Value)),
        ];
        Term value = scope.Parser(objective, "the objective").ReadValue();
        var constraints = new ConstraintList(scope.Builder);
        foreach ((string key, TomlValue relation) in Section("constraints", Limits.Constraints)?.Entries ?? [])
        {
            scope.Parser(relation, $"constraint {Words.Quote(key)}").ReadConstraint(key, constraints);
        }

        Formula formula = scope.Builder.Build(value);
        Settings settings = ReadSettings(folder);
        string hash = ProblemSource.HashOf(_file.Text);
        string contentHash = ProblemSource.HashOf(ContentOf(_root, [_top["settings"], program?.Timeout]));
        string name =
            _top.Scalar("name")?.Text is { } given && !string.IsNullOrWhiteSpace(given) ? given : fallbackName;
        return _file.At<Problem>(_top["constraints"]?.Line ?? 1, () => program is null
                ? new FormulaProblem(name, variables, constraints.Items, sense, formula)
                {
                    Defaults = settings,
                    Source = new(SourceKind.Model, name, hash, [_file.Text]) { ContentHash = contentHash },
                }
                : new ProgramProblem(
                    name,
                    variables,
                    constraints.Items,
                    sense,
                    formula,
                    program.Command,
                    program.StaysAlive
                )
                {
                    Defaults = settings.Over(new() { Evaluations = ProgramEvaluationsPerVariable * variables.Length }),
                    Source = new(SourceKind.Program, name, hash, []) { ContentHash = contentHash },
                    Outputs = [.. program.Outputs.Select(output => output.Name)],
                });
    }

    // Comments and layout are gone by now. A number among a command's words counts as it is written.
    private static IEnumerable<string> ContentOf(TomlValue value, TomlValue?[] leftOut) =>
        value switch
        {
            TomlTable table =>
            [
                "{",
                .. table
                    .Entries.Where(entry => !leftOut.Contains(entry.Value))
                    .SelectMany(entry => ContentOf(entry.Value, leftOut).Prepend(entry.Key)),
                "}",
            ],
            TomlList list => ["[", .. list.Items.SelectMany(item => ContentOf(item, leftOut)), "]"],
            TomlScalar { Kind: ScalarKind.Number } number => [number.Written.ToString()],
            _ => [((TomlScalar)value).Text],
        };

    private (Sense, TomlValue) Objective() =>
        (_top["minimize"], _top["maximize"]) switch
        {
            ({ } formula, null) => (Sense.Minimize, formula),
            (null, { } formula) => (Sense.Maximize, formula),
            ({ } one, { } other) => throw _file.Error(
                Math.Max(one.Line, other.Line),
                "the model has both minimize and maximize. Keep one, and make the other a constraint."
            ),
            _ => throw _file.Error(
                _root
                    .Entries.Values.OfType<TomlTable>()
                    .SelectMany(table => table.Entries)
                    .FirstOrDefault(entry => entry.Key is "minimize" or "maximize")
                    .Value?.Line
                    ?? 1,
                $"{(_file.Text.Length == 0 ? "the file is empty" : "the model has no objective")}. "
                    + "Put minimize = \"...\" or maximize = \"...\" above the first [section]."
            ),
        };

    private TomlTable? Section(string key, int limit) =>
        _top.Section(key) is var table && table?.Entries.Count > limit
            ? throw _file.Error(
                table.Entries.GetAt(limit).Value.Line,
                $"the model has {Words.Grouped(table.Entries.Count)} {key}; the limit is {Words.Grouped(limit)}."
            )
            : table;

    private Settings ReadSettings(string? folder)
    {
        var settings = new Settings();
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach ((string key, TomlValue value) in _top.Section("settings")?.Entries ?? [])
        {
            if (!seen.Add(key.Replace('_', '-')))
            {
                throw _file.Error(value.Line, $"setting {Words.Quote(key)} is given twice.");
            }

            if (value is not TomlScalar scalar)
            {
                throw _file.Error(value.Line, $"setting {Words.Quote(key)} takes one value, not a list or a table.");
            }

            settings = _file.At(value.Line, () => settings.With(key, scalar.Text));
        }

        return settings with
        {
            Store = Beside(settings.Store),
            StartFrom = Beside(settings.StartFrom),
        };

        string? Beside(string? name) => folder is null || name is null ? null : Path.Combine(folder, name);
    }
}
