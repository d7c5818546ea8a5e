using System.IO.Compression;
using System.Text;

namespace CpSbl.Files.Tests;

public sealed class LimitTests
{
    private const int Plenty = 4 << 20;

    [Theory]
    [InlineData("1000000, 1000000", "over the limit of 64 GiB")]
    [InlineData("4294967296, 4294967296", "over the limit")]
    [InlineData("0, 1000000000, 1000000000", "over the limit")]
    [InlineData("30000, 30000", "cut short")]
    [InlineData("-1, 2", "impossible shape")]
    public void A_NumPy_header_that_claims_too_much_is_refused(string shape, string phrase) =>
        AssertRefusedCheaply(Npy(shape), phrase);

    [Theory]
    [InlineData("vast.h5", "over the limit of 64 GiB")]
    [InlineData("hollow.h5", "when unpacked")]
    [InlineData("deep.h5", "nest deeper")]
    public void An_HDF5_file_past_a_limit_is_refused(string sample, string phrase) =>
        AssertRefusedCheaply(File.ReadAllBytes(TestFiles.SamplePath(sample)), phrase);

    [Theory]
    [InlineData("matrix\n# rows: 1000000\n# columns: 1000000\n1 2", "over the limit")]
    [InlineData("matrix\n# rows: 20000\n# columns: 20000\n1 2", "fewer follow")]
    [InlineData("matrix\n# ndims: 1000000000\n1 2", "axes")]
    [InlineData("sparse matrix\n# nnz: 1\n# rows: 1000000\n# columns: 1000000\n1 1 1", "over the limit")]
    [InlineData("double_range\n# base, limit, increment\n1 1e12 1", "over the limit")]
    public void An_Octave_header_that_claims_too_much_is_refused(string variable, string phrase) =>
        AssertRefusedCheaply(Encoding.UTF8.GetBytes($"# name: Y\n# type: {variable}\n"), phrase);

    [Fact]
    public void A_vast_sparse_matrix_does_not_spoil_its_neighbours()
    {
        DataFile file = TestFiles.Load("a.txt", Encoding.UTF8.GetBytes(
            "# name: S\n# type: sparse matrix\n# nnz: 0\n# rows: 99999\n# columns: 99999\n" +
            "# name: a\n# type: scalar\n1"));

        Assert.Equal(("a", "S"), (Assert.Single(file.Arrays).Name, Assert.Single(file.Skipped).Name));
    }

    [Fact]
    public void HDF5_datasets_past_a_limit_are_skipped_and_unused_ones_cost_nothing()
    {
        DataFile file = TestFiles.Sample("crowded.h5");

        Assert.Equal(["chunky", "hollow", "long"], file.Skipped.Select(variable => variable.Name));
        Assert.All(file.Skipped, variable => Assert.Contains("over the limit", variable.Reason));
        Assert.Equal(["a", "b", "y"], file.Arrays.Select(variable => variable.Name));
        Assert.Equal(TestFiles.Y, file.Require("y").Array.ToComplex());
    }

    [Fact]
    public void A_MAT_variable_past_a_limit_is_skipped_by_name()
    {
        byte[] one = Element(MatType.Double, BitConverter.GetBytes(2.5));
        byte[] small = Matrix(MatClass.Double, [1, 1], one);
        byte[] vast = Compressed([.. Words((int)MatType.Matrix, 1 << 30), .. small[MatElement.TagBytes..]]);
        byte[] wide = Matrix(MatClass.Double, [1_000_000, 1_000_000], one);
        DataFile file = TestFiles.Load("a.mat", Mat([.. vast, .. wide, .. small]));

        Assert.Equal(["a", "a"], file.Skipped.Select(variable => variable.Name));
        Assert.Equal([2.5], Assert.Single(file.Arrays).Array.ToReal());
    }

    [Fact]
    public void A_NumPy_entry_past_a_limit_is_skipped_by_name()
    {
        using var contents = new MemoryStream();
        using (var archive = new ZipArchive(contents, ZipArchiveMode.Create))
        {
            archive.CreateEntryFromFile(TestFiles.SamplePath("Y.npy"), "Y.npy");
            using Stream entry = archive.CreateEntry("raw.npy").Open();
            entry.Write(Npy("3000000000,"));
        }

        DataFile file = TestFiles.Load("a.npz", contents.ToArray());
        Assert.Equal(("Y", "raw"), (Assert.Single(file.Arrays).Name, Assert.Single(file.Skipped).Name));
    }

    [Fact]
    public void What_is_decoded_shares_one_limit()
    {
        // Each is 392 MB in full, as a file with holes that takes no time to make.
        DataFile file = ArrayFiles.Read("a.txt", Encoding.UTF8.GetBytes(string.Concat("ST".Select(name =>
            $"# name: {name}\n# type: sparse matrix\n# nnz: 0\n# rows: 7000\n# columns: 7000\n"))));
        file.Require("T").Array.Load();

        Assert.Contains(
            "with the variables before it", Assert.Throws<InvalidInputException>(file.Require("S").Array.Load).Message);
    }

    [Fact]
    public void Structs_and_cells_may_not_nest_without_end()
    {
        byte[] inner = Matrix(MatClass.Double, [1, 1], Element(MatType.Double, new byte[8]));
        byte[] fieldNames = [.. Element(MatType.Int32, Words(2)), .. Element(MatType.Int8, [97, 0])];
        for (int depth = 0; depth < 100; depth++)
        {
            inner = Matrix(MatClass.Struct, [1, 1], [.. fieldNames, .. inner]);
        }

        string cells = string.Concat(Enumerable.Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 5000));

        AssertRefusedCheaply(Mat(inner), "nest deeper");
        AssertRefusedCheaply(Encoding.UTF8.GetBytes(cells), "nest deeper");
    }

    [Fact]
    public void A_MAT_header_that_claims_too_much_is_refused()
    {
        byte[] one = Element(MatType.Double, new byte[8]);

        AssertRefusedCheaply(Mat(Matrix(MatClass.Double, [1_000_000, 1_000_000], one)), "over the limit");
        AssertRefusedCheaply(Mat(Matrix(MatClass.Double, [10_000, 10_000], one)), "announces 100000000 values");
        AssertRefusedCheaply(Mat(Matrix(MatClass.Sparse, [1_000_000, 1_000_000], one)), "over the limit");
        AssertRefusedCheaply([.. Words(0, 1_000_000, 1_000_000, 0, 2), .. "Y\0"u8], "over the limit");
    }

    [Fact]
    public void A_stream_is_never_inflated_past_its_claim_or_the_limit()
    {
        byte[] matrix = Matrix(MatClass.Double, [1, 1], Element(MatType.Double, new byte[8]));

        AssertRefusedCheaply(Mat(Compressed([.. matrix, .. new byte[4 * Plenty]])), "more than it announces");
        AssertRefusedCheaply(
            Mat(Compressed([.. Words((int)MatType.Matrix, int.MaxValue), .. matrix[MatElement.TagBytes..]])),
            "'a' is 2 GiB when unpacked");
    }

    [Fact]
    public void Only_the_variables_that_are_used_are_unpacked()
    {
        byte[] values = Element(MatType.UInt8, new byte[Plenty / 2]);
        byte[] contents = Mat(Compressed(Matrix(MatClass.UInt8, [1, Plenty / 2], values)));
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal(Plenty / 2, ArrayFiles.Read("a.mat", contents).Require("a").Array.Count);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Plenty / 16);
    }

    private static void AssertRefusedCheaply(byte[] contents, string phrase)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(phrase, TestFiles.Refusal("big.dat", contents));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Plenty);
    }

    private static byte[] Npy(string shape)
    {
        byte[] header = Encoding.ASCII.GetBytes($"{{'descr': '<c16', 'fortran_order': False, 'shape': ({shape})}}\n");
        return [.. NpyHeader.Magic, 1, 0, (byte)header.Length, 0, .. header];
    }

    private static byte[] Words(params int[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static byte[] Mat(byte[] variable) => [.. "MATLAB"u8, .. new byte[118], 0, 1, .. "IM"u8, .. variable];

    private static byte[] Element(MatType type, byte[] contents) =>
        [.. Words((int)type, contents.Length), .. contents, .. new byte[-contents.Length & 7]];

    private static byte[] Matrix(MatClass matClass, int[] shape, byte[] rest) => Element(
        MatType.Matrix,
        [
            .. Element(MatType.UInt32, Words((int)matClass, 0)), .. Element(MatType.Int32, Words(shape)),
            .. Element(MatType.Int8, [97]), .. rest,
        ]);

    private static byte[] Compressed(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            stream.Write(bytes);
        }

        return [.. Words((int)MatType.Compressed, (int)packed.Length), .. packed.ToArray()];
    }
}
