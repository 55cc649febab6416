using System.Numerics;

namespace IABC.Distributed.Colonies.Tests;

public class RandomSourceTests
{
    [Fact]
    public void Each_lane_is_plain_xoshiro256_plus_plus()
    {
        var random = new RandomSource(seed: 42, island: 3);
        ulong origin = SplitMix.Mix(SplitMix.Mix(42) + 3);
        ulong[] words = [.. Enumerable.Range(0, 4 * RandomSource.Lanes).Select(_ => origin = SplitMix.Mix(origin))];
        ulong[][] lanes =
        [
            .. Enumerable
                .Range(0, RandomSource.Lanes)
                .Select(lane => words.Where((_, i) => i % RandomSource.Lanes == lane).ToArray()),
        ];
        for (int i = 0; i < 3 * RandomSource.BlockWords; i++)
        {
            ulong[] s = lanes[i % RandomSource.Lanes];
            Assert.Equal(BitOperations.RotateLeft(s[0] + s[3], 23) + s[0], random.NextWord());
            (s[0], s[1], s[2], s[3]) = (
                s[0] ^ s[3] ^ s[1],
                s[1] ^ s[2] ^ s[0],
                s[2] ^ s[0] ^ (s[1] << 17),
                BitOperations.RotateLeft(s[3] ^ s[1], 45)
            );
        }
    }

    [Fact]
    public void SplitMix_gives_its_published_first_value() => Assert.Equal(0xE220A8397B1DCDAF, SplitMix.Mix(0));
}
