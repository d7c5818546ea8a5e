namespace CpSbl;

/// <summary>Wiener filters whose power spectra, over angle and range or over delay, are learnt from the data.</summary>
internal sealed class Spectra
{
    // A tile is solved exactly, so limiting its size keeps the time linear in antennas and in subcarriers.
    private const int LargestTile = 512;
    private const int LargestSubBand = 128;

    // No more delay taps or eigenmodes than this learn a spectrum each; the weaker ones share.
    private const int LoneColumns = 16;

    private readonly IReadOnlyList<double> frequenciesHz;
    private readonly int[][] bands;
    private readonly Lazy<Aperture> whole;
    private readonly Lazy<Aperture> parts;
    private readonly Lazy<Aperture> delays;
    private readonly CancellationToken cancellationToken;

    public Spectra(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        (frequenciesHz, this.cancellationToken) = (problem.FrequenciesHz, cancellationToken);
        AntennaArray? array = problem.Array;
        Aperture Tiled(int most) => new(
            array!.Layout.Positions, array.CarrierHz, most, grid.Locations!.Min(atom => atom.RangeMeters), problem.Subcarriers > 1);
        whole = new(() => array is null || problem.Combiner is not null || array.Count <= LargestTile
            ? new(array, problem.Antennas, grid)
            : Tiled(LargestTile));
        parts = new(() => Tiled(Math.Min(64, problem.Antennas / 4)));
        delays = new(() => new(AsLine(frequenciesHz), AntennaArray.LightSpeed, LargestSubBand, double.PositiveInfinity, false));

        // Within a band, beam squint moves no path by more than a beam from where it is in the middle.
        double squint = (frequenciesHz.Max() - frequenciesHz.Min()) * (array?.ApertureMeters ?? 0) / AntennaArray.LightSpeed;
        int perBand = (int)Math.Ceiling(problem.Subcarriers / Math.Max(1, Math.Ceiling(squint / 2)));
        bands = [.. Enumerable.Range(0, problem.Subcarriers).OrderBy(s => frequenciesHz[s]).Chunk(perBand)];
    }

    /// <summary>One spectrum over angle and range, which neighbouring subcarriers share.</summary>
    public CandidateFit OverAngle(UserMeasurement z, ComplexMatrix? combiner, LearningSchedule schedule) =>
        whole.Value.HasNoGeometry
            ? whole.Value.Fit(z, combiner, frequenciesHz[0], schedule, cancellationToken)
            : PerBand(z, (band, hz) => whole.Value.Fit(band, combiner, hz, schedule, cancellationToken).Channel);

    /// <summary>One spectrum for all narrowband users, who may see the same scatterers. Antennas x users.</summary>
    public ComplexMatrix OverUsers(ChannelProblem problem) => OfAllUsers(problem, z =>
        whole.Value.Fit(z, problem.Combiner, frequenciesHz[0], LearningSchedule.Clustered, cancellationToken).Channel);

    /// <summary>One spectrum for each principal component of users that fade together, as one terminal's antennas do.</summary>
    public ComplexMatrix OverEigenmodes(ChannelProblem problem) => OfAllUsers(problem, z =>
    {
        ComplexMatrix modes = PrincipalComponents.Axes(z.Values);
        return ColumnByColumn(z with { Values = z.Values * modes }, problem.Combiner, frequenciesHz[0], LearningSchedule.Clustered)
            * modes.Adjoint();
    });

    /// <summary>One spectrum for each part of the array, for paths that reach only some antennas.</summary>
    public CandidateFit OverSubarrays(UserMeasurement z) =>
        PerBand(z, (band, hz) => parts.Value.Fit(band, null, hz, LearningSchedule.Clustered, cancellationToken).Channel);

    /// <summary>One spectrum over delay, which all antennas share. It needs no calibration.</summary>
    public CandidateFit OverDelay(UserMeasurement z) => new(delays.Value.Fit(
        z with { Values = z.Values.Transpose() }, null, AntennaArray.LightSpeed, LearningSchedule.Delays, cancellationToken).Channel.Transpose());

    /// <summary>One spectrum over angle and range for each delay tap.</summary>
    public CandidateFit OverAngleAndDelay(UserMeasurement z, ComplexMatrix? combiner, LearningSchedule schedule) =>
        PerBand(z, (band, hz) => UnitaryDft.OfRows(
            ColumnByColumn(band with { Values = UnitaryDft.OfRows(band.Values, inverse: false) }, combiner, hz, schedule), inverse: true));

    // Lays the users side by side, each in units of their own noise.
    private static ComplexMatrix OfAllUsers(ChannelProblem problem, Func<UserMeasurement, ComplexMatrix> filter)
    {
        IReadOnlyList<UserMeasurement> users = problem.LeastSquares;
        double[] deviations = [.. users.Select(user => Math.Sqrt(user.NoiseVariance))];
        ComplexMatrix fit = filter(new(ComplexMatrix.Create(problem.Outputs, users.Count, (i, k) => users[k].Values[i, 0] / deviations[k]), 1));
        return ComplexMatrix.Create(fit.Rows, users.Count, (m, k) => deviations[k] * fit[m, k]);
    }

    // A delay is to subcarriers what an angle is to a line of antennas, here half a wavelength apart.
    private static Point3[] AsLine(IReadOnlyList<double> frequenciesHz)
    {
        double[] sorted = [.. frequenciesHz.Order()];
        double[] gaps = [.. sorted.Skip(1).Zip(sorted, (high, low) => high - low).Order()];
        double step = Math.Max(gaps[gaps.Length / 2], gaps.Average() / 4);
        return [.. frequenciesHz.Select((hz, s) => new Point3(0, (step > 0 ? (hz - sorted[0]) / step : s) / 2, 0))];
    }

    // The strongest columns learn a spectrum each, and the others share one with those within a factor of 4 in power.
    private ComplexMatrix ColumnByColumn(UserMeasurement z, ComplexMatrix? combiner, double frequencyHz, LearningSchedule schedule)
    {
        (int rows, int columns) = (z.Values.Rows, z.Values.Columns);
        double faintest = 2 / Math.Sqrt(rows);
        double[] snrs = [.. Enumerable.Range(0, columns).Select(c => (z.Values.ColumnsAt([c]).SquaredNorm() / (rows * z.NoiseVariance)) - 1)];
        double lone = snrs.OrderDescending().ElementAtOrDefault(LoneColumns / bands.Length);
        int GroupOf(int c) => snrs[c] < faintest ? -1 : snrs[c] > lone ? -2 - c : (int)Math.Log(snrs[c] / faintest, 4);

        var channel = new ComplexMatrix(combiner?.Columns ?? rows, columns);
        foreach (int[] group in Enumerable.Range(0, columns).GroupBy(GroupOf, (_, group) => group.ToArray()))
        {
            channel.SetColumns(
                group, whole.Value.Fit(z with { Values = z.Values.ColumnsAt(group) }, combiner, frequencyHz, schedule, cancellationToken).Channel);
        }

        return channel;
    }

    private CandidateFit PerBand(UserMeasurement z, Func<UserMeasurement, double, ComplexMatrix> fitBand)
    {
        ComplexMatrix? channel = null;
        foreach (int[] band in bands)
        {
            ComplexMatrix fit = fitBand(z with { Values = z.Values.ColumnsAt(band) }, band.Average(s => frequenciesHz[s]));
            (channel ??= new(fit.Rows, z.Values.Columns)).SetColumns(band, fit);
        }

        return new(channel!);
    }
}
