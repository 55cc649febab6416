namespace IABC.Distributed.Tests;

public class SettingsTests
{
    private static readonly Problem Any = Problem.Minimize(x => x[0], new Variable("x", 0, 1));

    [Fact]
    public void Every_setting_survives_being_written_as_options_and_read_again()
    {
        var unusual = new RunSettings(
            "abc",
            7,
            3,
            11,
            Topology.Star,
            9,
            Migrants.Best,
            false,
            1234,
            TimeSpan.FromMinutes(1.5),
            -0.5,
            true,
            1e-3,
            1e-9,
            6
        )
        {
            Parallel = 12,
            Patience = 500,
        };
        Assert.Equal(
            unusual,
            RunSettings.For(
                Any,
                unusual.AsOptions().Aggregate(new Settings(), (settings, o) => settings.With(o.Option, o.Value))
            )
        );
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
