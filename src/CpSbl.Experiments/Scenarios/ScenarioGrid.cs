using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>The subcarriers and times at which a scenario's channels are sampled.</summary>
internal static class ScenarioGrid
{
    public const double StandardSpacingHz = 30e3;

    // With the normal cyclic prefix, 14 symbols last as long as 15 without one.
    private const double PrefixStretch = 15.0 / 14;

    /// <summary>From the bandwidth, or else from the subcarrier spacing; null when narrowband.</summary>
    public static double[]? Frequencies(ScenarioSettings settings, AntennaArray array, int? subcarriersInFile)
    {
        if (settings.Number(Keys.BandwidthHz) is not null)
        {
            return ArrayGeometry.Frequencies(settings, array, subcarriersInFile);
        }

        int count = subcarriersInFile ?? settings.Count(Keys.Subcarriers)!.Value;
        double bandwidth = count > 1 ? count * settings[Keys.SubcarrierSpacingHz] : 0;
        if (bandwidth > 0 && bandwidth >= 2 * Carrier(settings, array, "Subcarriers need"))
        {
            throw Keys.SubcarrierSpacingHz.Fault(
                $"{count} subcarriers span {bandwidth:G6} Hz, which must be under twice the carrier of "
                + $"{array.CarrierHz:G6} Hz; lower subcarrier_spacing_hz, or raise carrier_hz.");
        }

        return count == 1 && subcarriersInFile is null
            ? null
            : ArrayGeometry.Frequencies(settings.With(Keys.BandwidthHz, bandwidth), array, subcarriersInFile);
    }

    public static ChannelGrid Build(
        ScenarioSettings settings, AntennaArray array, IReadOnlyList<double>? frequenciesHz, int symbols)
    {
        var still = new ChannelGrid(array, frequenciesHz ?? [array.CarrierHz])
        {
            Response = settings.IsCdl ? ArrayResponse.AtCarrier
                : settings.IsTdl ? ArrayResponse.Uncorrelated : ArrayResponse.AtEachFrequency,
        };
        if (!settings.Moves)
        {
            return still;
        }

        double spacing = frequenciesHz is [double first, .., double last]
            ? (last - first) / (frequenciesHz.Count - 1)
            : settings.Number(Keys.SubcarrierSpacingHz) ?? StandardSpacingHz;
        double duration = settings.Number(Keys.SymbolDurationS) ?? PrefixStretch / spacing;
        double doppler = settings[Keys.SpeedMS] * Carrier(settings, array, "A speed needs") / AntennaArray.LightSpeed;
        return doppler * duration <= 0.5
            ? still with
            {
                TimesSeconds = [.. Enumerable.Range(0, symbols).Select(n => n * duration)],
                MaxDopplerHz = doppler,
            }
            : throw Keys.SpeedMS.Fault(
                $"speed_m_s gives Doppler shifts up to {doppler:G4} Hz, over half the rate of symbols that last "
                + $"{duration:G4} s; lower it, or shorten them with subcarrier_spacing_hz or symbol_duration_s.");
    }

    // Without a carrier, a file's lengths are in wavelengths, and hertz and seconds mean nothing.
    private static double Carrier(ScenarioSettings settings, AntennaArray array, string subject) =>
        settings.IsDrawn || settings.Has(Keys.CarrierHz)
            ? array.CarrierHz
            : throw Keys.CarrierHz.Fault($"{subject} carrier_hz; give the carrier in hertz.");
}
