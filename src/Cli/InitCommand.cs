using System.CommandLine;

namespace IABC.Distributed.Cli;

internal static class InitCommand
{
    private const string Model = """
        # A model for iabc. As it stands, it finds the can that holds a litre with the least metal.
        name = "can"
        minimize = "wall * (2*pi*radius^2 + 2*pi*radius*height)"    # or maximize

        [variables]                  # each needs both bounds
        radius = [1, 20]
        height = { min = 1, max = 40, start = 10 }
        wall   = { values = [0.02, 0.025, 0.03] }
        # ribs  = { min = 2, max = 12, integer = true }
        # shell = { min = 0.0625, max = 2, step = 0.0625 }
        # leak  = { min = 1e-9, max = 1e-3, log = true }
        # metal = { choices = ["steel", "tin"] }
        # gaps  = { size = 5, min = 0, max = 1 }    # an array: gaps[1] to gaps[5]

        # [data]                     # optional: numbers, lists, tables and CSV files
        # density = { steel = 7.85, tin = 7.3 }     # density[metal]
        # tests   = { file = "tests.csv" }          # tests.load[k] for k in 1..size(tests)

        [define]                     # optional: constants and named formulas
        litre  = 1000
        volume = "pi*radius^2*height"

        [constraints]                # optional: <=, >=, == and ranges
        capacity  = "volume >= litre"
        stiffness = "radius <= 220*wall"
        shape     = "1 <= height/radius <= 4"

        # Formulas have + - * / ^, pi, sqrt, exp, log, log10, abs, min, max, floor, ceil, round,
        # the trigonometric and hyperbolic functions, if(condition, a, b), and sum(gaps[i]^2 for i in 1..5).

        # For a trade-off, put these in place of minimize:
        # [objectives]
        # tin   = { minimize = "wall * (2*pi*radius^2 + 2*pi*radius*height)" }
        # holds = { maximize = "volume" }

        # To use the outputs of a simulator in the formulas:
        # [program]
        # command  = ["python3", "simulate.py"]    # run in this folder, with no shell
        # outputs  = ["mass", "stress"]            # the numbers that it prints, in order
        # protocol = "file"                        # its last argument is a file that holds the point;
        #                                          # with "lines" it stays alive and answers a line for a line
        # timeout  = "60s"
        # Have it print raw outputs, and do the rest in formulas, as in max(y) or sum((y[k] - seen[k])^2 for k in 1..40)
        # with outputs = 40. The search applies those exactly, and needs far fewer runs.
        # A constraint that uses no output, such as shape above, is known: the program never runs where it is broken.

        # Or, for a simulator that reads an input deck:
        # [program]
        # command   = ["ngspice", "-b", "deck.cir"]
        # templates = ["deck.cir"]                 # in it, {{radius}} becomes that variable's value
        # keep      = "best"                       # brings you the answer's files
        # cases     = { temp = [-40, 27, 125] }    # a run for each, with {{temp}}; then write min(gain)
        # [program.read]
        # gain = { after = "gain =" }              # the number that it prints after this text
        # peak = { file = "wave.csv", column = "v(out)", take = "max" }
        # Several programs in turn go in place of command: steps = [["gmsh", "-2", "a.geo"], ["ccx", "a"]]

        [settings]                   # optional: options of "iabc solve"; the command line wins
        evaluations = 20000

        """;

    public static Command Create()
    {
        var file = new Argument<string>("FILE")
        {
            Description = "Where to write it. A file that exists is never replaced",
            DefaultValueFactory = _ => "model.toml",
        };
        var command = new Command("init", "Write a commented model to start from") { file };
        command.SetAction(parsed =>
        {
            string path = ModelPath(parsed.GetRequiredValue(file));
            Write(path);
            string argument = path.Contains(' ') ? $"\"{path}\"" : path;
            Console.Out.WriteLine(Words.Printable($"Wrote {path}. Edit it, then run: iabc solve {argument}"));
        });
        return command.WithExamples("init", "init tank.toml");
    }

    private static string ModelPath(string given)
    {
        if (given.Length == 0 || Directory.Exists(given) || Path.EndsInDirectorySeparator(given))
        {
            return Path.Combine(given, "model.toml");
        }

        return given.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) ? given : given + ".toml";
    }

    private static void Write(string path)
    {
        if (File.Exists(path))
        {
            throw new InputException($"{path} exists already. Give another name, as in \"iabc init other.toml\".");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot write {path}: {e.Message}", e);
        }

        OutputFile.WriteNew(path, Model);
    }
}
