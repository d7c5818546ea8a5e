using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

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
    public CandidateFit OverAngle(UserMeasurement z, ComplexMatrix? combiner) => hasGeometry
        ? PerBand(z, (band, hz) => OverAngle(band, combiner, hz))
        : whole.Value.Fit(z, combiner, bands[0].MiddleHz, LearningSchedule.Sparse);

    /// <summary>No spectrum: every antenna, or every atom of a given dictionary, fades on its own.</summary>
    public CandidateFit White(UserMeasurement z, ComplexMatrix? combiner) => combiner is null && hasGeometry
        ? new(Math.Max(0, 1 - (z.NoiseVariance * z.Values.AsSpan().Length / z.Values.SquaredNorm())) * z.Values)
        : white.Value.Fit(z, combiner, AntennaArray.LightSpeed, LearningSchedule.Flat);

    /// <summary>One spectrum for each part of the array, for paths that reach only some antennas.</summary>
    public CandidateFit OverSubarrays(UserMeasurement z) =>
        PerBand(z, (band, hz) => subarrays.Value.Fit(band, null, hz, LearningSchedule.Clustered).Channel);

    /// <summary>
    /// One spectrum for each eigenmode of narrowband users who fade together, as a terminal's antennas do.
    /// Antennas x users.
    /// </summary>
    public ComplexMatrix OverEigenmodes(ChannelProblem problem)
    {
        // Each user is in units of their own noise.
        double[] deviations = [.. problem.LeastSquares.Select(user => Math.Sqrt(user.NoiseVariance))];
        ComplexMatrix z = Matrices.SideBySide([.. problem.LeastSquares.Select(user => user.Values)])
            .ScaleColumns(k => 1 / deviations[k]);
        ComplexMatrix axes = Eigen.OfGram(SplitMatrix<double>.From(z)).Vectors;
        return (ColumnByColumn(z * axes, problem.Combiner) * axes.Adjoint()).ScaleColumns(k => deviations[k]);
    }

    private ComplexMatrix OverAngle(UserMeasurement z, ComplexMatrix? combiner, double frequencyHz) =>
        whole.Value.Fit(z, combiner, frequencyHz, LearningSchedule.Clustered).Channel;

    // The strongest columns learn a spectrum each, and the others share one with those within a factor of 4 in power.
    private ComplexMatrix ColumnByColumn(ComplexMatrix z, ComplexMatrix? combiner)
    {
        (int rows, int columns) = (z.Rows, z.Columns);
        double[] snrs = [.. Enumerable.Range(0, columns).Select(c => z.ColumnsAt([c]).MeanPower() - 1)];
        double faint = 2 / Math.Sqrt(rows);
        double lone = snrs.OrderDescending().ElementAtOrDefault(LoneColumns);
        int GroupOf(int c) => snrs[c] < faint ? -1 : snrs[c] > lone ? -2 - c : (int)Math.Log(snrs[c] / faint, 4);

        var channel = new ComplexMatrix(combiner?.Columns ?? rows, columns);
        foreach (int[] group in Enumerable.Range(0, columns).GroupBy(GroupOf, (_, group) => group.ToArray()))
        {
            channel.SetColumns(group, OverAngle(new(z.ColumnsAt(group), 1), combiner, bands[0].MiddleHz));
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
