using System.Runtime.CompilerServices;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Dictionaries;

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
    private readonly Lazy<LineBeamspace<T>> beams;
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
        double Sag(int m, int s) => Math.Pow((m - centre) * spacing, 2) * wavelength * rings[s].Curvature / 2;
        var chirp = ComplexMatrix.Create(Rows, rings.Count, (m, s) => Phasor.OfTurns(-Sag(m, s)) / Math.Sqrt(Rows));

        Complex ToFirstSine(double m, LineGrid.Ring ring) => Phasor.OfTurns(-m * spacing * ring.FirstSine);
        ChirpZ<T> Analysis(LineGrid.Ring ring, int s) => new(
            Rows, ring.Count, step,
            before: m => Complex.Conjugate(chirp[m, s]) * ToFirstSine(m - centre, ring),
            after: i => Phasor.OfTurns(centre * step * i));
        ChirpZ<T> LagSpectrum(LineGrid.Ring ring) => new(Rows, ring.Count, step, before: lag => ToFirstSine(lag, ring));

        chirps = SplitMatrix<T>.From(chirp);
        analyses = [.. rings.Select(Analysis)];
        lagSpectra = new(() => [.. rings.Select(LagSpectrum)]);
        beams = new(() => new(this, this.rings, chirps, step));
    }

    public override IBeamspace<T> Beamspace => beams.Value;

    public override void Synthesize(SplitMatrix<T> coefficients, SplitMatrix<T> signals)
    {
        for (int c = 0; c < signals.Columns; c++)
        {
            for (int s = 0; s < rings.Length; s++)
            {
                analyses[s].ApplyAdjoint(RingOf(coefficients[c], s), signals[c], accumulate: s > 0);
            }
        }
    }

    public override void Analyze(SplitMatrix<T> signals, SplitMatrix<T> coefficients)
    {
        for (int c = 0; c < signals.Columns; c++)
        {
            for (int s = 0; s < rings.Length; s++)
            {
                analyses[s].Apply(signals[c], RingOf(coefficients[c], s));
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
                    ComplexLanes<T> turn = own.TimesConjugate(chirp.LoadWhole(n + i));
                    sums.StoreWhole(i, sums.LoadWhole(i).Plus(turn, column.LoadWhole(i)));
                }
            }

            sums[0] /= 2;
            SplitSpan<T> ofRing = spectrum.Slice(0, rings[s].Count);
            lagSpectra.Value[s].Apply(sums, ofRing);
            Vectors.Scale(2, ofRing, ofRing);
            ofRing.Re.CopyTo(destination[rings[s].First..]);
        }
    }

    /// <summary>lags[l, s] = sum over ring s of variance exp(j k d l t).</summary>
    public void Lags(Span<T> variances, SplitMatrix<T> lags)
    {
        using var scratch = new Scratch<T>();
        Span<T> zeros = scratch.Reals(Count);
        zeros.Clear();
        for (int s = 0; s < rings.Length; s++)
        {
            lagSpectra.Value[s].ApplyAdjoint(RingOf(new(variances, zeros), s), lags[s]);
        }
    }

    private SplitSpan<T> RingOf(SplitSpan<T> coefficients, int s) => coefficients.Slice(rings[s].First, rings[s].Count);
}
