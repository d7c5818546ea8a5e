using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>A plane's two-dimensional DFT. It is separable, and so are the atoms' powers in it.</summary>
internal sealed class PlaneBeamspace<T> : IBeamspace<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PlaneAtoms<T> dft;
    private readonly PlaneAtoms<T> powers;
    private readonly SplitMatrix<T>[] alongY;
    private readonly SplitMatrix<T>[] alongZ;
    private readonly (int Y, int Z)[] directions;

    public PlaneBeamspace(SplitMatrix<T>[] alongY, SplitMatrix<T>[] alongZ, (int Y, int Z)[] directions)
    {
        (this.alongY, this.alongZ, this.directions) = (alongY, alongZ, directions);
        (int width, int height) = (alongY[0].Rows, alongZ[0].Rows);
        (int, int)[] everyBeam = [.. Enumerable.Range(0, width * height).Select(m => (m % width, m / width))];
        dft = new([SplitMatrix<T>.From(Dft(width))], [SplitMatrix<T>.From(Dft(height))], everyBeam);
        powers = new([.. alongY.Select(PowersOf)], [.. alongZ.Select(PowersOf)], directions);
    }

    public void ToBeams(SplitMatrix<T> signal) => dft.Synthesize(signal, signal);

    public void FromBeams(SplitMatrix<T> signal) => dft.Analyze(signal, signal);

    public void Gram(ReadOnlySpan<int> indices, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        int count = indices.Length;
        SplitMatrix<T> y = scratch.Matrix(alongY[0].Rows, count), z = scratch.Matrix(alongZ[0].Rows, count);
        SplitMatrix<T> ofZ = scratch.Matrix(count, count);
        for (int j = 0; j < count; j++)
        {
            (int s, int direction) = Math.DivRem(indices[j], directions.Length);
            alongY[s][directions[direction].Y].CopyTo(y[j]);
            alongZ[s][directions[direction].Z].CopyTo(z[j]);
        }

        Gemm<T>.Multiply(y, Form.Adjoint, y, Form.Plain, destination);
        Gemm<T>.Multiply(z, Form.Adjoint, z, Form.Plain, ofZ);
        for (int j = 0; j < count; j++)
        {
            Vectors.Multiply(destination[j], ofZ[j], destination[j]);
        }
    }

    public void Powers(Span<T> variances, Span<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> weights = scratch.Matrix(powers.Count, 1), sums = scratch.Matrix(powers.Rows, 1);
        weights.Clear();
        variances.CopyTo(weights[0].Re);
        powers.Synthesize(weights, sums);
        sums[0].Re.CopyTo(destination);
    }

    private static ComplexMatrix Dft(int size) => 1 / Math.Sqrt(size) * Pilots.Dft(size, size);

    private static SplitMatrix<T> PowersOf(SplitMatrix<T> axis)
    {
        ComplexMatrix inBeams = Dft(axis.Rows) * axis.ToMatrix();
        return SplitMatrix<T>.Of(axis.Rows, axis.Columns, (b, i) => inBeams[b, i].SquaredMagnitude());
    }
}
