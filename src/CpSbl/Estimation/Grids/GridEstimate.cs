using CpSbl.Estimation.Measurements;

namespace CpSbl.Estimation.Grids;

/// <summary>H and its error variance on the wanted grid, M x K at each point, to which fitted models add.</summary>
internal sealed class GridEstimate(ChannelProblem problem)
{
    public WantedGrid Wanted { get; } = problem.Wanted;

    public ComplexMatrix[] Channels { get; } =
        [.. Enumerable.Range(0, problem.Wanted.Count).Select(_ => new ComplexMatrix(problem.Antennas, problem.Users))];

    public DenseMatrix<double>[] Variances { get; } =
        [.. Enumerable.Range(0, problem.Wanted.Count)
            .Select(_ => new DenseMatrix<double>(problem.Antennas, problem.Users))];

    /// <summary>One user's channel at one point. Users may be written side by side.</summary>
    public Span<Complex> Channel(int frequency, int time, int user) => Channels[Point(frequency, time)].Column(user);

    public Span<double> Variance(int frequency, int time, int user) => Variances[Point(frequency, time)].Column(user);

    public ChannelEstimate ToEstimate() => new(Channels, Variances);

    private int Point(int frequency, int time) => (frequency * Wanted.TimesSeconds.Count) + time;
}
