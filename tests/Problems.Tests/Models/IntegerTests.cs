namespace IABC.Distributed.Problems.Tests;

public sealed class IntegerTests : IDisposable
{
    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("0xFFFFFFFFFFFFFFFF")]
    [InlineData("0x8000_0000_0000_0000")]
    [InlineData("0x10000000000000001")]
    [InlineData("0o1777777777777777777777")]
    [InlineData("0b1000000000000000000000000000000000000000000000000000000000000001")]
    [InlineData("9223372036854775808")]
    [InlineData("-18446744073709551615")]
    public void An_integer_that_overflows_is_refused_wherever_it_stands(string number)
    {
        string[] places = ["data.c = [1, #]", "define.c = #", "variables.y = [#, 1]", "settings.target = #"];
        Assert.All(places, place =>
            Assert.Matches(
                "^m.toml:3: .* An integer may be 9223372036854775807 at most",
                _folder.Refusal($"minimize = 'x'\nvariables.x = [0, 1]\n{place.Replace("#", number)}")
            )
        );
    }

    [Theory]
    [InlineData("0x7FFFFFFFFFFFFFFF", long.MaxValue)]
    [InlineData("0o777777777777777777777", long.MaxValue)]
    [InlineData("-9223372036854775808", long.MinValue)]
    [InlineData("−5", -5)]
    public void One_that_fits_keeps_its_value(string number, long value) =>
        Assert.Equal([value], _folder.Load($"minimize = 'c'\nvariables.x = [0, 1]\ndata.c = {number}").At(0));
}
