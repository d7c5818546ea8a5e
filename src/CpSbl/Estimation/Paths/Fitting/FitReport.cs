namespace CpSbl;

/// <summary>Turns a finished fit into each user's paths, channel and errors.</summary>
internal sealed class FitReport(
    Projection projection, Linearisation fit, double threshold, IReadOnlyList<double> objective, bool converged)
{
    private readonly PathModel model = projection.Model;

    /// <summary>True if each wave that can do without its range has been made plane already.</summary>
    public bool SettledRanges { get; init; }

    private double FreedomPerPath => model.GainsPerPath + (model.Parameters / 2.0);

    /// <summary>
    /// <paramref name="units"/> holds, for each user, the channel amplitude that the sounding calls 1.
    /// </summary>
    public PathFit[] ForUsers(double[] units)
    {
        using var scratch = new Scratch<double>();
        Sounding residual = projection.Sounding.Copy(scratch);
        projection.Subtract(fit, residual);
        double entries = model.Combining.Measured * model.Blocks;
        double fitted = fit.Waves.Length * FreedomPerPath * entries / residual.Entries;
        double[] excess = [.. units.Select((_, k) => UnitNoise.Excess(residual.MatchedEnergy(k), entries, fitted))];

        // Whatever is unexplained blurs the paths as noise does.
        double noise = 1 + excess.Average();
        bool onBlocks = !model.IsCoherent || model.Problem.IsPlain;
        DenseMatrix<double>[] variances = [.. units.Select(
            _ => new DenseMatrix<double>(model.Antennas, onBlocks ? model.Blocks : model.Problem.Wanted.Count))];
        var uncertainty = new Uncertainty(projection, fit, scratch);
        double[] gainVariances = uncertainty.Propagate(onBlocks ? variances : null);
        ComplexMatrix? ofColumns = onBlocks ? null : uncertainty.OfColumns();
        SplitMatrix<double> covariance = uncertainty.Covariance(scratch);
        return [.. units.Select((unit, k) =>
        {
            int[] own = [.. Enumerable.Range(0, fit.Waves.Length).Where(l => fit.Waves[l].User == k)
                .OrderByDescending(fit.Power)];
            ComplexMatrix channel = ofColumns is null
                ? Synthesize(own, unit)
                : unit * Carry(new(model, fit, own, ofColumns, (i, j) => noise * covariance[i, j].Real), variances[k]);
            double missed = UnitNoise.Missed(own.Select(l => fit.Power(l) * model.Combining.Energy * model.Blocks),
                threshold, model.GainsPerPath);
            (double channelNoise, double unexplained) =
                model.Combining.Errors(excess[k] + (missed / entries), own.Length * FreedomPerPath / model.Blocks);
            foreach (ref double variance in variances[k].AsSpan())
            {
                variance = unit * unit * ((channelNoise * variance) + unexplained);
            }

            return new PathFit
            {
                Paths = [.. own.Select(l => Describe(l, unit, noise, gainVariances[l], covariance))],
                Channel = channel,
                DegreesOfFreedom = own.Length * FreedomPerPath,
                ErrorVariance = variances[k],
                Objective = objective,
                Converged = converged,
            };
        })];
    }

    private static ComplexMatrix Carry(PathChannel paths, DenseMatrix<double> variances)
    {
        (ComplexMatrix channel, double[] ofPoint) = paths.Evaluate();
        for (int point = 0; point < ofPoint.Length; point++)
        {
            variances.Column(point).Fill(ofPoint[point]);
        }

        return channel;
    }

    private ComplexMatrix Synthesize(int[] own, double unit)
    {
        using var scratch = new Scratch<double>();
        Wave[] waves = [.. own.Select(l => fit.Waves[l])];
        Span<double> traces = model.Trace(waves, scratch);
        SplitMatrix<double> responses = scratch.Matrix(model.Antennas, own.Length);
        SplitMatrix<double> channel = scratch.Matrix(model.Antennas, model.Blocks);
        channel.Clear();
        for (int s = 0; s < model.Blocks; s++)
        {
            model.Respond(waves, traces, s, responses);
            for (int i = 0; i < own.Length; i++)
            {
                Vectors.AddScaled(unit * fit.Gains[own[i], s / model.BlocksPerGain], responses[i], channel[s]);
            }
        }

        return channel.ToMatrix();
    }

    private PropagationPath Describe(
        int l, double unit, double noise, double gainVariance, SplitMatrix<double> covariance)
    {
        (Wave wave, Wavefronts fronts, int first) = (fit.Waves[l], model.Fronts, l * model.Parameters);
        double Covariance(int i, int j) => noise * covariance[first + i, first + j].Real;

        double along = Math.Sqrt(Covariance(0, 0)), shared = fronts.Angles > 1 ? Covariance(1, 0) / along : 0;
        double across = fronts.Angles > 1 ? Math.Sqrt(Math.Max(0, Covariance(1, 1) - (shared * shared))) : 0;
        (double azimuthError, double elevationError) = fronts.AngleErrors(wave, along, shared, across);
        double curvatureError = Math.Sqrt(Covariance(fronts.Angles, fronts.Angles));
        bool near = wave.InverseRange > (SettledRanges ? 0 : Uncertainty.RangeSignificance * curvatureError);
        SourceLocation source = fronts.Locate(near ? wave : wave with { InverseRange = 0 });
        Complex[] gains = [.. model.Problem.Wanted.FrequenciesHz.Select((frequency, s) => unit
            * fit.Gains[l, model.IsCoherent ? 0 : s]
            * Phasor.OfTurns(wave.Turns(model.OffsetOf(frequency), model.TimeOf(0))))];
        return new(0, source, gains)
        {
            GainError = unit * Math.Sqrt(noise * gainVariance),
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
