namespace IABC.Distributed.Tests;

public class VariableTests
{
    [Theory]
    [InlineData(2, 1, "has min 2 above max 1")]
    [InlineData(0, double.PositiveInfinity, "needs a finite min and max")]
    [InlineData(double.NaN, 1, "needs a finite min and max")]
    public void Bad_bounds_are_refused_by_name(double min, double max, string cause) =>
        Assert.StartsWith(
            $"variable \"gap\" {cause}",
            Assert.Throws<InputException>(() => new Variable("gap", min, max)).Message
        );

    [Fact]
    public void An_integer_keeps_the_whole_numbers_within_its_bounds()
    {
        Assert.Equal((1, 2), Variable.Whole("n", 0.5, 2.5).Coordinates);
        Assert.Contains(
            "no whole number lies between 0.2 and 0.8",
            Assert.Throws<InputException>(() => Variable.Whole("n", 0.2, 0.8)).Message
        );
    }

    [Fact]
    public void Decimal_steps_give_the_numbers_that_one_would_write()
    {
        var variable = Variable.Stepped("t", 0.1, 0.75, 0.1);
        Assert.Equal(
            [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7],
            Enumerable.Range(0, (int)variable.Coordinates.Upper + 1).Select(k => variable.ValueAt(k))
        );
    }

    [Fact]
    public void A_list_is_searched_by_index_in_ascending_order()
    {
        var gauge = Variable.Listed("gauge", [1.6, 0.9, 1.2, 0.9]);
        Assert.Equal([0.9, 1.2, 1.6], new[] { 0.4, 0.6, 2 }.Select(gauge.ValueAt));
        Assert.Null(gauge.Refusal(1.2));
        Assert.Equal("gauge = 1 is not one of its values", gauge.Refusal(1));
    }

    [Fact]
    public void A_problem_refuses_duplicate_names_and_sizes_past_the_limit()
    {
        Assert.Contains(
            "two variables are named \"x\"",
            Assert.Throws<InputException>(() => Problem.Minimize(x => 0, new("x", 0, 1), new("x", 0, 2))).Message
        );
        Assert.Contains(
            "the limit is 5,000",
            Assert
                .Throws<InputException>(() =>
                    Problem.Minimize(x => 0, Enumerable.Range(0, 5001).Select(i => new Variable($"x{i}", 0, 1)))
                )
                .Message
        );
    }
}
