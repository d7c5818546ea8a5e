using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>A scenario's trials as the variables that <c>estimate</c> reads. All trials share one P and W.</summary>
internal static class SimulatedData
{
    /// <summary>Without <paramref name="trials"/> there is one trial, and no axis for it.</summary>
    public static IReadOnlyList<NamedArray> Draw(
        Scenario scenario, long seed, int? trials, BatchAxes side, Action<double> finished)
    {
        int count = trials ?? 1, tones = scenario.Tones.Count, times = scenario.Grid.Times;
        var received = NumericArray.Zeros(isComplex: true, count, tones, scenario.Outputs, scenario.PilotLength);
        var channels = NumericArray.Zeros(isComplex: true, count, tones, times, scenario.Array.Count, scenario.Users);
        Trial first = scenario.Draw(seed, 0);
        for (int t = 0; t < count; t++)
        {
            Trial trial = t == 0 ? first : scenario.Draw(seed, t, fixedReceiver: true);
            for (int s = 0; s < tones; s++)
            {
                received.Slice(0, t).Slice(0, s).Set(trial.Observation.Received[s].Transpose().AsSpan());
                channels.Slice(0, t).Slice(0, s).Set(Stack(trial.Channels.Skip(s * times).Take(times)));
            }

            finished((t + 1.0) / count);
        }

        PilotObservation told = first.Observation;
        AntennaArray array = scenario.Array;
        bool hasCarrier = scenario.Settings.IsDrawn || scenario.Settings.Has(ScenarioKeys.CarrierHz);
        bool isLine = array.Layout.Dimensions == 1 && !scenario.Settings.Has(ScenarioKeys.Positions);
        (Role Role, NumericArray? Array)[] variables =
        [
            (Role.Received, Arrange(received)),
            (Role.Pilots, scenario.Settings.HasPilotPattern && told.FrequenciesHz is not null
                ? NumericArray.FromComplex(Stack(told.PilotsBySubcarrier), tones, scenario.Users, scenario.PilotLength)
                    .FromLeading(side, rank: 2)
                : Matrix(told.Pilots)),
            (Role.Truth, Arrange(told.TimesSeconds is null ? channels.Slice(2, 0) : channels)),
            (Role.Combiner, Matrix(told.Combiner)),
            (Role.NoiseVariance, Scalar(told.NoiseVariance)),
            (Role.NoiseCovariance, Matrix(told.NoiseCovariance)),
            (Role.Carrier, Scalar(hasCarrier ? array.CarrierHz : null)),
            (Role.Spacing, Scalar(hasCarrier && isLine ? Spacing(scenario) : null)),
            (Role.Positions, Points(isLine ? null : array.Positions)),
            (Role.UserPositions, Points(told.UserPositionsMeters)),
            (Role.MinRange, Scalar(scenario.MinRangeMeters)),
            (Role.Frequencies, Vector(told.FrequenciesHz)),
            (Role.Times, Vector(told.TimesSeconds)),
        ];
        return [.. from variable in variables where variable.Array is not null
                   select new NamedArray(variable.Role.Name, variable.Array)];

        NumericArray Arrange(NumericArray batch)
        {
            batch = scenario.FrequenciesHz is null ? batch.Slice(1, 0) : batch;
            batch = trials is null ? batch.Slice(0, 0) : batch;
            return batch.FromLeading(side, rank: 2);
        }
    }

    private static double Spacing(Scenario scenario) =>
        scenario.Settings.Number(ScenarioKeys.SpacingM) ?? scenario.Array.WavelengthMeters / 2;

    private static NumericArray? Scalar(double? value) => value is { } number ? NumericArray.FromReal([number]) : null;

    private static NumericArray? Vector(IReadOnlyList<double>? values) =>
        values is null ? null : NumericArray.FromReal([.. values], values.Count);

    private static NumericArray? Points(IReadOnlyList<Point3>? points) => points is null
        ? null
        : NumericArray.FromReal([.. points.SelectMany(p => new[] { p.X, p.Y, p.Z })], points.Count, 3);

    // The matrices one after another, each row by row.
    private static Complex[] Stack(IEnumerable<ComplexMatrix> matrices) =>
        [.. matrices.SelectMany(matrix => matrix.Transpose().AsSpan().ToArray())];

    private static NumericArray? Matrix(ComplexMatrix? matrix) =>
        matrix is null ? null : NumericArray.FromComplex(matrix.Transpose().AsSpan(), matrix.Rows, matrix.Columns);
}
