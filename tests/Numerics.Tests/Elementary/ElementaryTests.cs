using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace IABC.Distributed.Numerics.Tests;

public class ElementaryTests
{
    public static TheoryData<string> Names => [.. Function.All.Select(function => function.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_error_is_well_under_one_ulp(string name)
    {
        (double ours, (double, double) at, _) = Function.Named(name).LargestErrors(4000);

        // A subnormal result is rounded twice.
        Assert.True(ours < (name is "exp" or "pow" ? 0.8 : 0.6), $"{ours} ulp at {at}");
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Special_values_and_signs_are_those_of_the_C_runtime(string name)
    {
        Function function = Function.Named(name);
        foreach ((double x, double y) in function.Edges)
        {
            double ours = function.Ours(x, y);
            double platform = function.Platform(x, y);
            bool agree = function.IsSpecial(x, y)
                ? Bits(ours) == Bits(double.IsNaN(platform) ? double.NaN : platform)
                : double.IsNegative(ours) == double.IsNegative(platform);
            Assert.True(agree, $"{name}({x}, {y}) is {ours}, and not {platform}");
        }
    }

    // A change here changes the results of searches and formulas.
    [Theory]
    [InlineData("exp", "7649D709659DCCB9")]
    [InlineData("log", "7B6DF4D45522DD45")]
    [InlineData("log2", "9ED571B165286F95")]
    [InlineData("log10", "E32225094C32C590")]
    [InlineData("pow", "CDB5934CE581A15A")]
    [InlineData("cbrt", "5722360C9A64D944")]
    [InlineData("sin", "DED7489EC1251324")]
    [InlineData("cos", "F07CC475A7D9D63E")]
    [InlineData("tan", "D268A0392C2A3088")]
    [InlineData("asin", "1139F73648B615FE")]
    [InlineData("acos", "0268ED9475307EB1")]
    [InlineData("atan", "6CCE22A165189C60")]
    [InlineData("atan2", "FC976F87097C425F")]
    [InlineData("sinh", "EF6E166A2E6AFD9A")]
    [InlineData("cosh", "E8351987424D5E32")]
    [InlineData("tanh", "B3C60713715C46A3")]
    [InlineData("asinh", "5862EDD828F1E11C")]
    [InlineData("acosh", "63E003AC5FE07FEF")]
    [InlineData("atanh", "9CD8669FBF27B199")]
    public void The_bits_are_pinned(string name, string hash)
    {
        Function function = Function.Named(name);
        double[] results = [.. function.Edges.Concat(function.Seeded(20_000)).Select(at => function.Ours(at.X, at.Y))];
        Assert.Equal(hash, Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(results.AsSpan())), 0, 8));
    }

    [Fact]
    public void Powers_of_ten_are_their_literals_and_have_whole_logarithms()
    {
        for (int n = -330; n <= 310; n++)
        {
            Assert.Equal(double.Parse($"1e{n}", CultureInfo.InvariantCulture), Elementary.Pow(10, n));
        }

        Assert.All(Enumerable.Range(-307, 616), n => Assert.Equal(n, Elementary.Log10(Elementary.Pow(10, n))));
    }

    [Fact]
    public void Powers_of_two_and_their_logarithms_are_exact()
    {
        for (int n = -1074; n <= 1023; n++)
        {
            double power = Math.ScaleB(1, n);
            Assert.Equal(power, Elementary.Pow(2, n));
            Assert.Equal(power, Elementary.Pow(0.25, -n / 2.0));
            Assert.Equal(n, Elementary.Log2(power));
        }
    }

    [Fact]
    public void A_whole_power_that_a_double_holds_is_exact()
    {
        for (int x = 2; x < 2000; x++)
        {
            for (int n = 0; BigInteger.Pow(x, n) < 1L << 53; n++)
            {
                double power = (double)BigInteger.Pow(x, n);
                Assert.Equal(power, Elementary.Pow(x, n));
                Assert.Equal(n % 2 == 0 ? power : -power, Elementary.Pow(-x, n));
                Assert.Equal(Math.ScaleB(power, -20 * n), Elementary.Pow(Math.ScaleB(x, -20), n));
            }
        }
    }

    [Fact]
    public void Roots_of_squares_and_cubes_are_exact()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 20_000; trial++)
        {
            double x = Math.ScaleB(random.Next(1, 1 << 17), random.Next(-358, 324));
            Assert.Equal(x, Elementary.Pow(x * x, 0.5));
            Assert.Equal(x * x * x, Elementary.Pow(x * x, 1.5));
            Assert.Equal(-x, Elementary.Cbrt(-x * x * x));
        }
    }

    private static long Bits(double value) => BitConverter.DoubleToInt64Bits(value);
}
