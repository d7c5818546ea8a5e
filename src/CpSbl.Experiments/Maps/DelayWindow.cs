namespace CpSbl.Experiments;

/// <summary>The stretch of delays that holds a channel's power, out of those that its subcarriers tell apart.</summary>
/// <param name="StartSeconds">The earliest delay shown.</param>
/// <param name="EndSeconds">The latest.</param>
/// <param name="PeriodSeconds">Delays this far apart look the same.</param>
internal sealed record DelayWindow(double StartSeconds, double EndSeconds, double PeriodSeconds)
{
    /// <summary>The longest window, in units of 1 / bandwidth: about what a panel has pixels for.</summary>
    private const int MostCells = 400;

    private const int MarginCells = 3;
    private const int AntennasJudged = 8;
    private const int MostBins = 1 << 18;

    // A delay counts if it is within 25 dB of the strongest, and 7 dB over the median, which is noise.
    private const double LeastShare = 0.003;
    private const double LeastOverMedian = 5;

    public static DelayWindow Of(Band band)
    {
        double[] gaps = [.. band.Hertz.Skip(1).Zip(band.Hertz, (above, below) => above - below).Where(gap => gap > 0)];
        double spacing = Math.Max(gaps.Order().ElementAt(gaps.Length / 2), 2 * band.WidthHz / MostBins);
        double[] profile = Profile(band, spacing);
        int bins = profile.Length, peak = Array.IndexOf(profile, profile.Max());
        double least = Math.Max(LeastShare * profile.Max(), LeastOverMedian * profile.Order().ElementAt(bins / 2));

        // Delay runs round a circle, which is cut at its longest quiet stretch. Echoes follow the strongest path more
        // often than they precede it, and that lies near zero or after it.
        peak -= peak > 3 * bins / 4 ? bins : 0;
        int[] strong = [.. Enumerable.Range(peak, bins + 1).Where(bin => profile[(bin + bins) % bins] > least)];
        (int last, int next) = strong.Length > 0
            ? strong.Zip(strong.Skip(1)).MaxBy(pair => pair.Second - pair.First)
            : (peak + (3 * bins / 4), peak + (3 * bins / 4));
        double period = 1 / spacing, cell = 1 / band.WidthHz, step = period / bins;
        double length = (last - next + bins) * step;
        double margin = Math.Min((0.1 * length) + (MarginCells * cell), (period - length) / 2);
        double start = ((next - bins) * step) - margin, end = (last * step) + margin;
        start = Math.Max(start, Math.Min(end - (MostCells * cell), (peak * step) - (MostCells / 4 * cell)));
        return new(start, Math.Min(end, start + (MostCells * cell)), period);
    }

    /// <summary>The delay nearest to the window that looks the same as this one.</summary>
    public double Wrap(double seconds) =>
        seconds - (PeriodSeconds * Math.Round((seconds - ((StartSeconds + EndSeconds) / 2)) / PeriodSeconds));

    // Power over one period of delay, of a few antennas, and with each user's strongest at 1.
    private static double[] Profile(Band band, double spacing)
    {
        int bins = Fft<double>.LengthFor((int)(2 * band.WidthHz / spacing) + 2);
        var spectrum = new SplitMatrix<double>(bins, 1);
        var profile = new double[bins];
        for (int k = 0; k < band.Users; k++)
        {
            var ofUser = new double[bins];
            for (int m = 0; m < band.Antennas; m += Math.Max(1, band.Antennas / AntennasJudged))
            {
                spectrum.Clear();
                for (int s = 0; s < band.Hertz.Length; s++)
                {
                    spectrum[(int)Math.Round((band.Hertz[s] - band.Hertz[0]) / spacing), 0] += band.Tapered(s, m, k);
                }

                Fft<double>.Of(bins).Forward(spectrum[0].Swapped);
                for (int bin = 0; bin < bins; bin++)
                {
                    ofUser[bin] += spectrum[bin, 0].SquaredMagnitude();
                }
            }

            double strongest = Math.Max(double.Epsilon, ofUser.Max());
            profile = [.. profile.Zip(ofUser, (others, own) => Math.Max(others, own / strongest))];
        }

        return profile;
    }
}
