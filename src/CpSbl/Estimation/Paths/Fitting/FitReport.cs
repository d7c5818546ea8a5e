using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Paths;

/// <summary>Turns a finished fit into each user's paths, channel and errors.</summary>
internal sealed class FitReport(
    Projection projection, Linearisation fit, double threshold, IReadOnlyList<double> objective, bool converged)
{
    // With a gain on each panel, a path near the threshold may be pieced together from unrelated peaks. The errors on
    // uncalibrated panels are those of a threshold about this much higher.
    private const double PiecedTogether = 1.5;

    private readonly PathModel model = projection.Model;

    /// <summary>True if each wave that can do without its range has been made plane already.</summary>
    public bool SettledRanges { get; init; }

    private double FreedomPerPath => model.GainsPerPath + (model.Parameters / 2.0);

    /// <summary>
    /// <paramref name="units"/> holds, for each user, the channel amplitude that the measurement calls 1.
    /// </summary>
    public PathFit[] ForUsers(double[] units)
    {
        using var scratch = new Scratch<double>();
        ScaledMeasurements residual = projection.Measured.Copy(scratch);
        projection.Subtract(fit, residual);
        double entries = model.Combining.Measured * model.Blocks;
        double fitted = fit.Waves.Length * FreedomPerPath * entries / residual.Entries;
        double[] excess = [.. units.Select((_, k) => UnitNoise.Excess(residual.MatchedEnergy(k), entries, fitted))];

        // Whatever is unexplained blurs the paths as noise does.
        double noise = 1 + excess.Average();
        int[][] pathsOf = [.. units.Select((_, k) => Enumerable.Range(0, fit.Waves.Length)
            .Where(l => fit.Waves[l].User == k).OrderByDescending(fit.Power).ToArray())];
        SplitMatrix<double> covariance = new Uncertainty(projection, fit, scratch).Covariance(scratch);
        var channels = new FittedChannels(projection, fit, pathsOf, (i, j) => noise * covariance[i, j].Real);
        return [.. units.Select((unit, k) =>
        {
            int[] own = pathsOf[k];
            double missed = UnitNoise.Missed(own.Select(l => fit.Power(l) * model.Combining.Energy * model.Blocks),
                threshold * (model.Groups.Length > model.Problem.Array!.Ports ? PiecedTogether : 1),
                model.GainsPerPath);
            (double channelNoise, double unexplained) =
                model.Combining.Errors(excess[k] + (missed / entries), own.Length * FreedomPerPath / model.Blocks);
            foreach (ref double variance in channels.Variances[k].AsSpan())
            {
                variance = unit * unit * ((channelNoise * variance) + unexplained);
            }

            return new PathFit
            {
                Paths = [.. own.Select(l => Describe(l, unit, noise, channels.GainVariances[l], covariance))],
                Channel = unit * channels.Channels[k],
                DegreesOfFreedom = own.Length * FreedomPerPath,
                ErrorVariance = channels.Variances[k],
                Objective = objective,
                Converged = converged,
                LeavesLittle =
                    converged && Math.Max(0, residual.MatchedEnergy(k) - entries + fitted - Math.Sqrt(entries)) + missed
                    < own.Length * (1 + (model.Parameters / 2.0)) / 2,
            };
        })];
    }

    private PropagationPath Describe(
        int l, double unit, double noise, double gainVariance, SplitMatrix<double> covariance)
    {
        (Wave wave, Wavefronts fronts, int first) = (fit.Waves[l], model.Fronts, l * model.Parameters);
        double Covariance(int i, int j) => noise * covariance[first + i, first + j].Real;

        double along = Math.Sqrt(Covariance(0, 0)), shared = fronts.Angles > 1 ? Covariance(1, 0) / along : 0;
        double across = fronts.Angles > 1 ? Math.Sqrt(Math.Max(0, Covariance(1, 1) - (shared * shared))) : 0;
        (double azimuthError, double elevationError) = fronts.AngleErrors(
            wave, double.Hypot(along, wave.LobeSpread.Along), shared, double.Hypot(across, wave.LobeSpread.Across));
        double curvatureError =
            double.Hypot(Math.Sqrt(Covariance(fronts.Angles, fronts.Angles)), wave.LobeSpread.InverseRange);
        bool near = wave.InverseRange > (SettledRanges ? 0 : Uncertainty.RangeSignificance * curvatureError);
        SourceLocation source = fronts.Locate(near ? wave : wave with { InverseRange = 0 });
        double[] sizes = [.. model.Groups.Select(own => unit * own.CentreAmplitude(wave))];
        Complex[][] gains =
            [.. model.Groups.Select((own, g) => model.Problem.Wanted.FrequenciesHz.Select((frequency, s) =>
            sizes[g] * fit.Gains[l, (g * own.GainsPerPath) + (model.IsCoherent ? 0 : s)]
            * Phasor.OfTurns(wave.Turns(model.OffsetOf(frequency), model.TimeOf(0)))).ToArray())];
        IReadOnlyList<ArrayPart> parts = model.Problem.Array!.Parts;
        int GroupOf(ArrayPart part) =>
            Math.Max(0, Array.FindIndex(model.Grouping ?? [], each => each.Parts.Contains(part)));
        return new(0, source, gains[0])
        {
            GainsByPart = parts.Count == 1 ? [] : [.. parts.Select(part => gains[GroupOf(part)])],
            GainError = sizes[0] * Math.Sqrt(noise * gainVariance),
            DelaySeconds = model.HasDelays ? wave.Delay / model.CarrierHz : double.NaN,
            DopplerHz = model.HasShifts ? wave.Shift / model.SpanSeconds : double.NaN,
            Squints = model.Effects.Squints,
            Fades = model.Effects.Fades,
            AzimuthErrorRadians = azimuthError,
            ElevationErrorRadians = elevationError,
            RangeErrorMeters = near ? source.RangeMeters * curvatureError / wave.InverseRange : double.PositiveInfinity,
        };
    }
}
