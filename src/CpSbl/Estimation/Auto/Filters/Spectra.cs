namespace CpSbl;

/// <summary>Wiener filters whose power spectra, over angle and range are learnt from the data.</summary>
internal sealed class Spectra
{
    // A tile is solved exactly, so limiting its size keeps the time linear in the antennas.
    private const int LargestTile = 512;
    private const int LargestSubarray = 64;

    // No more eigenmodes than this learn a spectrum each; the weaker ones share.
    private const int LoneColumns = 16;

    private readonly bool hasGeometry;
    private readonly (int[] Subcarriers, double MiddleHz)[] bands;
    private readonly Lazy<Aperture> whole;
    private readonly Lazy<Aperture> white;
    private readonly Lazy<Aperture> subarrays;

    public Spectra(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        (AntennaArray? array, IReadOnlyList<double> hz) = (problem.Array, problem.FrequenciesHz);
        hasGeometry = array is not null;
        Aperture Tiled(int most) => new(
            Subaperture.Cut(array!, most, grid.Locations!.Min(atom => atom.RangeMeters), hz.Count > 1),
            cancellationToken);
        whole = new(() => array is null || problem.Combiner is not null || array.Count <= LargestTile
            ? new([Subaperture.Whole(array, problem.Antennas, grid)], cancellationToken)
            : Tiled(LargestTile));
        white = array is null ? whole : new(() => new([Subaperture.Spanning(array.Count)], cancellationToken));
        subarrays = new(() => Tiled(Math.Min(LargestSubarray, problem.Antennas / 4)));

        // Within a band, beam squint moves no path by more than a beam from where it is in the middle.
        double squint = (hz.Max() - hz.Min()) * (array?.ApertureMeters ?? 0) / AntennaArray.LightSpeed;
        int perBand = (int)Math.Ceiling(hz.Count / Math.Max(1, Math.Ceiling(squint / 2)));
        bands = [.. Enumerable.Range(0, hz.Count).OrderBy(s => hz[s]).Chunk(perBand)
            .Select(band => (band, band.Average(s => hz[s])))];
    }

    /// <summary>One spectrum over angle and range, which neighbouring subcarriers share.</summary>
    public CandidateFit OverAngle(UserMeasurement z, ComplexMatrix? combiner, LearningSchedule schedule) =>
        hasGeometry
            ? PerBand(z, (band, hz) => whole.Value.Fit(band, combiner, hz, schedule).Channel)
            : whole.Value.Fit(z, combiner, bands[0].MiddleHz, schedule);

    /// <summary>No spectrum: every antenna, or every atom of a given dictionary, fades on its own.</summary>
    public CandidateFit White(UserMeasurement z, ComplexMatrix? combiner) => combiner is null && hasGeometry
        ? new(Math.Max(0, 1 - (z.NoiseVariance * z.Values.AsSpan().Length / z.Values.SquaredNorm())) * z.Values)
        : white.Value.Fit(z, combiner, AntennaArray.LightSpeed, LearningSchedule.Flat);

    /// <summary>One spectrum for each part of the array, for paths that reach only some antennas.</summary>
    public CandidateFit OverSubarrays(UserMeasurement z) =>
        PerBand(z, (band, hz) => subarrays.Value.Fit(band, null, hz, LearningSchedule.Clustered).Channel);

    /// <summary>One spectrum for all narrowband users, who may see the same scatterers. Antennas x users.</summary>
    public ComplexMatrix OverUsers(ChannelProblem problem) => OfAllUsers(problem, z =>
        whole.Value.Fit(z, problem.Combiner, bands[0].MiddleHz, LearningSchedule.Clustered).Channel);

    /// <summary>One spectrum for each eigenmode of users that fade together, as a terminal's antennas do.</summary>
    public ComplexMatrix OverEigenmodes(ChannelProblem problem) => OfAllUsers(problem, z =>
    {
        ComplexMatrix axes = Eigen.OfGram(SplitMatrix<double>.From(z.Values)).Vectors;
        UserMeasurement modes = z with { Values = z.Values * axes };
        return ColumnByColumn(modes, problem.Combiner, bands[0].MiddleHz, LearningSchedule.Clustered) * axes.Adjoint();
    });

    // Lays the users side by side, each in units of their own noise.
    private static ComplexMatrix OfAllUsers(ChannelProblem problem, Func<UserMeasurement, ComplexMatrix> filter)
    {
        IReadOnlyList<UserMeasurement> users = problem.LeastSquares;
        double[] deviations = [.. users.Select(user => Math.Sqrt(user.NoiseVariance))];
        var z = ComplexMatrix.Create(problem.Outputs, users.Count, (i, k) => users[k].Values[i, 0] / deviations[k]);
        ComplexMatrix fit = filter(new(z, 1));
        return ComplexMatrix.Create(fit.Rows, users.Count, (m, k) => deviations[k] * fit[m, k]);
    }

    // The strongest columns learn a spectrum each, and the others share one with those within a factor of 4 in power.
    private ComplexMatrix ColumnByColumn(
        UserMeasurement z, ComplexMatrix? combiner, double frequencyHz, LearningSchedule schedule)
    {
        (int rows, int columns) = (z.Values.Rows, z.Values.Columns);
        double[] snrs = [.. Enumerable.Range(0, columns)
            .Select(c => (z.Values.ColumnsAt([c]).SquaredNorm() / (rows * z.NoiseVariance)) - 1)];
        double faint = 2 / Math.Sqrt(rows);
        double lone = snrs.OrderDescending().ElementAtOrDefault(LoneColumns);
        int GroupOf(int c) => snrs[c] < faint ? -1 : snrs[c] > lone ? -2 - c : (int)Math.Log(snrs[c] / faint, 4);

        var channel = new ComplexMatrix(combiner?.Columns ?? rows, columns);
        foreach (int[] group in Enumerable.Range(0, columns).GroupBy(GroupOf, (_, group) => group.ToArray()))
        {
            UserMeasurement part = z with { Values = z.Values.ColumnsAt(group) };
            channel.SetColumns(group, whole.Value.Fit(part, combiner, frequencyHz, schedule).Channel);
        }

        return channel;
    }

    private CandidateFit PerBand(UserMeasurement z, Func<UserMeasurement, double, ComplexMatrix> fitBand)
    {
        ComplexMatrix? channel = null;
        foreach ((int[] subcarriers, double middleHz) in bands)
        {
            ComplexMatrix fit = fitBand(z with { Values = z.Values.ColumnsAt(subcarriers) }, middleHz);
            (channel ??= new(fit.Rows, z.Values.Columns)).SetColumns(subcarriers, fit);
        }

        return new(channel!);
    }
}
