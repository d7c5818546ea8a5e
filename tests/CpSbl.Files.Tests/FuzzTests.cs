namespace CpSbl.Files.Tests;

/// <summary>Damaged files must be read or refused by name: no other exception, and no hang.</summary>
public sealed class FuzzTests
{
    private const int TimeoutMs = 600_000;

    /// <summary>CPSBL_FUZZ_CASES asks for a longer search.</summary>
    private static readonly int Cases =
        int.TryParse(Environment.GetEnvironmentVariable("CPSBL_FUZZ_CASES"), out int cases) ? cases : 1500;

    public static TheoryData<string> Samples =>
    [
        "Y.npy", "numpy.npz", "v4.mat", "v6.mat", "v7.mat", "v73.mat", "earliest.h5", "latest.h5", "octave.h5",
        "octave.txt", "Y.csv", "attributes.h5", "v73-python.mat",
    ];

    [Theory(Timeout = TimeoutMs)]
    [MemberData(nameof(Samples))]
    public Task A_truncated_file_never_gives_wrong_values(string sample) => Task.Run(() =>
    {
        byte[] whole = File.ReadAllBytes(TestFiles.SamplePath(sample));
        DataFile truth = TestFiles.Load(sample, whole);
        for (int length = 0; length < whole.Length; length += 1 + (whole.Length / 400))
        {
            // Text has no way to show that its last number or row is cut.
            if (TryLoad(sample, whole[..length], $"cut to {length}") is { Format: not ("CSV" or "Octave text") } file)
            {
                Assert.All(file.Arrays, v =>
                    Assert.Equal(truth.Require(v.Name).Array.ToComplex(), v.Array.ToComplex()));
            }
        }
    });

    [Theory(Timeout = TimeoutMs)]
    [MemberData(nameof(Samples))]
    public Task A_mutated_file_is_read_or_refused(string sample) => Task.Run(() =>
    {
        byte[] whole = File.ReadAllBytes(TestFiles.SamplePath(sample));

        // Much of an HDF5 file is padding, so the changes go near bytes that say something.
        int[] places = [.. Enumerable.Range(0, whole.Length).Where(i => whole[i] != 0)];
        int refused = Enumerable.Range(0, Cases)
            .Count(seed => TryLoad(sample, Mutate(whole, places, new Random(seed)), $"seed {seed}") is null);

        Assert.InRange(refused, 1, Cases - 1);
    });

    [Theory]
    [InlineData("numpy.npz")]
    [InlineData("v7.mat")]
    public void Checksums_keep_a_changed_byte_from_changing_values(string sample)
    {
        byte[] bytes = File.ReadAllBytes(TestFiles.SamplePath(sample));
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] ^= 4;
            Assert.Equal(TestFiles.Y, TryLoad(sample, bytes, $"byte {i}")?.Find("Y")?.Array.ToComplex() ?? TestFiles.Y);
            bytes[i] ^= 4;
        }
    }

    private static byte[] Mutate(byte[] whole, int[] places, Random random)
    {
        byte[] bytes = [.. whole];
        for (int changes = random.Next(1, 4); changes > 0; changes--)
        {
            int Place() => Math.Clamp(places[random.Next(places.Length)] + random.Next(-2, 8), 0, bytes.Length - 1);
            byte[] change = random.Next(6) switch
            {
                0 => [(byte)random.Next(256)],
                1 => [(byte)random.Next(20)],
                2 => [.. Enumerable.Repeat(random.Next(2) == 0 ? byte.MaxValue : byte.MinValue, random.Next(1, 9))],
                3 => [0xFF, 0xFF, 0xFF, 0x7F],
                4 => [random.GetItems("0123456789+-.,;()eij#\" \n"u8, 1)[0]],
                _ => [.. whole.Skip(Place()).Take(8)],
            };
            int at = Place();
            change.AsSpan(0, Math.Min(change.Length, bytes.Length - at)).CopyTo(bytes.AsSpan(at));
        }

        return bytes;
    }

    private static DataFile? TryLoad(string name, byte[] contents, string damage)
    {
        try
        {
            DataFile file = ArrayFiles.Read(name, contents);

            // A changed length may make a vast array that is within the limits, and only slow.
            foreach (NamedArray variable in file.Arrays.Where(variable => variable.Array.Count < 100_000))
            {
                variable.Array.ToComplex();
            }

            return file;
        }
        catch (InvalidInputException refusal) when (refusal.Message.StartsWith(name, StringComparison.Ordinal))
        {
            return null;
        }
        catch (Exception fault)
        {
            throw new InvalidOperationException($"{name}, {damage}", fault);
        }
    }
}
