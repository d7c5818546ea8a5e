namespace CpSbl;

/// <summary>An estimate of H, with its uncertainty and whatever else the method knows.</summary>
public sealed record ChannelEstimate
{
    /// <summary>The result of an <see cref="IChannelEstimator"/> of your own.</summary>
    /// <param name="observation">What was estimated from. It says where H is wanted.</param>
    /// <param name="channels">H, M x K, as <see cref="Channels"/> lists it: one, if narrowband and still.</param>
    /// <param name="errorVariances">The expected squared error of each entry; NaN if it is not given.</param>
    /// <exception cref="ArgumentException">The number of matrices, or a shape, does not fit.</exception>
    public ChannelEstimate(
        PilotObservation observation,
        IReadOnlyList<ComplexMatrix> channels,
        IReadOnlyList<double[,]>? errorVariances = null)
    {
        FrequenciesHz = Require.Given(observation).AtFrequenciesHz ?? observation.FrequenciesHz;
        TimesSeconds = observation.AtTimesSeconds ?? observation.TimesSeconds;
        NoiseVariance = observation.NoiseVariance ?? double.NaN;
        Channels = [.. Require.Given(channels).Select(channel => Require.Given(channel, nameof(channels)))];
        int count = (FrequenciesHz?.Count ?? 1) * (TimesSeconds?.Count ?? 1), users = observation.Pilots.Rows;
        int antennas = (observation.Combiner ?? observation.CombinerBySubcarrier?[0])?.Columns
            ?? observation.Received[0].Rows;
        Check(Channels.Select(channel => (channel.Rows, channel.Columns)), nameof(channels));
        Check(errorVariances?.Select(each => (each.GetLength(0), each.GetLength(1))), nameof(errorVariances));
        ErrorVariances = [.. Channels.Select((_, i) =>
            DenseMatrix<double>.Of(antennas, users, (m, k) => errorVariances?[i][m, k] ?? double.NaN))];

        void Check(IEnumerable<(int, int)>? shapes, string name)
        {
            if (shapes?.SequenceEqual(Enumerable.Repeat((antennas, users), count)) == false)
            {
                throw new ArgumentException(
                    $"There must be {count} of {antennas} x {users} (antennas x users), one for each subcarrier and "
                    + "time.", name);
            }
        }
    }

    internal ChannelEstimate(
        IReadOnlyList<ComplexMatrix> channels, IReadOnlyList<DenseMatrix<double>> errorVariances) =>
        (Channels, ErrorVariances) = (channels, errorVariances);

    /// <summary>H, M x K: of the only subcarrier, or of the first.</summary>
    public ComplexMatrix Channel => Channels[0];

    /// <summary>
    /// H, M x K, for each wanted subcarrier. A moving channel has one for each wanted time, subcarrier after
    /// subcarrier; see <see cref="ChannelAt"/>.
    /// </summary>
    public IReadOnlyList<ComplexMatrix> Channels { get; internal init; }

    /// <summary>The expected squared error of each entry of <see cref="Channels"/>.</summary>
    public IReadOnlyList<DenseMatrix<double>> ErrorVariances { get; internal init; }

    /// <summary>The frequencies at which H is given; null when narrowband.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; internal init; }

    /// <summary>The times at which H is given; null for a channel that stands still.</summary>
    public IReadOnlyList<double>? TimesSeconds { get; internal init; }

    /// <summary>The measurements that were not used.</summary>
    public Omissions LeftOut { get; internal init; } = new();

    /// <summary>The noise variance: given, measured, or a given covariance's mean diagonal. NaN if unknown.</summary>
    public double NoiseVariance { get; internal init; }

    /// <summary>U for each subcarrier, Q x K, with H = F U; null for a method without a dictionary.</summary>
    public IReadOnlyList<ComplexMatrix>? Coefficients { get; internal init; }

    /// <summary>The learnt prior variance of each coefficient, Q x K; null for a method that learns none.</summary>
    public DenseMatrix<double>? Weights { get; internal init; }

    /// <summary>Where each of the Q atoms points; null without a polar dictionary.</summary>
    public IReadOnlyList<SourceLocation>? Atoms { get; internal init; }

    /// <summary>The paths of all users, strongest first within each; null for a method that looks for none.</summary>
    public IReadOnlyList<PropagationPath>? Paths { get; internal init; }

    /// <summary>For a method that combines candidates: each one's name and its weight for each user.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>>? CandidateWeights { get; internal init; }

    /// <summary>The number of iterations run.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The method's own objective at each iteration, on the normalised problem. Lower is better.</summary>
    public IReadOnlyList<double> Objective { get; internal init; } = [];

    /// <summary>False if a search or an inner solver reached its limit of steps before its tolerance.</summary>
    public bool Converged { get; internal init; } = true;

    /// <summary>What a user should know before trusting the estimate.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>H, M x K, at one of <see cref="FrequenciesHz"/> and one of <see cref="TimesSeconds"/>.</summary>
    public ComplexMatrix ChannelAt(int subcarrier, int time = 0) => Channels[IndexOf(subcarrier, time)];

    /// <summary>The expected squared error of each entry of <see cref="ChannelAt"/>.</summary>
    public DenseMatrix<double> ErrorVarianceAt(int subcarrier, int time = 0) =>
        ErrorVariances[IndexOf(subcarrier, time)];

    private int IndexOf(int subcarrier, int time)
    {
        int times = TimesSeconds?.Count ?? 1;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)time, (uint)times, nameof(time));
        return (subcarrier * times) + time;
    }
}
