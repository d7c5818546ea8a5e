using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Priors;

/// <summary>
/// A Wiener filter for a channel between two arrays, with a spectrum at either end. The spectra are learnt in turn from
/// this one Y, so it also serves fewer pilots than the terminal has antennas.
/// </summary>
/// <param name="receiver">The receiver's atoms.</param>
/// <param name="terminal">The terminal's.</param>
/// <param name="layout">The terminal's, which sorts its antennas.</param>
internal sealed class BothEnds(Atoms<double> receiver, Atoms<double> terminal, ArrayLayout layout)
{
    // The spectra settle in about this many updates each, and later ones go on to fit the noise.
    private const int Updates = 6;

    public ChannelEstimate Estimate(ChannelProblem problem, CancellationToken cancellationToken)
    {
        AtomSpectrum[] ends = [new(receiver), new(terminal, layout)];
        KroneckerFilter Filter() => new(problem, new(ends[0].Covariance, ends[1].Covariance));
        for (int step = 0; step < 2 * Updates; step++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ends[step % 2].Update(Filter().Slopes(ofUsers: step % 2 == 1));
        }

        return Filter().Estimate();
    }
}
