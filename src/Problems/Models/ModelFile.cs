namespace IABC.Distributed.Problems;

/// <summary>Turns a TOML model into a problem.</summary>
internal sealed class ModelFile
{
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
            "objectives",
            "variables",
            "data",
            "define",
            "constraints",
            "program",
            "settings"
        );
    }

    /// <summary>Reads a model on this machine. Its program, if it has one, is in its folder.</summary>
    /// <param name="file">The model.</param>
    /// <param name="fallbackName">For one that has none.</param>
    /// <param name="files">Its data files, if they are not those beside it.</param>
    public static Problem Read(TextFile file, string fallbackName, DataFiles? files = null) =>
        Read(file, fallbackName, Path.GetDirectoryName(Path.GetFullPath(file.Path)), files ?? DataFiles.Beside(file));

    /// <summary>Reads a model that came from another node, and so may have no program and reads no file.</summary>
    public static Problem ReadReceived(TextFile file, string fallbackName, IEnumerable<string> dataTexts) =>
        Read(file, fallbackName, folder: null, DataFiles.Received(dataTexts));

    private static Problem Read(TextFile file, string fallbackName, string? folder, DataFiles files) =>
        LargeStack.Run(() => new ModelFile(file).ToProblem(fallbackName, folder, files));

    private Problem ToProblem(string fallbackName, string? folder, DataFiles files)
    {
        (Objective Objective, TomlValue Formula)[] aims = ObjectiveSection.Read(_file, _root, _top);
        Objective[] objectives = [.. aims.Select(aim => aim.Objective)];
        if (_top.Section("program") is { } section && folder is null)
        {
            throw _file.Error(section.Line, "a model with a [program] is never taken from another node.");
        }

        var scope = new Scope(_file);
        var data = new DataSection(_file, files);
        (VariableEntry[] entries, ProgramSection? program) = ReadNames(scope, data, folder);
        Variable[] variables = ConditionReader.VariablesOf(entries, scope.Builder);
        ProgramCommand? command = program?.ToCommand(variables);
        string SubjectOf(Objective aim) => aims.Length > 1 ? $"objective {Words.Quote(aim.Name)}" : "the objective";
        Term[] values = [.. aims.Select(aim => scope.Parser(aim.Formula, SubjectOf(aim.Objective)).ReadNumber())];
        var describer = new Describer(
            scope,
            values,
            objectives[0].Sign,
            variables.Length,
            _top.Section("data")?.Entries.Keys
        );
        var list = new ConstraintList(scope.Builder);
        foreach ((string key, TomlValue relation) in Section("constraints", Limits.Constraints)?.Entries ?? [])
        {
            scope.Parser(relation, $"constraint {Words.Quote(key)}").ReadConstraints(key, list);
        }

        Formula formula = scope.Builder.Build(values);
        Constraint[] constraints = ConstraintSizes.Measure(list.Items, formula, variables, scope.Builder.Inputs);
        Sizer sizer = TermSizes.Of(formula, variables, constraints.Length);
        Settings settings = ReadSettings(folder);
        string name =
            _top.Scalar("name")?.Text is { } given && !string.IsNullOrWhiteSpace(given) ? given : fallbackName;
        string[] templates =
        [
            .. command?.Inputs?.Templates.Select(template => template.File.Text) ?? [],
            .. command?.Cases?.Contents ?? [],
        ];
        TomlValue[] spreads = [.. entries.Select(entry => entry.Incidental).OfType<TomlValue>()];
        HashSet<TomlValue?> leftOut = new(
            [_top["settings"], .. program?.Incidentals ?? [], .. spreads],
            ReferenceEqualityComparer.Instance
        );
        string ContentHashOf(TomlValue[] added) =>
            ProblemSource.HashOf(ContentOf(_root, leftOut, added).Concat(data.Contents).Concat(templates));
        var source = new ProblemSource(
            command is null ? SourceKind.Model : SourceKind.Program,
            name,
            ProblemSource.HashOf([_file.Text, .. files.Texts, .. templates]),
            [command is null ? _file.Text : ProblemSource.HashOf(_file.Text), .. files.Texts]
        )
        {
            ContentHash = ContentHashOf([]),
            HashBeforeSpreads = spreads is [] ? null : ContentHashOf(spreads),
            FormerHash = _file.FormerText is null ? null : ProblemSource.HashOf(_file.FormerText),
        };
        string?[] notes = [_file.Note, .. data.Notes, .. program?.Notes ?? [], command?.Kept?.Note];
        return _file.At<Problem>(_top["constraints"]?.Line ?? 1, () => command is null
                ? new FormulaProblem(name, variables, constraints, formula)
                {
                    Objectives = objectives,
                    Defaults = settings,
                    Sizer = sizer,
                    Describe = describer.Describe,
                    Residuals = describer.Residuals,
                    Source = source,
                    Notes = [.. notes.OfType<string>()],
                }
                : new ProgramProblem(name, variables, constraints, formula, command)
                {
                    Objectives = objectives,
                    Defaults = settings.Over(
                        new() { Evaluations = Problem.CostlyEvaluationsForAVariable * variables.Length }
                    ),
                    Sizer = sizer,
                    Describe = describer.Describe,
                    Residuals = describer.Residuals,
                    Source = source,
                    Notes = [.. notes.OfType<string>()],
                    Outputs = program!.Outputs,
                    GreyBox = KnownParts.Of(formula, variables.Length, constraints.Length) with
                    {
                        AsGiven = command.AsGiven,
                        Sizer = sizer,
                    },
                });
    }

    // Fills the scope. A variable's size may use definitions, and a definition may use variables.
    private (VariableEntry[], ProgramSection?) ReadNames(Scope scope, DataSection data, string? folder)
    {
        TomlTable variables = Section("variables", Limits.Variables) is { Entries.Count: > 0 } found
            ? found
            : throw _file.Error(
                _top["variables"]?.Line ?? 1,
                "the model has no variables. Add a line [variables], and below it one such as x = [0, 10]."
            );
        foreach ((string name, TomlValue entry) in variables.Entries)
        {
            scope.Declare(name, entry.Line);
        }

        foreach ((string name, TomlValue entry) in _top.Section("data")?.Entries ?? [])
        {
            scope.Declare(name, entry.Line);
            scope.Set(name, data.Read(entry));
        }

        foreach ((string name, TomlValue formula) in _top.Section("define")?.Entries ?? [])
        {
            scope.Declare(name, formula.Line, formula);
        }

        ProgramSection? program = _top.Section("program") is { } section ? new(_file, section, scope, folder!) : null;
        VariableEntry[] entries = [.. variables.Entries.Select(e => new VariableEntry(_file, scope, e.Key, e.Value))];
        program?.AddInputs();
        scope.DefineAll();
        return (entries, program);
    }

    // Comments and layout are gone by now. A number among a command's words counts as it is written.
    // A variable with one of the added spreads and nothing else but bounds counts as the list of those.
    private static IEnumerable<string> ContentOf(TomlValue value, HashSet<TomlValue?> leftOut, TomlValue[] added) =>
        value switch
        {
            TomlTable { Entries: { Count: 3 } keys }
                when added.Contains(keys.GetValueOrDefault("spread"))
                    && keys.ContainsKey("min")
                    && keys.ContainsKey("max") =>
            [
                "[",
                .. ContentOf(keys["min"], leftOut, []),
                .. ContentOf(keys["max"], leftOut, []),
                "]",
            ],
            TomlTable table =>
            [
                "{",
                .. table
                    .Entries.Where(entry => !leftOut.Contains(entry.Value))
                    .SelectMany(entry => ContentOf(entry.Value, leftOut, added).Prepend(entry.Key)),
                "}",
            ],
            TomlList list => ["[", .. list.Items.SelectMany(item => ContentOf(item, leftOut, added)), "]"],
            _ => [((TomlScalar)value).AsWritten],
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
