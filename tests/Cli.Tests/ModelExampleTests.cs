using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

public sealed class ModelExampleTests : IDisposable
{
    private static readonly (string, string) German = ("LC_ALL", "de_DE.UTF-8");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_tank_reaches_its_proven_optimum_under_a_german_locale()
    {
        ProcessResult ended = await SolveAsync("tank/tank.toml");
        Assert.Equal(0, ended.Exit);
        Assert.Equal(6059.714335, (double)ended.Json["objective"], 1e-2);
        Assert.Equal(0.8125, (double)ended.Json["variables"]["shell"]);
    }

    [Fact]
    public async Task The_fit_is_that_of_linear_regression_at_the_best_time_constant()
    {
        double[][] rows =
        [
            .. File.ReadLines(Path.Combine(Sandbox.Repository, "examples", "fit", "cooling.csv"))
                .Skip(1)
                .Select(line =>
                    Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))
                ),
        ];
        double Misfit(double tau)
        {
            double[] u = Centred(rows.Select(row => Math.Exp(-row[0] / tau)));
            double[] y = Centred(rows.Select(row => row[1]));
            return y.Sum(v => v * v) - Math.Pow(u.Zip(y, (a, b) => a * b).Sum(), 2) / u.Sum(v => v * v);
        }

        double best = Enumerable.Range(10_000, 20_000).Select(k => k / 1e3).MinBy(Misfit);
        ProcessResult ended = await SolveAsync("fit/cooling.toml");
        Assert.Equal(Misfit(best), (double)ended.Json["objective"], 1e-4);
        Assert.Equal(best, (double)ended.Json["variables"]["tau"], 1e-3);

        static double[] Centred(IEnumerable<double> values) =>
            values.Average() is var mean ? [.. values.Select(value => value - mean)] : [];
    }

    [SkippableFact]
    public async Task The_filter_is_as_good_as_any_by_the_circuits_own_equations()
    {
        Skip.If(Sandbox.Find("ngspice") is null, "The example needs ngspice.");
        static double Gain(double c1, double l, double c2, double hertz)
        {
            var s = new Complex(0, Math.Tau * hertz);
            Complex load = 1.0 / 50 + s * c2;
            Complex middle = 1 + load * (s * l + l * 1e4);
            return 20 * Math.Log10(2 / (middle + 50 * (load + middle * s * c1)).Magnitude);
        }

        static double Droop(double c1, double l, double c2) =>
            Enumerable.Range(1, 100).Min(k => Gain(c1, l, c2, 1e3 * k));
        double bestOfGrid = (
            from c in Enumerable.Range(100, 400).Select(k => k * 2e-10)
            from l in Enumerable.Range(100, 400).Select(k => k * 3e-7)
            let leak = Gain(c, l, c, 4e5)
            orderby leak
            where Gain(c, l, c, 1e5) >= -1
            select (c, l, leak)
        ).First(point => Droop(point.c, point.l, point.c) >= -1).leak;

        ProcessResult ended = await SolveAsync("filter/filter.toml");
        double[] x = [.. ended.Json["x"].AsArray().Select(value => (double)value)];
        Assert.Equal(Gain(x[0], x[1], x[2], 4e5), (double)ended.Json["objective"], 1e-4);
        Assert.InRange(Droop(x[0], x[1], x[2]), -1.00001, -0.999);
        Assert.InRange((double)ended.Json["objective"], bestOfGrid - 0.1, bestOfGrid + 1e-3);
    }

    [SkippableFact]
    public async Task The_bracket_is_the_lightest_that_statics_allows()
    {
        Skip.If(Sandbox.Find("ccx") is null, "The example needs calculix-ccx.");

        // The bars carry 4/3 and 5/3 of the load. By virtual work, the lightest bracket of a given sag has the same
        // stress in both, unless the material cannot bear that.
        const double Load = 20_000;
        const double Lengths = 800 * 4 / 3.0 + 1000 * 5 / 3.0;
        (double Density, double Modulus, double Allowed)[] metals =
        [
            (7.85e-6, 210e3, 235),
            (2.7e-6, 70e3, 110),
            (4.43e-6, 114e3, 400),
        ];
        double lightest = metals.Min(m => m.Density * Load * Lengths / Math.Min(m.Allowed, 10 * m.Modulus / Lengths));
        ProcessResult ended = await SolveAsync("bracket/bracket.toml");
        Assert.Equal(lightest, (double)ended.Json["objective"], 1e-4);
        Assert.Equal(("titanium", 3), ((string)ended.Json["choices"]["material"], (int)ended.Json["x"][0]));
    }

    [SkippableFact]
    public async Task Evaluate_shows_the_deck_the_command_and_where_each_output_was_found()
    {
        Skip.If(Sandbox.Find("ccx") is null, "The example needs calculix-ccx.");
        string model = Path.Combine(Sandbox.Repository, "examples", "bracket", "bracket.toml");
        string shown = (
            await _box.Launch([Sandbox.Iabc, "evaluate", model, "--x", "steel,200,200"], German).EndAsync()
        ).Output;
        Assert.Contains("14  210000.0, 0.3\n", shown);
        Assert.Contains("command: ccx bracket\nsag = -2, from line 4 of \"bracket.dat\"", shown);
        Assert.Matches(@"\nfeasible, objective 2\.82(6|5999)", shown);
    }

    // By virtual work, no bracket has a smaller product of mass and drop than one with equal stresses.
    [SkippableFact]
    public async Task The_brackets_trade_off_is_that_of_virtual_work()
    {
        Skip.If(Sandbox.Find("ccx") is null, "The example needs calculix-ccx.");
        ProcessResult ended = await SolveAsync("bracket/trade-off.toml", "--evaluations", "60");
        double least = 7.85e-6 / 210e3 * 20_000 * Math.Pow(800 * 4 / 3.0 + 1000 * 5 / 3.0, 2);
        double[] products =
        [
            .. ended
                .Json["front"]
                .AsArray()
                .Select(p => (double)p["objectives"]["mass"] * (double)p["objectives"]["drop"]),
        ];
        Assert.InRange(products.Length, 20, 60);
        Assert.InRange(products.Min() / least, 0.9999, 1.001);
        Assert.InRange(products.Order().ElementAt(products.Length / 2) / least, 1, 1.05);
    }

    // Inglis: a small elliptic hole raises the stress by the factor 1 + 2 across / along.
    [SkippableFact]
    public async Task The_plate_is_meshed_and_solved_with_no_script_and_has_the_stress_of_Inglis()
    {
        Skip.If(
            Sandbox.Find("gmsh") is null || Sandbox.Find("ccx") is null,
            "The example needs gmsh and calculix-ccx."
        );
        string model = Copy("plate");
        string shown = (await _box.RunAsync($"evaluate {model}/plate.toml --x 12,6")).Output;
        Assert.Matches("step 1 of 2, \"gmsh\", exited with code 0.*\ncommand: ccx plate\nstep 2 of 2", shown);
        Assert.Matches(@"stress = 2[01]\d[.\d]*, the greatest of [\d,]+ rows, from line \d+ of ""plate.dat""", shown);

        JsonNode json = (await _box.RunAsync($"solve {model}/plate.toml --evaluations 8 --json")).Json;
        Assert.Equal((double)json["objective"], (double)json["definitions"]["area"]);
        Assert.True(File.Exists($"{json["folder"]}/plate.frd"));
    }

    [SkippableFact]
    public async Task The_calibration_finds_the_coil_and_its_report_draws_the_fit()
    {
        Skip.If(Sandbox.Find("ngspice") is null, "The example needs ngspice.");
        JsonNode json = (await SolveAsync("calibration/coil.toml", "--evaluations", "60", "--store", "a.db")).Json;
        Assert.Equal(40, (double)json["variables"]["r"], 1.0);
        Assert.Equal(0.01, (double)json["variables"]["l"], 1e-4);
        await _box.RunAsync("report a.db --output a.html");
        await using Browser browser = await Browser.OpenAsync(new(_box.PathOf("a.html")));
        await browser.ShowsAsync("#outputs", "volts[40]");
        Assert.Equal(40, (await browser.Page.Locator("#fit .line").GetAttributeAsync("points")).Count(c => c == ','));
        Assert.Equal(2, await browser.Page.Locator("#fit .readings").CountAsync());
        Assert.Empty(browser.Complaints);
    }

    [SkippableFact]
    public async Task The_simulator_finds_the_lightest_beam_in_its_default_budget()
    {
        Skip.If(Sandbox.Find("python3") is null, "The simulator needs python3.");
        ProcessResult ended = await SolveAsync("simulator/lines.toml");

        // The beam is as slender and as flexible as it may be: height = 4·width, and a deflection of 5.
        double width = Math.Pow(4 * 2000 * 1e9 / (210_000 * 64 * 5), 0.25);
        Assert.Equal((0, 400), (ended.Exit, (int)ended.Json["evaluations"]));
        Assert.Equal(7.85e-3 * 4 * width * width, (double)ended.Json["objective"], 1e-2);
    }

    [SkippableFact]
    public async Task The_simulator_gives_the_same_bits_by_both_protocols()
    {
        Skip.If(Sandbox.Find("python3") is null, "The simulator needs python3.");
        ProcessResult file = await SolveAsync("simulator/file.toml", "--evaluations", "16");
        ProcessResult lines = await SolveAsync("simulator/lines.toml", "--evaluations", "16");
        Assert.Equal(0, (int)file.Json["failed_evaluations"]);
        Assert.Equal(lines.Bits, file.Bits);
    }

    [SkippableFact]
    public async Task A_program_is_asked_for_decimal_points_and_keeps_the_rest_of_the_locale()
    {
        Skip.If(OperatingSystem.IsWindows(), "The test's program needs sh.");
        _box.Write(
            "m.toml",
            """
            minimize = "f"
            variables.x = [0, 1]
            program = { command = ["sh", "-c", 'echo "$LC_ALL|$LC_NUMERIC|$LANG" > locale; echo 1'], outputs = ["f"] }
            """
        );
        Assert.Equal(0, (await _box.RunAsync("evaluate m.toml --x 0.5", German)).Exit);
        Assert.Equal("|C|de_DE.UTF-8\n", File.ReadAllText(_box.PathOf("locale")));
    }

    // For one that keeps folders beside it.
    private string Copy(string example)
    {
        foreach (string file in Directory.GetFiles(Path.Combine(Sandbox.Repository, "examples", example)))
        {
            _box.Write($"{example}/{Path.GetFileName(file)}", File.ReadAllText(file));
        }

        return example;
    }

    private Task<ProcessResult> SolveAsync(string example, params string[] options) =>
        _box.Launch(
                [Sandbox.Iabc, "solve", Path.Combine(Sandbox.Repository, "examples", example), "--json", .. options],
                German
            )
            .EndAsync();
}
