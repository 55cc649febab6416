namespace IABC.Distributed.Problems;

/// <summary>Reads one line of [variables].</summary>
internal static class VariableEntry
{
    public static Variable Read(TextFile file, Scope scope, string name, TomlValue entry)
    {
        string subject = $"variable {Words.Quote(name)}";
        if (entry is TomlList { Items: [var lower, var upper] })
        {
            double from = scope.Number(lower, $"the min of {subject}");
            double to = scope.Number(upper, $"the max of {subject}");
            return file.At(entry.Line, () => new Variable(name, from, to));
        }

        var fields = new Fields(
            file,
            entry as TomlTable
                ?? throw Refusal(
                    entry is TomlList { Items.Count: > 2 }
                        ? "needs two bounds, as in [0, 1.5], with a decimal point and not a comma. "
                            + "For a choice of values, write { values = [1, 2, 5] }"
                        : "needs two bounds, as in [0, 10]. A constant goes under [define]"
                ),
            $"in {subject}",
            "min",
            "max",
            "start",
            "step",
            "integer",
            "values"
        );
        double? min = Number("min");
        double? max = Number("max");
        double? start = Number("start");
        double? step = Number("step");
        bool isInteger = fields.Read("integer", SettingsText.Flag, false);
        if (fields["values"] is { } listed)
        {
            double[] values =
                listed is TomlList list && (min ?? max ?? step) is null
                    ? [.. list.Items.Select(item => scope.Number(item, $"a value of {subject}"))]
                    : throw Refusal("must list its values as in { values = [1, 2, 5] }, with no min, max or step");
            return isInteger && !values.All(double.IsInteger)
                ? throw Refusal("is an integer, but not all its values are whole")
                : file.At(entry.Line, () => Variable.Listed(name, values, start));
        }

        if (min is not { } low || max is not { } high)
        {
            throw Refusal(
                $"has no {(min is null ? "min" : "max")}. The search needs both bounds: give the widest that make sense"
            );
        }

        if (isInteger && step is { } stride && !(double.IsInteger(stride) && double.IsInteger(low)))
        {
            throw Refusal("is an integer with a step, so its min and its step must be whole");
        }

        return file.At(entry.Line, Create);

        Variable Create() =>
            step switch
            {
                { } size => Variable.Stepped(name, low, high, size, start),
                null when isInteger => Variable.Whole(name, low, high, start),
                null => new(name, low, high, start),
            };

        double? Number(string key) => fields[key] is { } value ? scope.Number(value, $"the {key} of {subject}") : null;

        InputException Refusal(string cause) => file.Error(entry.Line, $"{subject} {cause}.");
    }
}
