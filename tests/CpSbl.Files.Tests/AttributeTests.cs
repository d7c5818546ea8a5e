namespace CpSbl.Files.Tests;

public sealed class AttributeTests
{
    private readonly DataFile file = TestFiles.Sample("attributes.h5");

    [Theory]
    [InlineData("carrier_hz", 28e9)]
    [InlineData("Carrier_Hz", 28e9)]
    [InlineData("rx.noise_var", 0.25)]
    [InlineData("/rx/noise_var", 0.25)]
    [InlineData("packed@gain", 3)]
    [InlineData("@W", 1e8)]
    public void An_attribute_is_found_by_name(string name, double value) =>
        Assert.Equal([value], file.Require(name).Array.ToReal());

    [Fact]
    public void An_attribute_may_be_a_large_array()
    {
        NumericArray positions = file.Require("rx.positions_m").Array;
        Assert.Equal([200, 3], positions.Shape);
        Assert.Equal(Enumerable.Range(0, 600).Select(i => (double)i), positions.ToReal());
    }

    [Fact]
    public void An_attribute_is_never_taken_for_a_matrix_of_the_model()
    {
        Assert.Null(file.Find("W"));
        Assert.Equal(TestFiles.Y, file.Require("y").Array.ToComplex());
        Assert.Equal(3, file.Arrays.Count);
        Assert.Contains("@carrier_hz (scalar)", file.Contents);
    }

    [Theory]
    [InlineData("out.mat")]
    [InlineData("out.h5")]
    [InlineData("out.npz")]
    public void Attributes_keep_their_meaning_in_another_format(string name)
    {
        using var files = new TestFiles();
        ArrayFiles.Write(files.PathOf(name), [.. file.Arrays, .. file.AttributesAsArrays()]);
        DataFile copy = ArrayFiles.Read(files.PathOf(name));

        Assert.Equal([28e9], copy.Require("carrier_hz").Array.ToReal());
        Assert.Equal([0.25], copy.Require("rx.noise_var").Array.ToReal());
        Assert.Null(copy.Find("W"));
    }

    [Fact]
    public void Packed_values_are_scaled_and_their_gaps_are_NaN() =>
        Assert.Equal([51, double.NaN, -24, double.NaN], file.Require("packed").Array.ToReal());

    [Fact]
    public void A_MAT_files_attributes_are_read_however_they_are_stored()
    {
        DataFile mat = TestFiles.Sample("v73-python.mat");

        Assert.Equal(TestFiles.Y, mat.Require("Y").Array.ToComplex());
        Assert.Equal([0, 3], mat.Require("none").Array.Shape);
        Assert.Empty(mat.Attributes);
    }
}
