using System.Runtime.CompilerServices;
using CpSbl.Numerics;

namespace CpSbl.Dictionaries;

/// <summary>
/// Separable atoms of a planar lattice. With a signal laid out as the array is, and a ring's coefficients U as a map
/// of directions, that ring contributes Y U Z^T, where Y and Z hold the responses of the two axes.
/// </summary>
internal sealed class PlaneAtoms<T>(SplitMatrix<T>[] alongY, SplitMatrix<T>[] alongZ, (int Y, int Z)[] directions)
    : Atoms<T>(alongY[0].Rows * alongZ[0].Rows, alongY.Length * directions.Length)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int width = alongY[0].Rows;
    private readonly int height = alongZ[0].Rows;
    private readonly int mapWidth = alongY[0].Columns;
    private readonly int mapHeight = alongZ[0].Columns;
    private readonly Lazy<PlaneBeamspace<T>> beams = new(() => new(alongY, alongZ, directions));

    public override IBeamspace<T> Beamspace => beams.Value;

    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> map = scratch.Matrix(mapWidth, mapHeight), half = scratch.Matrix(mapWidth, height);
        SplitMatrix<T> face = scratch.Matrix(width, height);
        map.Clear();
        for (int c = 0; c < signals.Columns; c++)
        {
            face.Clear();
            for (int s = 0; s < alongY.Length; s++)
            {
                Scatter(RingOf(coefficients[c], s), map);
                Gemm<T>.Multiply(map, Form.Plain, alongZ[s], Form.Transposed, half);
                Gemm<T>.Add(1, alongY[s], Form.Plain, half, Form.Plain, face);
            }

            for (int z = 0; z < height; z++)
            {
                face[z].CopyTo(signals[c].Slice(z * width, width));
            }
        }
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> map = scratch.Matrix(mapWidth, mapHeight), half = scratch.Matrix(mapWidth, height);
        SplitMatrix<T> face = scratch.Matrix(width, height);
        for (int c = 0; c < signals.Columns; c++)
        {
            for (int z = 0; z < height; z++)
            {
                signals[c].Slice(z * width, width).CopyTo(face[z]);
            }

            for (int s = 0; s < alongY.Length; s++)
            {
                Gemm<T>.Multiply(alongY[s], Form.Adjoint, face, Form.Plain, half);
                Gemm<T>.Multiply(half, Form.Plain, alongZ[s], Form.Conjugated, map);
                Gather(map, RingOf(coefficients[c], s));
            }
        }
    }

    public override void Atom(int index, SplitSpan<T> destination)
    {
        (int s, int direction) = Math.DivRem(index, directions.Length);
        (int mapY, int mapZ) = directions[direction];
        for (int z = 0; z < height; z++)
        {
            Vectors.Scale(alongZ[s][z, mapZ], alongY[s][mapY], destination.Slice(z * width, width));
        }
    }

    // With pairs of elements as rows, C[(y, y'), (z, z')] = sum over rings of Pairs(Y) Variances Pairs(Z)^T.
    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> pairsY = scratch.Matrix(width * width, mapWidth);
        SplitMatrix<T> pairsZ = scratch.Matrix(height * height, mapHeight);
        SplitMatrix<T> map = scratch.Matrix(mapWidth, mapHeight), half = scratch.Matrix(mapWidth, height * height);
        SplitMatrix<T> paired = scratch.Matrix(width * width, height * height);
        Span<T> zeros = scratch.Reals(Count);
        zeros.Clear();
        map.Clear();
        paired.Clear();
        for (int s = 0; s < alongY.Length; s++)
        {
            Scatter(RingOf(new(variances, zeros), s), map);
            Gemm<T>.Multiply(map, Form.Plain, Pairs(alongZ[s], pairsZ), Form.Transposed, half);
            Gemm<T>.Add(1, Pairs(alongY[s], pairsY), Form.Plain, half, Form.Plain, paired);
        }

        for (int n = 0; n < Rows; n++)
        {
            for (int z = 0; z < height; z++)
            {
                PairedPart(paired, z, n).CopyTo(destination[n].Slice(z * width, width));
            }
        }
    }

    // The adjoint of Covariance.
    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> pairsY = scratch.Matrix(width * width, mapWidth);
        SplitMatrix<T> pairsZ = scratch.Matrix(height * height, mapHeight);
        SplitMatrix<T> map = scratch.Matrix(mapWidth, mapHeight), half = scratch.Matrix(mapWidth, height * height);
        SplitMatrix<T> paired = scratch.Matrix(width * width, height * height);
        hermitian.MirrorLower();
        for (int n = 0; n < Rows; n++)
        {
            for (int z = 0; z < height; z++)
            {
                hermitian[n].Slice(z * width, width).CopyTo(PairedPart(paired, z, n));
            }
        }

        var forms = new SplitSpan<T>(destination, scratch.Reals(Count));
        for (int s = 0; s < alongY.Length; s++)
        {
            Gemm<T>.Multiply(Pairs(alongY[s], pairsY), Form.Adjoint, paired, Form.Plain, half);
            Gemm<T>.Multiply(half, Form.Plain, Pairs(alongZ[s], pairsZ), Form.Conjugated, map);
            Gather(map, RingOf(forms, s));
        }
    }

    // pairs[m + size n, i] = axis[m, i] conj(axis[n, i]).
    private static SplitMatrix<T> Pairs(SplitMatrix<T> axis, SplitMatrix<T> pairs)
    {
        for (int i = 0; i < axis.Columns; i++)
        {
            for (int n = 0; n < axis.Rows; n++)
            {
                Vectors.Scale(Complex.Conjugate(axis[n, i]), axis[i], pairs[i].Slice(n * axis.Rows, axis.Rows));
            }
        }

        return pairs;
    }

    // Where row z of the array meets antenna n.
    private SplitSpan<T> PairedPart(SplitMatrix<T> paired, int z, int n) =>
        paired[z + (n / width * height)].Slice(n % width * width, width);

    private SplitSpan<T> RingOf(SplitSpan<T> coefficients, int ring) =>
        coefficients.Slice(ring * directions.Length, directions.Length);

    private void Scatter(SplitSpan<T> ring, SplitMatrix<T> map)
    {
        for (int first = 0, length; first < directions.Length; first += length)
        {
            SplitSpan<T> chord = ChordAt(map, first);
            ring.Slice(first, length = chord.Length).CopyTo(chord);
        }
    }

    private void Gather(SplitMatrix<T> map, SplitSpan<T> ring)
    {
        for (int first = 0, length; first < directions.Length; first += length)
        {
            SplitSpan<T> chord = ChordAt(map, first);
            chord.CopyTo(ring.Slice(first, length = chord.Length));
        }
    }

    // The visible directions in one column of the map form a centred run.
    [MethodImpl(Jit.Inline)]
    private SplitSpan<T> ChordAt(SplitMatrix<T> map, int first) =>
        map[directions[first].Z].Slice(directions[first].Y, mapWidth - (2 * directions[first].Y));
}
