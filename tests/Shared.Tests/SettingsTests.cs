using Google.Protobuf;

namespace IABC.Distributed.Tests;

public class SettingsTests
{
    private static readonly Problem Any = Problem.Minimize(x => x[0], new Variable("x", 0, 1));

    public static TheoryData<string> Names => [.. SettingTable.OfARun.Select(setting => setting.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_setting_survives_being_written_as_an_option_and_being_stored(string name)
    {
        string text = SettingTable.Find(name).Placeholder?.Split('|') switch
        {
            null => "",
            [_, var second, ..] => second,
            _ => "7",
        };
        RunSettings unusual = RunSettings.For(Any, new Settings().With(name, text));
        Assert.NotEqual(RunSettings.For(Any, null), unusual);
        Assert.Equal(unusual, Proto.Settings.Parser.ParseFrom(unusual.ToProto().ToByteArray()).FromProto());
        Assert.Equal(
            unusual,
            RunSettings.For(Any, unusual.AsOptions().Aggregate(new Settings(), (s, o) => s.With(o.Name, o.Value)))
        );
    }

    [Fact]
    public void Each_property_is_a_view_of_its_own_row()
    {
        var settings = new Settings
        {
            Algorithm = "abc",
            Seed = 7,
            Parallel = 12,
            Islands = 3,
            ColonySize = 11,
            Topology = Topology.Star,
            MigrationInterval = 9,
            Migrants = Migrants.Best,
            Refine = false,
            Evaluations = 1234,
            Time = TimeSpan.FromMinutes(1.5),
            Target = -0.5,
            Patience = 500,
            Noisy = true,
            StopAtSuccess = false,
            EqualityTolerance = 1e-3,
            InequalityTolerance = 1e-9,
            OutputDigits = 6,
        };
        Assert.Equal(
            "algorithm=abc seed=7 parallel=12 islands=3 colony-size=11 topology=star migration-interval=9 "
                + "migrants=best no-refine= evaluations=1234 time=90s target=-0.5 patience=500 noisy= "
                + "equality-tolerance=0.001 inequality-tolerance=1E-09 output-digits=6",
            string.Join(' ', RunSettings.For(Any, settings).AsOptions().Select(o => $"{o.Name}={o.Value}"))
        );
        Assert.Equal((false, 7, null), (settings.Refine, settings.Seed, (settings with { Seed = null }).Seed));
        Assert.Equal(new Settings { Seed = 1, Islands = 2 }, new Settings { Islands = 2, Seed = 1, Time = null });
    }

    [Fact]
    public void A_store_has_the_default_of_a_setting_that_came_later_and_one_with_an_unknown_setting_is_refused()
    {
        Proto.Settings stored = RunSettings.For(Any, null).ToProto();
        stored.Values.Remove("noisy");
        Assert.Equal(RunSettings.For(Any, null), stored.FromProto());
        stored.Values["of-a-later-version"] = new() { Whole = 1 };
        Assert.Contains("unknown setting", Assert.Throws<InputException>(stored.FromProto).Message);
    }

    [Theory]
    [InlineData("240000")]
    [InlineData("240_000")]
    [InlineData("2.4e5")]
    public void A_count_may_be_written_in_several_ways(string text) =>
        Assert.Equal(240_000, new Settings().With("Evaluations", text).Evaluations);

    [Theory]
    [InlineData("evaluations", "1.5", "needs a whole number")]
    [InlineData("evaluations", "0", "must be between 1 and")]
    [InlineData("islands", "99999999999", "is out of range")]
    [InlineData("time", "soon", "needs a duration")]
    [InlineData("target", "NaN", "needs a number")]
    [InlineData("equality-tolerance", "-1", "0 or more")]
    [InlineData("topology", "mesh", "one of ring, full, star")]
    [InlineData("ilsands", "2", "Did you mean \"islands\"?")]
    public void A_bad_setting_is_refused_with_its_cause(string option, string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new Settings().With(option, text)).Message);

    [Fact]
    public void Each_run_of_a_campaign_has_a_seed_of_its_own_that_JSON_keeps()
    {
        var entry = new JobEntry(ProblemInfo.Of(Any), RunSettings.For(Any, null));
        var job = new Job(false, null, 500, [entry, entry with { Problem = entry.Problem with { Name = "other" } }]);
        long[] seeds = [.. Enumerable.Range(0, job.Count).Select(id => job.SettingsOf(id).Seed)];
        Assert.Distinct(seeds);
        Assert.All(seeds, seed => Assert.InRange(seed, 0, 1L << 53));
    }
}
