using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>An observation of a scenario as the variables that <c>estimate</c> reads. H is never among them.</summary>
internal static class TrialVariables
{
    public static List<NamedArray> Of(Scenario scenario, PilotObservation told, BatchAxes side)
    {
        AntennaArray array = scenario.Array;
        bool hasCarrier = scenario.Settings.IsDrawn || scenario.Settings.Has(ScenarioKeys.CarrierHz);
        bool isLine = array.Layout.Dimensions == 1 && !ArrayGeometry.NeedsPositions(scenario.Settings);
        bool isPattern = scenario.Settings.HasPilotPattern;
        double spacing = scenario.Settings.Number(ScenarioKeys.SpacingM) ?? array.WavelengthMeters / 2;
        return Named(
            (Role.Received, BySubcarrier(told.Received)),
            (Role.Pilots, isPattern ? BySubcarrier(told.PilotsBySubcarrier) : Matrix(told.Pilots)),
            (Role.Combiner, Matrix(told.Combiner)),
            (Role.NoiseVariance, Scalar(told.NoiseVariance)),
            (Role.NoiseCovariance, Matrix(told.NoiseCovariance)),
            (Role.Carrier, Scalar(hasCarrier ? array.CarrierHz : null)),
            (Role.Spacing, Scalar(hasCarrier && isLine ? spacing : null)),
            (Role.Positions, Points(isLine ? null : array.Positions)),
            (Role.UserPositions, Points(told.UserPositionsMeters)),
            (Role.MinRange, Scalar(scenario.MinRangeMeters)),
            (Role.Frequencies, Vector(told.FrequenciesHz)),
            (Role.Times, Vector(told.TimesSeconds)));

        NumericArray? BySubcarrier(IReadOnlyList<ComplexMatrix> matrices) => told.FrequenciesHz is null
            ? Matrix(matrices[0])
            : NumericArray.FromComplex(Stack(matrices), matrices.Count, matrices[0].Rows, matrices[0].Columns)
                .FromLeading(side, rank: 2);
    }

    /// <summary>Where a scenario's channels are sampled, for one who draws them.</summary>
    public static List<NamedArray> OfGrid(Scenario scenario) => Named(
        (Role.Carrier, Scalar(scenario.Array.CarrierHz)),
        (Role.Positions, Points(scenario.Array.Positions)),
        (Role.UserPositions, Points(scenario.Terminal?.Array.Positions)),
        (Role.Frequencies, Vector(scenario.FrequenciesHz)),
        (Role.Times, Vector(scenario.Grid.TimesSeconds)));

    /// <summary>The matrices one after another, each row by row.</summary>
    public static Complex[] Stack(IReadOnlyList<ComplexMatrix> matrices)
    {
        int size = matrices[0].AsSpan().Length;
        var stack = new Complex[size * matrices.Count];
        for (int i = 0; i < matrices.Count; i++)
        {
            matrices[i].Transpose().AsSpan().CopyTo(stack.AsSpan(i * size));
        }

        return stack;
    }

    private static List<NamedArray> Named(params (Role Role, NumericArray? Array)[] variables) =>
        [.. from each in variables where each.Array is not null select new NamedArray(each.Role.Name, each.Array)];

    private static NumericArray? Scalar(double? value) => value is { } number ? NumericArray.FromReal([number]) : null;

    private static NumericArray? Vector(IReadOnlyList<double>? values) =>
        values is null ? null : NumericArray.FromReal([.. values], values.Count);

    private static NumericArray? Points(IReadOnlyList<Point3>? points) => points is null
        ? null
        : NumericArray.FromReal([.. points.SelectMany(p => new[] { p.X, p.Y, p.Z })], points.Count, 3);

    private static NumericArray? Matrix(ComplexMatrix? matrix) =>
        matrix is null ? null : NumericArray.FromComplex(matrix.Transpose().AsSpan(), matrix.Rows, matrix.Columns);
}
