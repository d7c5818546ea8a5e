namespace CpSbl.Files;

/// <summary>A matrix's entries, column after column; a complex one's real and imaginary parts in turn.</summary>
internal delegate ReadOnlySpan<double> MatrixParts(int index);

/// <summary>One array of the output, as one item has it. It borrows the estimate's matrices.</summary>
/// <param name="Name">Its name in the output.</param>
/// <param name="Rows">The rows of one matrix. A vector is a column, and a number 1 x 1.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="Matrix">The only matrix, or that of each subcarrier, or of each time on each subcarrier.</param>
internal sealed record OutputField(string Name, int Rows, int Columns, MatrixParts Matrix)
{
    /// <summary>
    /// Counts up when an array changes its meaning, shape or name; new arrays may appear without that.
    /// </summary>
    public const int FormatVersion = 1;

    public const string Channel = "H_hat";

    /// <summary>The axes of one matrix in the output: 0, 1 or 2.</summary>
    public int Rank { get; init; } = 2;

    public bool IsPerSubcarrier { get; init; }

    public bool IsPerTime { get; init; }

    public bool IsComplex { get; init; }

    public ElementType Type { get; init; } = ElementType.Float64;

    /// <summary>What fills an item that has fewer rows than the largest.</summary>
    public double Padding { get; init; } = double.NaN;

    /// <summary>All that an estimate knows, under the names of the output.</summary>
    public static IEnumerable<OutputField> Of(ChannelEstimate estimate, Shapes shapes)
    {
        yield return Complexes(Channel, estimate.Channels) with { IsPerTime = true };
        yield return Reals("H_var", estimate.ErrorVariances) with { IsPerSubcarrier = true, IsPerTime = true };
        yield return Number("noise_var", estimate.NoiseVariance);
        yield return Number("iterations", estimate.Iterations) with { Type = ElementType.Signed(8) };
        yield return Number("converged", estimate.Converged ? 1 : 0) with { Type = ElementType.Boolean };
        yield return Vector("objective", estimate.Objective);
        foreach (AntennaFault kind in Enum.GetValues<AntennaFault>())
        {
            yield return Mask(
                $"{kind.ToString().ToLowerInvariant()}_antennas",
                shapes.Antennas,
                estimate.LeftOut.FaultyAntennas.Where(each => each.Value == kind).Select(each => each.Key));
        }

        foreach (OutputField field in OfGrid(estimate, shapes.Batch.Subcarriers)
            .Concat(OfAtoms(estimate)).Concat(OfPaths(estimate, hasTerminal: shapes[Role.UserPositions] is not null)))
        {
            yield return field;
        }

        foreach ((string name, IReadOnlyList<double> ofUser) in estimate.CandidateWeights?.AsEnumerable() ?? [])
        {
            string legal = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
            yield return Vector($"candidate_weights.{legal}", ofUser) with { Padding = 0 };
        }
    }

    private static IEnumerable<OutputField> OfGrid(ChannelEstimate estimate, int? subcarriers)
    {
        if (estimate.FrequenciesHz is { } frequencies)
        {
            yield return Vector(Role.Frequencies.Name, frequencies);
        }

        if (estimate.TimesSeconds is { } times)
        {
            yield return Vector(Role.Times.Name, times);
        }

        if (subcarriers is { } count)
        {
            yield return Mask("junk_subcarriers", count, estimate.LeftOut.JunkSubcarriers);
        }
    }

    // A mask indexes alike whether a language counts from 0 or from 1.
    private static OutputField Mask(string name, int count, IEnumerable<int> members)
    {
        HashSet<int> marked = [.. members];
        return Vector(name, Enumerable.Range(0, count).Select(i => marked.Contains(i) ? 1.0 : 0))
            with
        { Type = ElementType.Boolean };
    }

    private static IEnumerable<OutputField> OfAtoms(ChannelEstimate estimate)
    {
        if (estimate.Coefficients is { } coefficients)
        {
            yield return Complexes("U_hat", coefficients) with { Padding = 0 };
        }

        if (estimate.Weights is { } weights)
        {
            yield return Reals("weights", [weights]) with { Padding = 0 };
        }

        if (estimate.Atoms is { } atoms)
        {
            yield return Vector("atom_azimuth_rad", atoms.Select(atom => atom.AzimuthRadians));
            yield return Vector("atom_elevation_rad", atoms.Select(atom => atom.ElevationRadians));
            yield return Vector("atom_range_m", atoms.Select(atom => atom.RangeMeters));
        }
    }

    // Paths x users, strongest first.
    private static OutputField[] OfPaths(ChannelEstimate estimate, bool hasTerminal)
    {
        if (estimate.Paths is not { } all)
        {
            return [];
        }

        int users = estimate.Channel.Columns;
        PropagationPath[][] ofUser =
            [.. Enumerable.Range(0, users).Select(k => all.Where(path => path.User == k).ToArray())];
        int most = Math.Max(1, ofUser.Max(paths => paths.Length));
        return
        [
            Vector("path_count", ofUser.Select(paths => (double)paths.Length))
                with { Type = ElementType.Signed(8), Padding = 0 },
            Real("path_azimuth_rad", path => path.Source.AzimuthRadians),
            Real("path_elevation_rad", path => path.Source.ElevationRadians),
            Real("path_range_m", path => path.Source.RangeMeters),
            Real("path_x_m", path => path.PositionMeters?.X ?? double.NaN),
            Real("path_y_m", path => path.PositionMeters?.Y ?? double.NaN),
            Real("path_z_m", path => path.PositionMeters?.Z ?? double.NaN),
            Real("path_position_std_m", path => path.PositionMeters is null ? double.NaN : path.PositionErrorMeters),
            Real("path_delay_s", path => path.DelaySeconds),
            .. estimate.TimesSeconds is null ? [] : new[] { Real("path_doppler_hz", path => path.DopplerHz) },
            .. !hasTerminal ? [] : new[]
            {
                Real("path_departure_azimuth_rad", path => path.Departure?.AzimuthRadians ?? double.NaN),
                Real("path_departure_elevation_rad", path => path.Departure?.ElevationRadians ?? double.NaN),
            },
            Real("path_visible_from_m", path => path.Visible.FromMeters),
            Real("path_visible_to_m", path => path.Visible.ToMeters),
            Real("path_squints", path => path.Squints ? 1 : 0),
            Real("path_fades", path => path.Fades ? 1 : 0),
            Real("path_azimuth_std_rad", path => path.AzimuthErrorRadians),
            Real("path_elevation_std_rad", path => path.ElevationErrorRadians),
            Real("path_range_std_m", path => path.RangeErrorMeters),
            Real("path_gain_std", path => path.GainError),
            Gains("path_gain", path => path.Gains),
            .. Enumerable.Range(0, all.Select(path => path.GainsByPart.Count).DefaultIfEmpty().Max()).Select(part =>
                Gains($"path_gain_by_part.part_{part + 1}", path => path.GainsByPart.ElementAtOrDefault(part)
                    ?? path.Gains)),
        ];

        OutputField Real(string name, Func<PropagationPath, double> value) => Reals(
            name,
            [DenseMatrix<double>.Of(most, users, (l, k) => l < ofUser[k].Length ? value(ofUser[k][l]) : double.NaN)]);

        OutputField Gains(string name, Func<PropagationPath, IReadOnlyList<Complex>> gains) =>
            new(name, most, users, s =>
            ComplexMatrix.Create(most, users, (l, k) => l < ofUser[k].Length ? gains(ofUser[k][l])[s] : double.NaN)
                .Parts)
            {
                IsPerSubcarrier = true,
                IsComplex = true,
            };
    }

    private static OutputField Complexes(string name, IReadOnlyList<ComplexMatrix> matrices) =>
        new(name, matrices[0].Rows, matrices[0].Columns, index => matrices[index].Parts)
        {
            IsPerSubcarrier = true,
            IsComplex = true,
        };

    private static OutputField Reals(string name, IReadOnlyList<DenseMatrix<double>> matrices) =>
        new(name, matrices[0].Rows, matrices[0].Columns, index => matrices[index].AsSpan());

    private static OutputField Number(string name, double value) => Vector(name, [value]) with { Rank = 0 };

    private static OutputField Vector(string name, IEnumerable<double> values)
    {
        double[] entries = [.. values];
        return new(name, entries.Length, 1, _ => entries) { Rank = 1 };
    }
}
