namespace CpSbl.Files;

/// <summary>One array of the output, as one item has it.</summary>
/// <param name="Name">Its name in the output.</param>
/// <param name="Matrices">One matrix, or one for each subcarrier. A vector is a column, and a number 1 x 1.</param>
/// <param name="Rank">The axes of one matrix in the output: 0, 1 or 2.</param>
internal sealed record OutputField(string Name, IReadOnlyList<ComplexMatrix> Matrices, int Rank = 2)
{
    /// <summary>
    /// Counts up when an array changes its meaning, shape or name; new arrays may appear without that.
    /// </summary>
    public const int FormatVersion = 1;

    public const string Channel = "H_hat";

    public bool IsPerSubcarrier { get; init; }

    public bool IsComplex { get; init; }

    public ElementType Type { get; init; } = ElementType.Float64;

    /// <summary>What fills an item that has fewer rows than the largest.</summary>
    public double Padding { get; init; } = double.NaN;

    /// <summary>All that an estimate knows, under the names of the output.</summary>
    public static IEnumerable<OutputField> Of(ChannelEstimate estimate)
    {
        yield return new(Channel, estimate.Channels) { IsPerSubcarrier = true, IsComplex = true };
        yield return new("H_var", [.. estimate.ErrorVariances.Select(Widen)]) { IsPerSubcarrier = true };
        yield return Number("noise_var", estimate.NoiseVariance);
        yield return Number("iterations", estimate.Iterations) with { Type = ElementType.Signed(8) };
        yield return Number("converged", estimate.Converged ? 1 : 0) with { Type = ElementType.Boolean };
        yield return Vector("objective", estimate.Objective, value => value);
        if (estimate.Coefficients is { } coefficients)
        {
            yield return new("U_hat", coefficients) { IsPerSubcarrier = true, IsComplex = true, Padding = 0 };
        }

        if (estimate.Weights is { } weights)
        {
            yield return new("weights", [Widen(weights)]) { Padding = 0 };
        }

        if (estimate.Atoms is { } atoms)
        {
            yield return Vector("atom_azimuth_rad", atoms, atom => atom.AzimuthRadians);
            yield return Vector("atom_elevation_rad", atoms, atom => atom.ElevationRadians);
            yield return Vector("atom_range_m", atoms, atom => atom.RangeMeters);
        }

        foreach (OutputField field in estimate.Paths is null ? [] : OfPaths(estimate))
        {
            yield return field;
        }

        foreach ((string name, IReadOnlyList<double> ofUser) in estimate.CandidateWeights?.AsEnumerable() ?? [])
        {
            string legal = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
            yield return Vector($"candidate_weights.{legal}", ofUser, weight => weight) with { Padding = 0 };
        }
    }

    // Paths x users, strongest first.
    private static OutputField[] OfPaths(ChannelEstimate estimate)
    {
        PropagationPath[][] ofUser = [.. Enumerable.Range(0, estimate.Channel.Columns)
            .Select(k => estimate.Paths!.Where(path => path.User == k).ToArray())];
        int most = Math.Max(1, ofUser.Max(paths => paths.Length));
        return
        [
            Vector("path_count", ofUser, paths => paths.Length) with { Type = ElementType.Signed(8), Padding = 0 },
            Real("path_azimuth_rad", path => path.Source.AzimuthRadians),
            Real("path_elevation_rad", path => path.Source.ElevationRadians),
            Real("path_range_m", path => path.Source.RangeMeters),
            Real("path_delay_s", path => path.DelaySeconds),
            Real("path_azimuth_std_rad", path => path.AzimuthErrorRadians),
            Real("path_elevation_std_rad", path => path.ElevationErrorRadians),
            Real("path_range_std_m", path => path.RangeErrorMeters),
            Real("path_gain_std", path => path.GainError),
            new("path_gain", [.. estimate.Channels.Select((_, s) => Table(path => path.Gains[s]))])
            {
                IsPerSubcarrier = true,
                IsComplex = true,
            },
        ];

        OutputField Real(string name, Func<PropagationPath, double> value) => new(name, [Table(path => value(path))]);

        ComplexMatrix Table(Func<PropagationPath, Complex> value) =>
            ComplexMatrix.Create(
                most, ofUser.Length, (l, k) => l < ofUser[k].Length ? value(ofUser[k][l]) : double.NaN);
    }

    private static OutputField Number(string name, double value) =>
        new(name, [ComplexMatrix.Create(1, 1, (_, _) => value)], 0);

    private static OutputField Vector<T>(string name, IReadOnlyList<T> items, Func<T, double> value) =>
        new(name, [ComplexMatrix.Create(items.Count, 1, (i, _) => value(items[i]))], 1);

    private static ComplexMatrix Widen(DenseMatrix<double> matrix) =>
        ComplexMatrix.Create(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);
}
