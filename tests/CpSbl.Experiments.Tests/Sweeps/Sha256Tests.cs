using System.Security.Cryptography;

namespace CpSbl.Experiments.Tests;

public class Sha256Tests
{
    [Fact]
    public void The_hash_is_the_systems_at_each_edge_of_a_block_and_of_the_buffer()
    {
        byte[] bytes = new byte[200_000];
        new Random(1).NextBytes(bytes);
        Assert.All([.. Enumerable.Range(0, 130), 65_527, 65_528, 65_535, 65_536, 65_537, bytes.Length], (int length) =>
            Assert.Equal(
                Convert.ToHexStringLower(SHA256.HashData(bytes.AsSpan(0, length))),
                Sha256.Of(new MemoryStream(bytes, 0, length))));
    }
}
