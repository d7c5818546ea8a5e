using System.Runtime.CompilerServices;
using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>The beams of a line: its M-point DFT.</summary>
internal sealed class LineBeamspace<T> : IBeamspace<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LineAtoms<T> atoms;
    private readonly LineGrid.Ring[] rings;
    private readonly ChirpZ<T> dft;

    // This table takes M² operations a ring, which a problem that is then refused must not wait for.
    private readonly Lazy<SplitMatrix<T>> autocorrelations;

    // Two atoms' inner product depends only on how many rings, and how many sines either way, lie between them.
    private readonly SplitMatrix<T> overlaps;

    public LineBeamspace(LineAtoms<T> atoms, LineGrid.Ring[] rings, SplitMatrix<T> chirps, double step)
    {
        (this.atoms, this.rings) = (atoms, rings);
        int size = atoms.Rows;
        dft = ChirpZ<T>.UnitaryDft(size);

        // Each lag also stands for its negative, and carries the scale that the DFT leaves out.
        Complex Autocorrelation(int lag, int s)
        {
            Complex sum = Vectors.Dot(chirps[s].Slice(0, size - lag), chirps[s].Slice(lag, size - lag));
            return (lag == 0 ? 1 : 2) * sum / Math.Sqrt(size);
        }

        autocorrelations = new(() => SplitMatrix<T>.Of(size, rings.Length, Autocorrelation));
        overlaps = new(rings[0].Count, rings.Length);
        var transform = new ChirpZ<T>(
            size, overlaps.Rows, step, after: i => Phasor.OfTurns((size - 1) / 2.0 * step * i) / Math.Sqrt(size));
        for (int s = 0; s < rings.Length; s++)
        {
            transform.Apply(chirps[s], overlaps[s]);
        }
    }

    public void ToBeams(SplitMatrix<T> signal) => dft.Apply(signal[0], signal[0]);

    public void FromBeams(SplitMatrix<T> signal) => dft.ApplyAdjoint(signal[0], signal[0]);

    [MethodImpl(Jit.Kernel)]
    public void Gram(ReadOnlySpan<int> indices, SplitMatrix<T> destination)
    {
        Span<int> columns = stackalloc int[indices.Length], sines = stackalloc int[indices.Length];
        for (int i = 0, s = 0; i < indices.Length; i++)
        {
            while (indices[i] >= rings[s].First + rings[s].Count)
            {
                s++;
            }

            // Every ring is centred on broadside.
            columns[i] = s * overlaps.Stride;
            sines[i] = indices[i] - rings[s].First + ((overlaps.Rows - rings[s].Count) / 2);
        }

        SplitSpan<T> table = overlaps.Flat;
        for (int j = 0; j < indices.Length; j++)
        {
            SplitSpan<T> products = destination[j];
            for (int i = j, column = columns[j], sine = sines[j]; i < indices.Length; i++)
            {
                int apart = sines[i] - sine, at = columns[i] - column + Math.Max(apart, -apart);
                (products.Re[i], products.Im[i]) = (table.Re[at], -table.Im[at]);
            }
        }
    }

    // The DFT of the sums along the covariance's diagonals.
    public void Powers(Span<T> variances, Span<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> lags = scratch.Matrix(atoms.Rows, rings.Length), sums = scratch.Matrix(atoms.Rows, 1);
        atoms.Lags(variances, lags);
        sums.Clear();
        for (int s = 0; s < rings.Length; s++)
        {
            Vectors.AddProduct(lags[s], autocorrelations.Value[s], sums[0]);
        }

        ToBeams(sums);
        sums[0].Re.CopyTo(destination);
    }
}
