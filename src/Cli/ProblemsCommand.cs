using System.CommandLine;
using System.Text.Json.Nodes;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Problems;
using Spectre.Console;

namespace IABC.Distributed.Cli;

internal static class ProblemsCommand
{
    public static Command Create()
    {
        Option<bool> json = Flag.Named("--json", "Print the list as JSON");
        Option<string[]> plugins = MachineOptions.PluginOption();
        var command = new Command("problems", "List the built-in problems, and those of plug-ins") { json, plugins };
        command.SetAction(parsed =>
        {
            var catalog = new Catalog(new() { Plugins = MachineOptions.Plugins(parsed, plugins) });
            Row[] rows =
            [
                .. Suite
                    .ProblemNames.Select(Suite.Problem)
                    .Concat(catalog.OwnProblems)
                    .Select(problem => new Row(problem)),
            ];
            if (parsed.GetValue(json))
            {
                Console.Out.WriteLine(new JsonArray([.. rows.Select(row => row.ToJson())]).ToJsonString());
            }
            else
            {
                WriteTable(rows);
            }
        });
        return command.WithExamples("problems", "problems --plugin MyProblems.dll");
    }

    private static void WriteTable(Row[] rows)
    {
        Table table = new Table().Border(TableBorder.None).AddColumn("problem");
        foreach (string heading in (string[])["variables", "inequalities", "equalities", "best known"])
        {
            table.AddColumn(new TableColumn(heading).RightAligned().PadRight(2));
        }

        table.AddColumn("suites");
        table.AddColumn(new TableColumn("objectives").RightAligned());
        foreach (Row row in rows)
        {
            string[] cells =
            [
                row.Problem.Name,
                $"{row.Problem.Variables.Count}",
                $"{row.Inequalities}",
                $"{row.Equalities}",
                $"{row.Problem.BestKnown:G10}",
                string.Join(", ", row.Suites),
                $"{row.Problem.Objectives.Count}",
            ];
            table.AddRow(cells.Select(cell => new Text(Words.Printable(cell))));
        }

        AnsiConsole.Profile.Width = Math.Max(AnsiConsole.Profile.Width, 120);
        AnsiConsole.Write(table);
    }

    private sealed record Row(Problem Problem)
    {
        public int Equalities => Problem.Constraints.Count(constraint => constraint.Kind == ConstraintKind.Equality);

        public int Inequalities => Problem.Constraints.Count - Equalities;

        public IEnumerable<string> Suites =>
            Suite
                .All.Where(suite => suite.Problems.Any(member => member.Name == Problem.Name))
                .Select(suite => suite.Name);

        public JsonObject ToJson() =>
            new()
            {
                ["name"] = Problem.Name,
                ["variables"] = Problem.Variables.Count,
                ["objectives"] = Problem.Objectives.Count,
                ["inequalities"] = Inequalities,
                ["equalities"] = Equalities,
                ["best_known"] = Problem.BestKnown,
                ["suites"] = new JsonArray([.. Suites.Select(name => (JsonNode)name)]),
            };
    }
}
