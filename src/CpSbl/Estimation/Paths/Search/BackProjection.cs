using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Scores many places of one source quickly: it matches each panel to the wave at that panel's own delay, as though no
/// panel were wide enough to squint.
/// </summary>
internal sealed class BackProjection
{
    // Delays are rounded to this share of 1 / band, which loses under 3% of the energy.
    private const double DelayStep = 0.2;

    // Free gains are added in power, and this many show a direction well enough.
    private const int MostFreeBlocks = 8;

    private readonly PathModel model;
    private readonly SplitMatrix<double> signals;
    private readonly Func<(int Part, double Delay, double Shift), SplitMatrix<double>> matched;
    private readonly double[] energies;

    /// <param name="model">It has a group for each part.</param>
    /// <param name="residual">One user's.</param>
    /// <param name="scratch">It must outlive this.</param>
    public BackProjection(PathModel model, ScaledMeasurements residual, Scratch<double> scratch)
    {
        this.model = model;
        signals = model.Combining.ApplyAdjoint(residual.Matched(0, scratch), scratch);
        energies = [.. model.Groups.Select(group => group.Combining.Energy + double.Epsilon)];
        Band = model.HasDelays ? Enumerable.Range(0, model.Blocks).Max(s => 2 * Math.Abs(model.Offset(s))) : 0;
        matched = Memo.Of<(int Part, double Delay, double Shift), SplitMatrix<double>>(Match);
    }

    /// <summary>Over the carrier; 0 if the model has no delays.</summary>
    public double Band { get; }

    /// <summary>The energy along a wave, with one gain for all panels of a polarisation, or one for each.</summary>
    public double Energy(Wave wave, bool coherent)
    {
        using var scratch = new Scratch<double>();
        int[] blocks = model.IsCoherent ? [0] : Enumerable.Range(0, model.Blocks).AtMost(MostFreeBlocks);
        var sums = new ComplexMatrix(model.Groups.Length, blocks.Length);
        double[] norms = new double[model.Groups.Length];
        foreach ((int g, PathModel part) in model.Groups.Index())
        {
            int gain = coherent ? model.Grouping![g].Parts[0].Port : g;
            Span<double> distances = part.Trace([wave], scratch)[..part.Fronts.Stride];
            double delay = wave.Delay + (model.Effects.Squints ? distances[part.Antennas / 2] : 0);
            SplitMatrix<double> values =
                matched((g, Band > 0 ? Math.Round(delay * Band / DelayStep) * DelayStep / Band
                    : 0, Math.Round(10 * wave.Shift) / 10));
            SplitSpan<double> response = scratch.Vector(distances.Length);
            for (int i = 0; i < blocks.Length; i++)
            {
                double ratio =
                    model.Ratio(blocks[i]) - (model.IsCoherent && model.Effects.Squints ? model.Offset(0) : 0);
                PhaseKernels.Phasors(0, -ratio, distances, response);
                sums[gain, i] += Vectors.Dot(response.Slice(0, part.Antennas), values[blocks[i]]);
            }

            norms[gain] += energies[g];
        }

        return sums.ScaleRows(g => norms[g] > 0 ? 1 / Math.Sqrt(norms[g]) : 0).SquaredNorm();
    }

    private SplitMatrix<double> Match((int Part, double Delay, double Shift) at)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> own = signals.RowsAt(model.Grouping![at.Part].Slots, scratch);
        return SplitMatrix<double>.From((!model.IsCoherent ? own
            : scratch.Product(own, Form.Plain, SplitMatrix<double>.Of(
            model.Blocks, 1, (s, _) =>
                Phasor.OfTurns((at.Delay * model.Offset(s)) - (at.Shift * model.Time(s)))))).ToMatrix());
    }
}
