namespace IABC.Distributed.Problems;

/// <summary>Reads the entries of [program.read].</summary>
internal static class ReadSection
{
    /// <param name="model">The model.</param>
    /// <param name="scope">Has the data, which at may use.</param>
    /// <param name="name">The output's.</param>
    /// <param name="entry">Says how to find it.</param>
    /// <param name="pathOf">Checks the name of a file.</param>
    public static OutputReader ReaderOf(
        TextFile model,
        Scope scope,
        string name,
        TomlValue entry,
        Func<TomlScalar, string> pathOf
    )
    {
        string subject = $"output {Words.Quote(name)}";
        Fields? fields = entry is TomlTable table
            ? new(model, table, $"in {subject}", "file", "after", "pattern", "column", "take", "against", "at")
            : null;
        (string? after, string? pattern) = (fields?.Scalar("after")?.AsWritten, fields?.Scalar("pattern")?.AsWritten);
        TomlScalar? wanted = fields?.Scalar("column");
        if (fields is null || (pattern is null) == (after is null && wanted is null))
        {
            throw Refusal("needs either after or pattern, as in { after = \"gain =\" }, or a table's column");
        }

        after = wanted is not null && string.IsNullOrWhiteSpace(after) ? null : after;
        string? file = fields.Scalar("file") is { } path ? pathOf(path) : null;
        Take take = fields.Read("take", TakeOf, Take.Last);
        return (wanted, fields.Scalar("against"), fields["at"], fields["take"]) switch
        {
            (null, null, null, _) => model.At(entry.Line, () =>
                new MatchReader(name, file, (after ?? pattern)!, isPattern: after is null, take)
            ),
            ({ } column, null, null, _) => new ColumnReader(name, file, ColumnOf(column), take) { After = after },
            ({ } column, { } against, { } at, null) => new ColumnReader(name, file, ColumnOf(column), take)
            {
                After = after,
                Curve = CurveOf(ColumnOf(against), at),
            },
            _ => throw Refusal(
                "reads a curve with column, against and at together, and no take, as in "
                    + "{ column = \"volts\", against = \"time\", at = [0.1, 0.2] }"
            ),
        };

        InputException Refusal(string cause) => model.Error(entry.Line, $"{subject} {cause}.");

        ResultColumn ColumnOf(TomlScalar column) =>
            column.Kind == ScalarKind.String && !string.IsNullOrWhiteSpace(column.Text) ? new(column.Text.Trim())
            : int.TryParse(column.Text, out int number) && number >= 1 ? new(null, number)
            : throw Refusal("needs a column's name in quotes, or its number from 1");

        (ResultColumn, double[], bool) CurveOf(ResultColumn against, TomlValue at)
        {
            string what = $"at, of {subject},";
            List<Term> terms = [];
            bool isArray = true;
            if (at is TomlList list)
            {
                terms.AddRange(list.Items.Select(item => Term.Of(scope.Number(item, what))));
            }
            else
            {
                ExpressionParser parser = scope.Parser(at, what);
                Value value = parser.ReadValue();
                isArray = value.Members is not null;
                if (parser.Lookup.AddNumbers(value, terms) is { Error: { } gap })
                {
                    throw gap;
                }
            }

            double[] places = [.. terms.Select(term => scope.Constant(new(term), at.Line, what))];
            return places.Length > 0 && Array.TrueForAll(places, double.IsFinite)
                ? (against, places, isArray)
                : throw Refusal("needs at least one number in at, and all finite");
        }
    }

    private static Take TakeOf(string key, string text) =>
        text.All(char.IsAsciiLetter) && Enum.TryParse(text, ignoreCase: true, out Take take)
            ? take
            : throw new InputException(
                $"{key} must be \"last\", \"first\", \"min\", \"max\", \"sum\" or \"mean\", not {Words.Quote(text)}."
            );
}
