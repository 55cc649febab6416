namespace IABC.Distributed.Problems;

/// <summary>Built-in problems with the settings under which they are usually run. Immutable.</summary>
public sealed class Suite
{
    private readonly string[] _names;

    private Suite(string name, int runs, Settings settings, string[] names)
    {
        Name = name;
        Runs = runs;
        Settings = settings;
        _names = names;
    }

    /// <summary>The 24 problems of CEC 2006 under the competition's rules.</summary>
    public static Suite Cec2006 { get; } = new("cec2006", 25, new() { Evaluations = 500_000 }, Numbered());

    /// <summary>The iABC paper's campaign. Its table was made with δ = 1e-3, although its text says 1e-4.</summary>
    public static Suite Paper { get; } =
        new(
            "paper",
            30,
            new()
            {
                Algorithm = "iabc",
                Islands = 1,
                Evaluations = 240_000,
                EqualityTolerance = 1e-3,
            },
            Array.FindAll(Numbered(), n => n is not ("g20" or "g21" or "g22"))
        );

    /// <summary>Six design problems.</summary>
    public static Suite Engineering { get; } =
        new(
            "engineering",
            30,
            new() { Evaluations = 100_000 },
            ["pressure-vessel", "welded-beam", "spring", "speed-reducer", "gear-train", "three-bar-truss"]
        );

    /// <summary>Problems with several objectives: MW1 to MW14, and five classics.</summary>
    public static Suite Fronts { get; } =
        new(
            "fronts",
            30,
            new() { Evaluations = 60_000 },
            [.. Enumerable.Range(1, 14).Select(k => $"mw{k}"), "bnh", "osy", "tnk", "beam-front", "side-impact"]
        );

    /// <summary>The name that <c>--suite</c> takes.</summary>
    public string Name { get; }

    /// <summary>How often each problem is run.</summary>
    public int Runs { get; }

    /// <summary>The settings that differ from the defaults.</summary>
    public Settings Settings { get; }

    /// <summary>The problems, in their usual order.</summary>
    public IReadOnlyList<Problem> Problems => field ??= Array.ConvertAll(_names, Problem);

    internal static IReadOnlyList<Suite> All => [Paper, Cec2006, Engineering, Fronts];

    internal static IEnumerable<string> ProblemNames => [.. Cec2006._names, .. Engineering._names, .. Fronts._names];

    /// <summary>A built-in problem, such as "g06" or "pressure-vessel".</summary>
    /// <exception cref="InputException">There is none of that name.</exception>
    public static Problem Problem(string name) => Find(name) ?? throw Unknown(name, []);

    internal static InputException Unknown(string name, IEnumerable<string> alsoKnown) =>
        new(
            $"unknown problem {Words.Quote(name)}.{Words.DidYouMean(name, ProblemNames.Concat(alsoKnown))} "
                + "\"iabc problems\" lists the built-in ones."
        );

    internal static Suite Named(string name) =>
        All.FirstOrDefault(suite => suite.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"unknown suite {Words.Quote(name)}. The suites are {string.Join(", ", All.Select(suite => suite.Name))}."
        );

    internal static Problem? Find(string name) =>
        name.ToLowerInvariant() switch
        {
            "g01" => new G01(),
            "g02" => new G02(),
            "g03" => new G03(),
            "g04" => new G04(),
            "g05" => new G05(),
            "g06" => new G06(),
            "g07" => new G07(),
            "g08" => new G08(),
            "g09" => new G09(),
            "g10" => new G10(),
            "g11" => new G11(),
            "g12" => new G12(),
            "g13" => new G13(),
            "g14" => new G14(),
            "g15" => new G15(),
            "g16" => new G16(),
            "g17" => new G17(),
            "g18" => new G18(),
            "g19" => new G19(),
            "g20" => new G20(),
            "g21" => new G21(),
            "g22" => new G22(),
            "g23" => new G23(),
            "g24" => new G24(),
            "pressure-vessel" => new PressureVessel(),
            "welded-beam" => new WeldedBeam(),
            "spring" => new Spring(),
            "speed-reducer" => new SpeedReducer(),
            "gear-train" => new GearTrain(),
            "three-bar-truss" => new ThreeBarTruss(),
            "mw1" => new Mw1(),
            "mw2" => new Mw2(),
            "mw3" => new Mw3(),
            "mw4" => new Mw4(),
            "mw5" => new Mw5(),
            "mw6" => new Mw6(),
            "mw7" => new Mw7(),
            "mw8" => new Mw8(),
            "mw9" => new Mw9(),
            "mw10" => new Mw10(),
            "mw11" => new Mw11(),
            "mw12" => new Mw12(),
            "mw13" => new Mw13(),
            "mw14" => new Mw14(),
            "bnh" => new Bnh(),
            "osy" => new Osy(),
            "tnk" => new Tnk(),
            "beam-front" => new BeamFront(),
            "side-impact" => new SideImpact(),
            _ => null,
        };

    private static string[] Numbered()
    {
        var names = new string[24];
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = $"g{i + 1:00}";
        }

        return names;
    }
}
