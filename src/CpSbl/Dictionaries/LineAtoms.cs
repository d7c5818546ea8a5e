using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>
/// Fresnel atoms exp(j k (x t - x² curvature / 2)) / sqrt(M) of a uniform line. Each ring is one chirp times a
/// zero-padded DFT, and adds a chirp-scaled Toeplitz matrix to a covariance.
/// </summary>
internal sealed class LineAtoms<T> : Atoms<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LineGrid.Ring[] rings;
    private readonly ChirpZ<T>[] analyses;
    private readonly Lazy<ChirpZ<T>[]> lagSpectra;
    private readonly Lazy<Beams> beams;
    private readonly SplitMatrix<T> chirps;
    private readonly double spacing;
    private readonly double step;

    public LineAtoms(Lattice line, IReadOnlyList<LineGrid.Ring> rings, double sineStep, double wavelength)
        : base(line.Columns, rings.Sum(ring => ring.Count))
    {
        this.rings = [.. rings];
        spacing = line.ColumnSpacing / wavelength;
        step = spacing * sineStep;
        double centre = (Rows - 1) / 2.0;
        ComplexMatrix chirp = ComplexMatrix.Create(Rows, rings.Count, (m, s) =>
            Phasor.OfTurns(-Math.Pow((m - centre) * spacing, 2) * wavelength * rings[s].Curvature / 2)
                / Math.Sqrt(Rows));
        chirps = SplitMatrix<T>.From(chirp);
        analyses = [.. rings.Select((ring, s) => new ChirpZ<T>(Rows, ring.Count, step,
            before: m => Complex.Conjugate(chirp[m, s]) * Phasor.OfTurns(-(m - centre) * spacing * ring.FirstSine),
            after: i => Phasor.OfTurns(centre * step * i)))];
        lagSpectra = new(() => [.. rings.Select(ring =>
            new ChirpZ<T>(Rows, ring.Count, step, before: lag => Phasor.OfTurns(-lag * spacing * ring.FirstSine)))]);
        beams = new(() => new(this));
    }

    public override IBeamspace<T> Beamspace => beams.Value;

    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        for (int c = 0; c < signals.Columns; c++)
        {
            for (int s = 0; s < rings.Length; s++)
            {
                analyses[s].ApplyAdjoint(coefficients[c].Slice(rings[s].First, rings[s].Count), signals[c],
                    accumulate: s > 0);
            }
        }
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        for (int c = 0; c < signals.Columns; c++)
        {
            for (int s = 0; s < rings.Length; s++)
            {
                analyses[s].Apply(signals[c], coefficients[c].Slice(rings[s].First, rings[s].Count));
            }
        }
    }

    public override void Atom(int index, SplitSpan<T> destination)
    {
        int s = rings.Length - 1;
        while (rings[s].First > index)
        {
            s--;
        }

        double turns = (spacing * rings[s].FirstSine) + (step * (index - rings[s].First));
        Vectors.Geometric(Phasor.OfTurns(-turns * (Rows - 1) / 2), Phasor.OfTurns(turns), destination);
        Vectors.Multiply(destination, chirps[s], destination);
    }

    // C[m, n] = sum over rings of chirp[m] conj(chirp[n]) lags[m - n].
    [MethodImpl(Jit.Kernel)]
    public override void Covariance(Span<T> variances, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> lags = scratch.Matrix(Rows, rings.Length);
        SplitSpan<T> column = scratch.Vector(Rows);
        Lags(variances, lags);
        for (int n = 0; n < Rows; n++)
        {
            SplitSpan<T> below = destination[n].Slice(n, Rows - n);
            for (int s = 0; s < rings.Length; s++)
            {
                SplitSpan<T> chirp = chirps[s], lag = lags[s];
                ComplexLanes<T> own = chirps.Broadcast(n, s);
                for (int i = 0; i < below.Length; i += Lanes<T>.Count)
                {
                    ComplexLanes<T> sum = s == 0 ? default : column.LoadWhole(i);
                    column.StoreWhole(i, sum.Plus(chirp.LoadWhole(n + i).TimesConjugate(own), lag.LoadWhole(i)));
                }
            }

            column.Slice(0, below.Length).CopyTo(below);
        }
    }

    // The adjoint of Covariance: sum conj(chirp[m]) K[m, n] chirp[n] along each diagonal, then transform the sums.
    [MethodImpl(Jit.Kernel)]
    public override void QuadraticForms(SplitMatrix<T> hermitian, Span<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitSpan<T> sums = scratch.Vector(Rows), column = scratch.Vector(Rows + Aligned.Elements);
        SplitSpan<T> spectrum = scratch.Vector(Count);
        for (int s = 0; s < rings.Length; s++)
        {
            sums.Clear();
            SplitSpan<T> chirp = chirps[s];
            for (int n = 0; n < Rows; n++)
            {
                hermitian[n].Slice(n, Rows - n).CopyTo(column);
                column.StoreWhole(Rows - n, default);
                ComplexLanes<T> own = chirps.Broadcast(n, s);
                for (int i = 0; i < Rows - n; i += Lanes<T>.Count)
                {
                    sums.StoreWhole(
                        i, sums.LoadWhole(i).Plus(own.TimesConjugate(chirp.LoadWhole(n + i)), column.LoadWhole(i)));
                }
            }

            sums[0] /= 2;
            SplitSpan<T> ofRing = spectrum.Slice(0, rings[s].Count);
            lagSpectra.Value[s].Apply(sums, ofRing);
            Vectors.Scale(2, ofRing, ofRing);
            ofRing.Re.CopyTo(destination[rings[s].First..]);
        }
    }

    // lags[l, s] = sum over ring s of variance exp(j k d l t).
    private void Lags(Span<T> variances, SplitMatrix<T> lags)
    {
        using var scratch = new Scratch<T>();
        Span<T> zeros = scratch.Reals(Count);
        zeros.Clear();
        for (int s = 0; s < rings.Length; s++)
        {
            lagSpectra.Value[s].ApplyAdjoint(new SplitSpan<T>(variances, zeros).Slice(rings[s].First, rings[s].Count),
                lags[s]);
        }
    }

    /// <summary>The M-point DFT.</summary>
    private sealed class Beams : IBeamspace<T>
    {
        private readonly LineAtoms<T> atoms;
        private readonly ChirpZ<T> dft;
        private readonly SplitMatrix<T> autocorrelations;
        private readonly SplitMatrix<T> overlaps;

        public Beams(LineAtoms<T> atoms)
        {
            int size = atoms.Rows;
            (this.atoms, dft) = (atoms, ChirpZ<T>.UnitaryDft(size));

            // Each lag also stands for its negative, and carries the scale that the DFT leaves out.
            autocorrelations =
                SplitMatrix<T>.From(ComplexMatrix.Create(size, atoms.rings.Length, (lag, s) => (lag == 0 ? 1 : 2)
                * Vectors.Dot(atoms.chirps[s].Slice(0, size - lag), atoms.chirps[s].Slice(lag, size - lag))
                    / Math.Sqrt(size)));

            // Two atoms' inner product depends only on how many rings, and how many sines either way, lie between them.
            overlaps = new(atoms.rings[0].Count, atoms.rings.Length);
            var transform = new ChirpZ<T>(size, overlaps.Rows, atoms.step,
                after: i => Phasor.OfTurns((size - 1) / 2.0 * atoms.step * i) / Math.Sqrt(size));
            for (int s = 0; s < overlaps.Columns; s++)
            {
                transform.Apply(atoms.chirps[s], overlaps[s]);
            }
        }

        [MethodImpl(Jit.Kernel)]
        public void Gram(ReadOnlySpan<int> indices, SplitMatrix<T> destination)
        {
            Span<int> rings = stackalloc int[indices.Length], sines = stackalloc int[indices.Length];
            for (int i = 0, s = 0; i < indices.Length; i++)
            {
                while (indices[i] >= atoms.rings[s].First + atoms.rings[s].Count)
                {
                    s++;
                }

                // Every ring is centred on broadside.
                (rings[i], sines[i]) = (s * overlaps.Stride,
                    indices[i] - atoms.rings[s].First + ((overlaps.Rows - atoms.rings[s].Count) / 2));
            }

            SplitSpan<T> table = overlaps.Flat;
            for (int j = 0; j < indices.Length; j++)
            {
                SplitSpan<T> column = destination[j];
                for (int i = j, ring = rings[j], sine = sines[j]; i < indices.Length; i++)
                {
                    int apart = sines[i] - sine, at = rings[i] - ring + Math.Max(apart, -apart);
                    (column.Re[i], column.Im[i]) = (table.Re[at], -table.Im[at]);
                }
            }
        }

        public void ToBeams(SplitMatrix<T> signal) => dft.Apply(signal[0], signal[0]);

        public void FromBeams(SplitMatrix<T> signal) => dft.ApplyAdjoint(signal[0], signal[0]);

        // The DFT of the sums along the covariance's diagonals.
        public void Powers(Span<T> variances, Span<T> destination)
        {
            using var scratch = new Scratch<T>();
            SplitMatrix<T> lags = scratch.Matrix(atoms.Rows, atoms.rings.Length), sums = scratch.Matrix(atoms.Rows, 1);
            atoms.Lags(variances, lags);
            sums.Clear();
            for (int s = 0; s < lags.Columns; s++)
            {
                Vectors.AddProduct(lags[s], autocorrelations[s], sums[0]);
            }

            ToBeams(sums);
            sums[0].Re.CopyTo(destination);
        }
    }
}
