namespace IABC.Distributed.Problems;

/// <summary>The conditions under each of which a point is run.</summary>
/// <param name="Names">Of the columns.</param>
/// <param name="Rows">For each case, a number or a text in each column.</param>
internal sealed record CaseTable(string[] Names, Value[][] Rows)
{
    public const int MostCases = 1_000;

    private const int MostDescribed = 6;

    public int Count => Rows.Length;

    /// <summary>Its names and cells, the same however its file was saved.</summary>
    public IEnumerable<string> Contents => Names.Concat(Enumerable.Range(0, Count).SelectMany(TextsOf));

    /// <summary>A case's values as a program is given them. Cases count from 0 here, and from 1 for the user.</summary>
    public IEnumerable<string> TextsOf(int row) =>
        Rows[row].Select(cell => cell.Choices?.Names[0] ?? Words.Exact(cell.Term.Number));

    /// <summary>As in "2: temp = 27, vdd = 3.3".</summary>
    public string Describe(int row)
    {
        IEnumerable<string> values = Names.Zip(TextsOf(row), (name, text) => $"{name} = {text}").Take(MostDescribed);
        string rest = Names.Length > MostDescribed ? ", ..." : "";
        return Words.Printable($"{row + 1}: {string.Join(", ", values)}{rest}");
    }

    /// <summary>Gives each name its whole column, or its value in one case.</summary>
    public void SetIn(Scope scope, int? row = null)
    {
        foreach ((int column, string name) in Names.Index())
        {
            scope.Set(name, row is { } one ? Rows[one][column] : Value.Of(new LazyArray(Count, i => Rows[i][column])));
        }
    }
}
