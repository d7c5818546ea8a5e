namespace CpSbl.Files;

/// <summary>A variable of the model Y = sqrt(rho) W H P + E, under the name that files give it.</summary>
/// <param name="Name">The name.</param>
/// <param name="Rank">The axes of one item's value: 0 for a number, 1 for a vector, 2 for a matrix.</param>
/// <param name="Meaning">What it is, with a matrix's shape.</param>
/// <param name="WhenAbsent">What holds without it.</param>
internal sealed record Role(string Name, int Rank, string Meaning, string WhenAbsent)
{
    public static readonly Role Received = new("Y", 2, "received pilots, antennas (or outputs) x N", "required");
    public static readonly Role Pilots = new("P", 2, "pilots, K users x N symbols", "required with Y");
    public static readonly Role NoisyChannel = new("H_ls", 2, "noisy channel, M x K, in place of Y and P", "Y and P");
    public static readonly Role NoiseVariance = new("noise_var", 0, "noise variance of each entry of Y", "estimated");
    public static readonly Role NoiseCovariance = new("noise_cov", 2, "noise covariance, outputs x outputs", "white");
    public static readonly Role Power = new("rho", 0, "transmit power", "1");
    public static readonly Role Combiner = new("W", 2, "combiner, outputs x M antennas", "identity");
    public static readonly Role Dictionary = new("F", 2, "dictionary, M antennas x Q atoms", "polar");
    public static readonly Role Carrier = new("carrier_hz", 0, "carrier frequency", "lengths are in wavelengths");
    public static readonly Role Spacing = new("spacing_m", 0, "spacing of a line of antennas", "half a wavelength");
    public static readonly Role Positions = new("positions_m", 2, "antenna positions, M x 3", "a line");
    public static readonly Role MinRange = new("min_range_m", 0, "range of the nearest source", "chosen from the data");
    public static readonly Role Frequencies = new("frequencies_hz", 1, "frequency of each subcarrier", "narrowband");
    public static readonly Role Times = new("times_s", 1, "time of each of the N symbols", "the channel stands still");

    public static readonly Role UserPositions =
        new("user_positions_m", 2, "positions of one terminal's antennas, K x 3", "the users are unrelated");

    public static readonly Role WantedFrequencies =
        new("at_frequencies_hz", 1, "frequencies at which H is wanted", "frequencies_hz");

    public static readonly Role WantedTimes = new("at_times_s", 1, "times at which H is wanted", "times_s");
    public static readonly Role Polarization = new("polarization", 1, "each antenna's polarisation", "by positions_m");
    public static readonly Role WaveSpeed =
        new("wave_speed_m_s", 0, "speed of the waves", "3e8, or as the spacing shows");
    public static readonly Role Calibration = new("calibration", 1, "complex gain of each antenna's chain", "1");
    public static readonly Role AntennaNoise = new("antenna_noise_var", 1, "noise variance of each antenna", "alike");
    public static readonly Role ChannelCovariance = new("channel_cov", 2, "prior covariance E[H H^H], M x M", "none");
    public static readonly Role UserCovariance = new("user_cov", 2, "prior covariance E[H^H H], K x K", "none");
    public static readonly Role Truth = new("H", 2, "true channel, M x K, used only to report NMSE", "no NMSE");

    public static IReadOnlyList<Role> All { get; } =
    [
        Received, Pilots, NoisyChannel, NoiseVariance, NoiseCovariance, Power, Combiner, Dictionary,
        Carrier, Spacing, Positions, Polarization, WaveSpeed, UserPositions, MinRange,
        Calibration, AntennaNoise, ChannelCovariance, UserCovariance,
        Frequencies, Times, WantedFrequencies, WantedTimes, Truth,
    ];

    // What users often call them, in lower case and without underscores. Too unsure to act on, but worth a hint.
    private static readonly (Role Role, string[] Names)[] Nicknames =
    [
        (NoiseVariance, ["noisevar", "noisevariance", "noisepower", "nvar", "sigma2", "sigmasq", "n0"]),
        (NoiseCovariance, ["noisecov", "noisecovariance"]),
        (Combiner, ["combiner"]),
        (Dictionary, ["dictionary"]),
        (Carrier, ["carrier", "carrierhz", "carrierfreq", "carrierfrequency", "fc"]),
        (Spacing, ["spacing", "spacingm"]),
        (Positions, ["positions", "positionsm", "antennapositions"]),
        (MinRange, ["minrange", "minrangem", "rmin"]),
        (Frequencies, ["frequencies", "frequencieshz", "frequencyhz", "freqs"]),
        (Polarization, ["polarisation"]),
        (Times, ["symboltimes", "symboltimess"]),
    ];

    /// <summary>The command's flag, which each number has.</summary>
    public string Flag => $"--{Name.Replace('_', '-')}";

    public bool HoldsPositions => Name.EndsWith(Positions.Name, StringComparison.Ordinal);

    public bool IsRequired => this == Received || this == Pilots;

    /// <summary>Whether it is what the receiver saw, whose axes all others follow.</summary>
    public bool IsMeasured => this == Received || this == NoisyChannel;

    /// <summary>Whether a workspace may hold something else by its name, to be left out if it misfits.</summary>
    public bool MayBeUnrelated =>
        this == Times || this == WantedFrequencies || this == WantedTimes || this == UserPositions
        || this == Polarization || this == WaveSpeed || IsLearnt;

    /// <summary>Whether learn may write it.</summary>
    public bool IsLearnt =>
        this == Calibration || this == AntennaNoise || this == ChannelCovariance || this == UserCovariance;

    /// <summary>Whether it describes the receiver or the noise, and so keeps its shape when axes are named.</summary>
    public bool IsSetting => !(IsMeasured || MayBeUnrelated || this == Pilots || this == Truth);

    /// <summary>Whether it may differ between subcarriers, as Y and H do.</summary>
    public bool MayFollowSubcarriers =>
        this == Pilots || this == Combiner || this == NoiseVariance || this == NoiseCovariance || this == Calibration;

    /// <summary>The other way of saying the same.</summary>
    public Role? Alternative =>
        this == NoiseVariance ? NoiseCovariance
        : this == NoiseCovariance ? NoiseVariance
        : this == Spacing ? Positions
        : this == Positions ? Spacing
        : this == Received ? NoisyChannel
        : this == NoisyChannel ? Received
        : null;

    /// <summary>The role that a name other than its own probably stands for.</summary>
    public static Role? Resembling(string name)
    {
        string plain = string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
        return Array.Find(Nicknames, each => each.Names.Contains(plain)).Role;
    }

    public static Role Named(string name) =>
        All.FirstOrDefault(role => role.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InvalidInputException(
            $"The model has no variable '{name}'. {Suggestion.Among(name, All.Select(role => role.Name))}");
}
