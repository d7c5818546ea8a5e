namespace CpSbl.Cli;

/// <summary>What learn says about a site.</summary>
internal static class SiteReport
{
    public static string[] Lines(Site site, double seconds)
    {
        string?[] priors =
            [site.ChannelCovariance is null ? null : "channel_cov", site.UserCovariance is null ? null : "user_cov"];
        bool any =
            site.Chains is not null || site.AntennaNoiseVariances is not null || priors.Any(name => name is not null);
        return
        [
            Wording.Line("chains", site.Chains is { } chains ? Chains(chains) : "no calibration helps"),
            Wording.Line("noise", site.AntennaNoiseVariances is { } noise
                ? $"from {noise.Min():G3} to {noise.Max():G3}, on antenna {noise.ToList().IndexOf(noise.Max()) + 1}"
                : "no differences between antennas were learnt"),
            Wording.Line("covariances", string.Join(" and ", priors.OfType<string>().DefaultIfEmpty("none helps"))),
            Wording.Line("gain", any
                ? $"{site.GainDecibels:F1} dB on held-out items, by auto's estimate of its own error; {seconds:0.0} s"
                : $"none, so estimates stay as they are; {seconds:0.0} s"),
            .. site.Ambiguities.Select(text => Wording.Line("ambiguous", text)),
        ];
    }

    private static string Chains(IReadOnlyList<IReadOnlyList<Complex>> chains)
    {
        Complex[] live = [.. chains.SelectMany(gains => gains).Where(gain => gain != 0)];
        int[] dead = [.. Enumerable.Range(0, chains[0].Count).Where(m => chains[0][m] == 0)];
        double Rms(Func<Complex, double> of) => Math.Sqrt(live.Average(gain => Math.Pow(of(gain), 2)));
        return $"off by {Rms(gain => double.RadiansToDegrees(gain.Phase)):F1} degrees and "
            + $"{Rms(gain => 20 * Math.Log10(gain.Magnitude)):F2} dB rms"
            + (chains.Count > 1 ? ", changing over the band" : "")
            + (dead.Length > 0 ? $"; {Wording.Numbered("dead antenna", dead)}" : "");
    }
}
