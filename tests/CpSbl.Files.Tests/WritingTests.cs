namespace CpSbl.Files.Tests;

public sealed class WritingTests : IDisposable
{
    private static readonly NamedArray Y = new("Y", NumericArray.FromComplex(TestFiles.Y, 2, 3));

    private readonly TestFiles files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("out.mat")]
    [InlineData("out.npz")]
    [InlineData("OUT.H5")]
    public void Names_shapes_types_and_values_survive(string name)
    {
        NamedArray[] arrays =
        [
            Y,
            new("rx.long", NumericArray.FromIntegers([long.MinValue, (1L << 53) + 1], 2, 1)),
            new("rx.inner.flags", NumericArray.FromReal([1, 0], 1, 2).As(ElementType.Boolean)),
            new("narrow", TestFiles.Sample("Y.npy").Arrays[0].Array),
            TestFiles.Sample("v73.mat").Require("batch"),
            new("none", NumericArray.FromReal([], 0, 3)),
        ];

        ArrayFiles.Write(files.PathOf(name), arrays, [new NamedText("method", "cp-sbl ±")]);
        DataFile file = ArrayFiles.Read(files.PathOf(name));

        Assert.Equal(arrays.Select(Describe), file.Arrays.Select(Describe));
        Assert.Equal([new NamedText("method", "cp-sbl ±")], file.Texts);
    }

    [Fact]
    public void CSV_is_exact()
    {
        Complex[] values = [new(0.1, -1e-300), new(double.NegativeInfinity, double.NaN)];
        ArrayFiles.Write(files.PathOf("a.csv"), [new("a", NumericArray.FromComplex(values, 1, 2))]);
        ArrayFiles.Write(files.PathOf("b.csv"), [new("b", NumericArray.FromIntegers([long.MaxValue, -1], 2))]);

        Assert.Equal("0.1-1E-300j,-Inf+NaNj\n", File.ReadAllText(files.PathOf("a.csv")));
        Assert.Equal(values, ArrayFiles.Read(files.PathOf("a.csv")).Require("a").Array.ToComplex());
        Assert.Equal("9223372036854775807\n-1\n", File.ReadAllText(files.PathOf("b.csv")));
    }

    [Theory]
    [InlineData("out.mat")]
    [InlineData("out.npz")]
    [InlineData("out.npy")]
    [InlineData("out.h5")]
    public void A_batch_too_large_for_memory_is_filled_and_read_item_by_item(string name)
    {
        const int Trials = 7, Rows = 301, Columns = 200;
        static Complex[] Item(int trial) => [.. Enumerable.Range(0, Rows * Columns).Select(i => new Complex(i, trial))];
        NumericArray batch = NumericArray.Zeros(isComplex: true, Trials, Rows, Columns);

        Parallel.For(0, Trials, trial => batch.Slice(0, trial).Set(Item(trial)));
        ArrayFiles.Write(files.PathOf(name), [new("out", batch.Permute(1, 2, 0))]);
        NumericArray read = ArrayFiles.Read(files.PathOf(name)).Require("out").Array;

        Parallel.For(0, Trials, trial => Assert.True(read.Slice(2, trial).ToComplex().SequenceEqual(Item(trial))));
    }

    [Fact]
    public void MAT_names_are_made_legal()
    {
        ArrayFiles.Write(files.PathOf("a.mat"), [Y with { Name = "2nd run" }]);

        Assert.Equal("x2nd_run", ArrayFiles.Read(files.PathOf("a.mat")).Arrays[0].Name);
    }

    [Theory]
    [InlineData("a.npy", "Y P", "--var")]
    [InlineData("a.csv", "batch", "2 x 3 x 4")]
    [InlineData("a.mat", "a-b a_b", "another variable")]
    [InlineData("a.h5", "a a.b", "another variable")]
    [InlineData("a.xlsx", "Y", ".npz")]
    public void A_refused_write_leaves_the_old_file_and_nothing_else(string name, string variables, string phrase)
    {
        NamedArray batch = TestFiles.Sample("v6.mat").Require("batch");
        File.WriteAllText(files.PathOf(name), "old");

        var fault = Assert.Throws<InvalidInputException>(
            () => ArrayFiles.Write(files.PathOf(name), [.. variables.Split(' ').Select(v => batch with { Name = v })]));

        Assert.Contains(phrase, fault.Message);
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(files.Folder))));
    }

    [SkippableTheory]
    [InlineData("data/in.npz", "overwrite the input")]
    [InlineData("data/../data/in.npz", "overwrite the input")]
    [InlineData("folder-link/in.npz", "overwrite the input")]
    [InlineData("link.npz", "overwrite the input")]
    [InlineData("absent/out.npz", "does not exist")]
    [InlineData("data", "folder")]
    [InlineData("out.txt", "extension")]
    public void A_bad_output_is_found_before_the_work(string output, string phrase)
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges.");
        Directory.CreateDirectory(files.PathOf("data"));
        File.WriteAllText(files.PathOf("data/in.npz"), "input");
        Directory.CreateSymbolicLink(files.PathOf("folder-link"), "data");
        File.CreateSymbolicLink(files.PathOf("link.npz"), "folder-link/in.npz");

        Assert.All(["data/in.npz", "link.npz"], input => Assert.Contains(phrase, Assert.Throws<InvalidInputException>(
            () => ArrayFiles.EnsureWritable(files.PathOf(output), files.PathOf(input))).Message));
    }

    [Fact]
    public void Checking_a_good_output_leaves_nothing()
    {
        ArrayFiles.EnsureWritable(files.PathOf("out.mat"), TestFiles.SamplePath("v6.mat"));

        Assert.Empty(Directory.GetFileSystemEntries(files.Folder));
    }

    private static string Describe(NamedArray variable)
    {
        using var bytes = new MemoryStream();
        variable.Array.WriteTo(bytes);
        return $"{variable.Name} {variable.Array.ShapeText} {variable.Array.TypeName} "
            + Convert.ToHexString(bytes.ToArray());
    }
}
