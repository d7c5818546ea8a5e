namespace CpSbl;

/// <summary>Turns a finished fit into each user's paths, channel and errors.</summary>
internal sealed class FitReport(
    Projection projection, Linearisation fit, double threshold, IReadOnlyList<double> objective, bool converged)
{
    // A range is reported when the curvature is this many standard errors above zero.
    private const double RangeSignificance = 2;

    private readonly PathModel model = projection.Model;

    private double FreedomPerPath => model.GainsPerPath + (model.Parameters / 2.0);

    /// <summary>
    /// <paramref name="units"/> holds, for each user, the channel amplitude that the sounding calls 1.
    /// </summary>
    public PathFit[] ForUsers(double[] units)
    {
        using var scratch = new Scratch<double>();
        Sounding residual = projection.Sounding.Copy(scratch);
        projection.Subtract(fit, residual);
        double entries = (double)model.Outputs * model.Subcarriers;
        double fitted = fit.Waves.Length * FreedomPerPath * entries / residual.Entries;
        double[] excess =
            [.. residual.Matched.Select(left => UnitNoise.Excess(Sounding.EnergyOf(left), entries, fitted))];

        // Whatever is unexplained blurs the paths as noise does.
        double noise = 1 + excess.Average();
        DenseMatrix<double>[] variances =
            [.. units.Select(_ => new DenseMatrix<double>(model.Antennas, model.Subcarriers))];
        var uncertainty = new Uncertainty(projection, fit, scratch);
        double[] gainVariances = uncertainty.Propagate(variances);
        SplitMatrix<double> covariance = uncertainty.Covariance(scratch);
        return [.. units.Select((unit, k) =>
        {
            int[] own = [.. Enumerable.Range(0, fit.Waves.Length).Where(l => fit.Waves[l].User == k)
                .OrderByDescending(fit.Power)];
            double missed = UnitNoise.Missed(own.Select(l => fit.Power(l) * model.Combining.Energy * model.Subcarriers),
                threshold, model.GainsPerPath);
            (double channelNoise, double unexplained) =
                model.Combining.Errors(excess[k] + (missed / entries), own.Length * FreedomPerPath / model.Subcarriers);
            foreach (ref double variance in variances[k].AsSpan())
            {
                variance = unit * unit * ((channelNoise * variance) + unexplained);
            }

            return new PathFit
            {
                Paths = [.. own.Select(l => Describe(l, unit, noise, gainVariances[l], covariance))],
                Channel = Synthesize(own, unit),
                DegreesOfFreedom = own.Length * FreedomPerPath,
                ErrorVariance = variances[k],
                Objective = objective,
                Converged = converged,
            };
        })];
    }

    private ComplexMatrix Synthesize(int[] own, double unit)
    {
        using var scratch = new Scratch<double>();
        Wave[] waves = [.. own.Select(l => fit.Waves[l])];
        Span<double> traces = model.Trace(waves, scratch);
        SplitMatrix<double> responses = scratch.Matrix(model.Antennas, own.Length);
        SplitMatrix<double> channel = scratch.Matrix(model.Antennas, model.Subcarriers);
        channel.Clear();
        for (int s = 0; s < model.Subcarriers; s++)
        {
            model.Respond(waves, traces, s, responses);
            for (int i = 0; i < own.Length; i++)
            {
                Vectors.AddScaled(unit * fit.Gains[own[i], s / model.SubcarriersPerGain], responses[i], channel[s]);
            }
        }

        return channel.ToMatrix();
    }

    private PropagationPath Describe(
        int l, double unit, double noise, double gainVariance, SplitMatrix<double> covariance)
    {
        (Wave wave, Wavefronts fronts, int first) = (fit.Waves[l], model.Fronts, l * model.Parameters);
        double Covariance(int i, int j) => noise * covariance[first + i, first + j].Real;

        // Angles are far from linear in the cosines near endfire, so the errors come from steps of one deviation.
        double along = Math.Sqrt(Covariance(0, 0)), shared = fronts.Angles > 1 ? Covariance(1, 0) / along : 0;
        double across = fronts.Angles > 1 ? Math.Sqrt(Math.Max(0, Covariance(1, 1) - (shared * shared))) : 0;
        (double Azimuth, double Elevation) major = Turn(wave, along, shared), minor = Turn(wave, 0, across);

        double curvatureError = Math.Sqrt(Covariance(fronts.Angles, fronts.Angles));
        bool near = wave.InverseRange > RangeSignificance * curvatureError;
        SourceLocation source = fronts.Locate(near ? wave : wave with { InverseRange = 0 });
        Complex[] gains = [.. Enumerable.Range(0, model.Subcarriers).Select(s =>
            unit * fit.Gains[l, s / model.SubcarriersPerGain] * Phasor.OfTurns(-model.Offset(s) * wave.Delay))];
        return new(0, source, gains)
        {
            GainError = unit * Math.Sqrt(noise * gainVariance),
            DelaySeconds = model.HasDelays ? wave.Delay / model.CarrierHz : double.NaN,
            AzimuthErrorRadians = double.Hypot(major.Azimuth, minor.Azimuth),
            ElevationErrorRadians = fronts.Angles > 1 ? double.Hypot(major.Elevation, minor.Elevation) : 0,
            RangeErrorMeters = near ? source.RangeMeters * curvatureError / wave.InverseRange : double.PositiveInfinity,
        };
    }

    // Half of the change in the angles between a step back and a step forward in the direction cosines.
    private (double Azimuth, double Elevation) Turn(Wave wave, double first, double second)
    {
        SourceLocation back = model.Fronts.Locate(model.Fronts.Move(wave, [-first, -second, 0]));
        SourceLocation forth = model.Fronts.Locate(model.Fronts.Move(wave, [first, second, 0]));
        return (Math.IEEERemainder(forth.AzimuthRadians - back.AzimuthRadians, Math.Tau) / 2,
            (forth.ElevationRadians - back.ElevationRadians) / 2);
    }
}
