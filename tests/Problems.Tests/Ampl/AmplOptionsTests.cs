namespace IABC.Distributed.Problems.Tests;

public sealed class AmplOptionsTests
{
    [Fact]
    public void Any_flag_may_stand_alone() =>
        Assert.Equal(
            new() { Noisy = true, StopAtSuccess = true, Seed = 3 },
            AmplOptions.Read("noisy stop_at_success seed=3", []).Settings
        );

    [Theory]
    [InlineData("seed=3 no-refine store='a b.db'")]
    [InlineData("  seed 3  no_refine 1 store = \"a b.db\" wantsol=1")]
    [InlineData("seed=9 refine=1", "seed=3", "refine=0", "store=a b.db")]
    [InlineData("", "--seed", "3", "--no-refine", "store=\"a b.db\"")]
    public void Options_are_read_as_each_client_writes_them_and_arguments_win(
        string environment,
        params string[] arguments
    ) =>
        Assert.Equal(
            new(
                new()
                {
                    Seed = 3,
                    Refine = false,
                    Store = "a b.db",
                },
                IsQuiet: false
            ),
            AmplOptions.Read(environment, arguments)
        );

    [Theory]
    [InlineData("sede=3", "iabc_options: unknown setting \"sede\". Did you mean \"seed\"?")]
    [InlineData("seed", "iabc_options: seed needs a whole number")]
    [InlineData("=3", "iabc_options: unknown setting \"=\"")]
    public void A_bad_option_is_named_with_where_it_came_from(string environment, string start) =>
        Assert.StartsWith(start, Assert.Throws<InputException>(() => AmplOptions.Read(environment, [])).Message);
}
