using CpSbl.Testing;

namespace CpSbl.Files.Tests;

public sealed class ReadingTests
{
    [Theory]
    [InlineData("Y.npy", "NumPy .npy", false, "Y")]
    [InlineData("numpy.npz", "NumPy .npz", false, "Y")]
    [InlineData("v4.mat", "MAT v4", true, "Y thin")]
    [InlineData("v6.mat", "MAT v6", true, "Y thin rx.data")]
    [InlineData("v7.mat", "MAT v7", true, "Y thin rx.data")]
    [InlineData("v73.mat", "MAT v7.3", true, "Y thin rx.data")]
    [InlineData("octave.txt", "Octave text", true, "Y thin rx.data")]
    [InlineData("octave.h5", "Octave HDF5", true, "Y thin")]
    [InlineData("earliest.h5", "HDF5", false, "Y rx.data alias growing")]
    [InlineData("latest.h5", "HDF5", false, "Y /rx/data alias growing")]
    public void Content_tells_the_format_and_gives_the_matrix(string sample, string format, bool trail, string names)
    {
        DataFile file = ArrayFiles.Read("Y.dat", File.ReadAllBytes(TestFiles.SamplePath(sample)));

        Assert.Equal((format, trail), (file.Format, file.BatchAxesTrail));
        Assert.All(names.Split(' ').Select(file.Require), variable =>
        {
            Assert.Equal([2, 3], variable.Array.Shape);
            Assert.Equal(TestFiles.Y, variable.Array.ToComplex());
        });
        Assert.Equal(file.HoldsOneUnnamedArray ? [] : [new NamedText("note", "a line")], file.Texts);
    }

    [Theory]
    [InlineData("numpy.npz")]
    [InlineData("v6.mat")]
    [InlineData("v7.mat")]
    [InlineData("v73.mat")]
    [InlineData("octave.txt")]
    [InlineData("earliest.h5")]
    [InlineData("latest.h5")]
    public void A_batch_keeps_its_logical_shape_and_its_type(string sample)
    {
        NumericArray batch = TestFiles.Sample(sample).Require("batch").Array;

        Assert.Equal(("2 x 3 x 4", "int16"), (batch.ShapeText, batch.TypeName));
        Assert.Equal(Enumerable.Range(0, 24).Select(i => (double)i), batch.ToReal());
        Assert.Equal([1, 5, 9, 13, 17, 21], batch.Slice(2, 1).ToReal());
    }

    [Theory]
    [InlineData("numpy.npz", "cells", "pickled")]
    [InlineData("v6.mat", "cells", "cell array")]
    [InlineData("v73.mat", "cells", "cell array")]
    [InlineData("octave.txt", "cells", "cell array")]
    [InlineData("earliest.h5", "circle", "leads nowhere")]
    [InlineData("latest.h5", "elsewhere", "another file")]
    [InlineData("latest.h5", "outside", "other files")]
    [InlineData("latest.h5", "rx.up", "link back")]
    public void What_cannot_be_used_is_skipped_with_its_reason(string sample, string name, string reason)
    {
        DataFile file = TestFiles.Sample(sample);

        Assert.Contains(reason, Assert.Single(file.Skipped, variable => variable.Name == name).Reason);
        Assert.DoesNotContain(file.Arrays, variable => variable.Name.Contains("hidden") || variable.Name.Contains('#'));
    }

    [Theory]
    [InlineData("octave.txt")]
    [InlineData("octave.h5")]
    public void An_Octave_range_is_expanded(string sample) =>
        Assert.Equal([1, 3, 5, 7], TestFiles.Sample(sample).Require("steps").Array.ToReal());

    [Fact]
    public void A_second_array_in_a_NumPy_file_draws_a_warning()
    {
        byte[] one = File.ReadAllBytes(TestFiles.SamplePath("Y.npy"));
        NamedArray first = Assert.Single(ArrayFiles.Read("Y.npy", [.. one, .. one]).Arrays);

        Assert.Equal(TestFiles.Y, first.Array.ToComplex());
        Assert.StartsWith($"Y.npy goes on for {one.Length} bytes", first.Warning);
        Assert.Null(TestFiles.Sample("Y.npy").Arrays[0].Warning);
        Assert.All(TestFiles.Sample("numpy.npz").Arrays, variable => Assert.Null(variable.Warning));
    }

    [Fact]
    public void Variables_of_one_name_are_told_apart()
    {
        using var files = new TestFiles();
        File.WriteAllLines(
            files.PathOf("a.txt"), "a a a_2 a".Split(' ').Select((name, i) => $"# name: {name}\n# type: scalar\n{i}"));
        DataFile file = ArrayFiles.Read(files.PathOf("a.txt"));
        ArrayFiles.Write(files.PathOf("a.npz"), file.Arrays);

        Assert.Contains("the last is 'a_4'", file.Require("a").Warning);
        Assert.Equal(
            [("a", 0), ("a_3", 1), ("a_2", 2), ("a_4", 3)],
            ArrayFiles.Read(files.PathOf("a.npz")).Arrays.Select(v => (v.Name, (int)v.Array.ToReal()[0])));
    }

    [Fact]
    public void A_name_matches_in_any_case_and_a_missing_one_lists_the_contents()
    {
        DataFile file = TestFiles.Sample("v4.mat");

        Assert.Equal("Y", file.Require("y").Name);
        Assert.EndsWith(
            "v4.mat has no numeric array 'P'. It holds Y (2 x 3), thin (2 x 3), note (text).",
            Assert.Throws<InvalidInputException>(() => file.Require("P")).Message);
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("1F8B0800", "gzip")]
    [InlineData("80049501", "pickle")]
    [InlineData("89504E470D0A1A0A", "not a MAT, HDF5")]
    [InlineData("4D41544C414220352E30204D41542D66696C65", "cut short")]
    public void Other_files_are_named_for_what_they_are(string hex, string phrase) =>
        Assert.Contains(phrase, TestFiles.Refusal("Y.mat", Convert.FromHexString(hex)));

    [Theory]
    [InlineData("absent.mat", "no such file")]
    [InlineData("", "folder")]
    public void A_path_that_is_no_file_is_refused(string name, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InvalidInputException>(() => TestFiles.Sample(name)).Message);

    [SkippableTheory]
    [InlineData("matio/matio_test_cases_compressed_be.mat", "matio/matio_test_cases_hdf_le.mat", 48)]
    [InlineData("matio/matio_test_cases_v4_be.mat", "matio/matio_test_cases_v4_le.mat", 4)]
    [InlineData("MAT.jl/v6/sparse.mat", "MAT.jl/v7.3/sparse.mat", 6)]
    [InlineData("MAT.jl/v7/array.mat", "MAT.jl/v7.3/array.mat", 5)]
    [InlineData("scipy/testsparsecomplex_4.2c_SOL2.mat", "scipy/testsparsecomplex_6.1_SOL2.mat", 1)]
    public void Versions_of_a_file_from_MATLAB_agree(string first, string second, int count)
    {
        DataFile one = ArrayFiles.Read(PublicData.PathOf($"formats/{first}"));
        DataFile other = ArrayFiles.Read(PublicData.PathOf($"formats/{second}"));

        Assert.Equal((count, count), (one.Arrays.Count, other.Arrays.Count));
        Assert.All(one.Arrays, variable =>
        {
            NumericArray twin = other.Require(variable.Name).Array;
            Assert.Equal((variable.Array.ShapeText, variable.Array.TypeName), (twin.ShapeText, twin.TypeName));
            Assert.Equal(variable.Array.ToComplex(), twin.ToComplex());
        });
    }
}
