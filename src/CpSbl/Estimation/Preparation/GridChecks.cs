namespace CpSbl.Estimation.Preparation;

/// <summary>Refuses frequencies and times that do not fit an observation.</summary>
internal static class GridChecks
{
    public static void Validate(PilotObservation observation, AntennaArray? array, int antennas)
    {
        RequireCount(observation.FrequenciesHz, "frequencies_hz", observation.Received.Count, "subcarriers");
        RequireCount(observation.TimesSeconds, "times_s", observation.Pilots.Columns, "symbols");
        RequireRadio(observation.FrequenciesHz, "frequencies_hz", array?.CarrierHz);
        RequireRadio(observation.AtFrequenciesHz, "at_frequencies_hz", observation.FrequenciesHz?[0]);
        RequireFinite(observation.TimesSeconds, "times_s");
        RequireFinite(observation.AtTimesSeconds, "at_times_s");
        double points = (double)Wanted(observation.AtFrequenciesHz, observation.FrequenciesHz, "frequencies_hz")
            * Wanted(observation.AtTimesSeconds, observation.TimesSeconds, "times_s");

        // H and its variance, before and after their scale is restored.
        Limits.RequireMemory(
            points * (400 + (48.0 * antennas * observation.Pilots.Rows)),
            $"An estimate at {points} pairs of a frequency and a time",
            "Ask for fewer with at_frequencies_hz or at_times_s.");
    }

    private static void RequireCount(IReadOnlyList<double>? values, string variable, int count, string things)
    {
        if (values is not null && values.Count != count)
        {
            throw new InvalidInputException(
                variable, $"{variable} has {values.Count} values, but Y has {count} {things}; give one for each.");
        }
    }

    private static void RequireRadio(IReadOnlyList<double>? frequencies, string variable, double? carrierHz)
    {
        foreach (double frequency in frequencies ?? [])
        {
            if (frequency <= 0 || !double.IsFinite(frequency) || Math.Abs(Math.Log(frequency / carrierHz ?? 1)) > 2)
            {
                throw new InvalidInputException(
                    variable,
                    $"{variable} holds {frequency:G4}, which is not near carrier_hz; give each subcarrier's "
                    + "radio frequency in hertz, not its offset from the carrier.");
            }
        }
    }

    private static void RequireFinite(IReadOnlyList<double>? times, string variable)
    {
        if (times?.All(double.IsFinite) == false)
        {
            throw new InvalidInputException(variable, $"{variable} holds NaN or infinity; give times in seconds.");
        }
    }

    private static int Wanted(IReadOnlyList<double>? wanted, IReadOnlyList<double>? measured, string variable) =>
        wanted is null ? measured?.Count ?? 1
        : measured is null ? throw new InvalidInputException(
            $"at_{variable}", $"at_{variable} needs {variable}, to say where Y was measured; give both or neither.")
        : wanted.Count == 0 ? throw new InvalidInputException(
            $"at_{variable}", $"at_{variable} is empty; give at least one value, or leave it out.")
        : wanted.Count;
}
