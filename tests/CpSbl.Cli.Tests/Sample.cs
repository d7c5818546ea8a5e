using CpSbl.Files;

namespace CpSbl.Cli.Tests;

/// <summary>Small problems as named arrays, built from their definition.</summary>
internal static class Sample
{
    public const int M = 8, N = 4, K = 2;

    /// <summary>The channel of the item or subcarrier with this number.</summary>
    public static ComplexMatrix H(int item = 0) => new SeededRandom(item).ComplexNormal(M, K);

    public static ComplexMatrix P(int item = 0) => new SeededRandom(100 + item).ComplexNormal(K, N);

    /// <summary>Noiseless, so that least squares gives H back.</summary>
    public static ComplexMatrix Y(int item = 0) => H(item) * P();

    public static NumericArray Matrix(ComplexMatrix matrix) => Stack(_ => matrix);

    /// <summary>Numbered matrices with these axes in front.</summary>
    public static NumericArray Stack(Func<int, ComplexMatrix> matrix, params int[] axes) => NumericArray.FromComplex(
        [.. Enumerable.Range(0, (int)Layout.CountOf(axes)).SelectMany(i => matrix(i).Transpose().AsSpan().ToArray())],
        [.. axes, matrix(0).Rows, matrix(0).Columns]);

    /// <summary>An array whose entries come from their indices.</summary>
    public static NumericArray Tensor(Func<int[], Complex> entry, params int[] shape)
    {
        long[] strides = Layout.RowMajor(shape).Strides;
        return NumericArray.FromComplex(
            [.. Enumerable.Range(0, (int)Layout.CountOf(shape))
                .Select(i => entry([.. shape.Select((length, axis) => (int)(i / strides[axis] % length))]))],
            shape);
    }

    /// <summary>A real array with the two parts of each entry along a last axis.</summary>
    public static NumericArray Iq(NumericArray array) => NumericArray.FromReal(
        [.. array.ToComplex().SelectMany(entry => new[] { entry.Real, entry.Imaginary })], [.. array.Shape, 2]);

    public static NumericArray Number(double value) => NumericArray.FromReal([value]);

    public static NumericArray Vector(params double[] values) => NumericArray.FromReal(values, values.Length);

    public static void Save(this Workspace workspace, string file, params (string Name, NumericArray Array)[] arrays) =>
        ArrayFiles.Write(workspace[file], [.. arrays.Select(array => new NamedArray(array.Name, array.Array))]);

    public static NumericArray Load(this Workspace workspace, string file, string name) =>
        ArrayFiles.Read(workspace[file]).Require(name).Array;

    public static void AssertClose(NumericArray expected, NumericArray actual, double tolerance = 1e-9)
    {
        Assert.Equal(expected.Shape, actual.Shape);
        Assert.All(
            expected.ToComplex().Zip(actual.ToComplex()),
            pair => Assert.True(
                pair.First.Equals(pair.Second) || (pair.First - pair.Second).Magnitude <= tolerance, $"{pair}"));
    }
}
