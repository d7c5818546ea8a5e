namespace CpSbl.Estimation.Preparation;

/// <summary>Refuses a calibration, the antennas' noise and priors that do not fit an observation.</summary>
internal static class ArrayChecks
{
    public static void Validate(PilotObservation observation, int antennas)
    {
        if (observation.CalibrationBySubcarrier is { } each)
        {
            ObservationChecks.RequireOneEach(observation, each.Count, "calibration");
            _ = observation.Calibration is null ? 0 : throw ObservationChecks.GivenTwice("calibration");
        }

        foreach (IReadOnlyList<Complex>? gains in observation.CalibrationBySubcarrier ?? [observation.Calibration!])
        {
            Refuse(
                "calibration",
                gains is null ? null
                : gains.Count != antennas ? $"is for {gains.Count} antennas, but the array has {antennas}"
                : !gains.All(Complex.IsFinite) ? "holds NaN or infinity"
                : gains.All(gain => gain == 0) ? "is zero"
                : null,
                "give a complex gain for each antenna's chain, or learn them on this array");
        }

        int outputs = observation.Received[0].Rows, users = observation.Pilots.Rows;
        Refuse(
            "antenna_noise_var",
            observation.AntennaNoiseVariances is not { } variances ? null
            : variances.Count != antennas && variances.Count != outputs
                ? $"is for {variances.Count} antennas, but the array has {antennas}"
            : !variances.All(variance => variance > 0 && double.IsFinite(variance))
            ? "holds a value that is no variance"
            : (observation.NoiseCovariance ?? observation.NoiseCovarianceBySubcarrier?[0]) is not null
                ? "is given beside noise_cov"
            : variances.Count < outputs ? "cannot be the only noise of more outputs than there are antennas"
            : null,
            "give a finite variance above 0 for each row of Y, and no noise_cov");
        CheckPrior(observation.ChannelCovariance, "channel_cov", antennas, "antennas", "E[H H^H]");
        CheckPrior(observation.UserCovariance, "user_cov", users, "users", "E[H^H H]");
    }

    private static void CheckPrior(ComplexMatrix? covariance, string variable, int size, string things, string meaning)
    {
        if (covariance is not null)
        {
            ObservationChecks.RequireHermitian(covariance, variable, size, $"since there are {size} {things}", meaning);
            double[] powers = covariance.RealDiagonal();
            Refuse(variable, powers.Min() < 0 || powers.Max() == 0 ? "is no covariance" : null, $"give {meaning}");
        }
    }

    private static void Refuse(string variable, string? fault, string mend) =>
        _ = fault is null ? 0 : throw new InvalidInputException(variable, $"{variable} {fault}; {mend}.");
}
