namespace CpSbl.Experiments;

/// <summary>Every key of a scenario, for experiment files and for the flags of <c>simulate</c>.</summary>
internal static class ScenarioKeys
{
    public const string PaperModel = "paper";
    public const string ClusteredModel = "clustered";
    public const string TerahertzModel = "terahertz";
    public const string KroneckerModel = "kronecker";
    public const string GeneratorModel = "generator";
    public const string FileModel = "file";
    public const string RaysModel = "rays";
    public const string DftPilots = "dft";
    public const string RandomPilots = "random";
    public const string QpskPilots = "qpsk";
    public const string IdentityPilots = "identity";
    public const string CombPilots = "comb";
    public const string ZadoffChuPilots = "zadoff-chu";
    public const string DmrsPilots = "dmrs";

    private static readonly List<Key> Declared = [];
    private static readonly string[] Drawn = [PaperModel, ClusteredModel];
    private static readonly string[] Cdl = [.. "abcde".Select(letter => $"cdl-{letter}")];
    private static readonly string[] Tdl = [.. "abcde".Select(letter => $"tdl-{letter}")];
    private static readonly string[] Ranged = [.. Drawn, TerahertzModel];
    private static readonly string[] Clustered = [ClusteredModel, KroneckerModel];
    private static readonly string[] Directed = [.. Ranged, RaysModel, .. Cdl];
    private static readonly string[] Movable = [.. Directed, .. Tdl, GeneratorModel];
    private static readonly string[] Combs = [CombPilots, ZadoffChuPilots];
    private static readonly (double, double) Metres = (1e-6, 1e9);

    public static IReadOnlyList<Key> All => Declared;

    public static Key Model { get; } = Add(
        new("model", KeyKind.Text, "where channels come from (paper; file, rays or generator if one is named)")
        {
            Choices = [.. Ranged, KroneckerModel, FileModel, RaysModel, GeneratorModel, .. Cdl, .. Tdl],
            Caption = "Channel model",
        });

    public static Key Antennas { get; } = Add(
        new("antennas", KeyKind.Integer, "M, in a line (256; 64 for cdl and tdl; or all in the file)")
        { Range = (1, Limits.Antennas), Caption = "Antennas, M" });

    public static Key Users { get; } = Add(
        new("users", KeyKind.Integer, "K (5; 4 for cdl, tdl and dmrs; or all in the channels file)")
        { Range = (1, Limits.Users), Caption = "Users, K" });

    public static Key Terminal { get; } = Add(
        new("terminal", KeyKind.Text, "an array whose antennas are the users: a count, or columns x rows")
        {
            TakesCount = true,
            Models = [.. Drawn, KroneckerModel, .. Cdl, FileModel, GeneratorModel],
            Caption = "Terminal's array",
        });

    public static Key Pilots { get; } = Add(
        new("pilots", KeyKind.Integer, "N, the pilot length")
        {
            Default = 20.0,
            Range = (1, Limits.PilotLength),
            PilotTypes = [DftPilots, RandomPilots, QpskPilots],
            Caption = "Pilot length, N",
        });

    public static Key PilotType { get; } = Add(
        new("pilot_type", KeyKind.Text, "a block, or a pattern among data (dft; qpsk for a terminal; dmrs for 3GPP)")
        { Choices = [DftPilots, RandomPilots, QpskPilots, IdentityPilots, .. Combs, DmrsPilots], Caption = "Pilots" });

    public static Key SnrDb { get; } = Add(
        new("snr_db", KeyKind.Real, "mean received power per antenna, user and symbol over the noise variance")
        { Default = 10.0, Range = (-200, 300), Caption = "SNR (dB)" });

    public static Key UnitPower { get; } = Add(
        new("unit_power", KeyKind.Switch, "scale each user, or a whole terminal, to unit power in every trial "
            + "(true for file, rays and generator, without a terminal)"));

    public static Key PowerSpreadDb { get; } = Add(
        new("power_spread_db", KeyKind.Real, "users' powers fall in equal steps over this span, with mean 1")
        { Default = 0.0, Range = (0, 200), Caption = "Spread of user powers (dB)" });

    public static Key TellNoise { get; } = Add(
        new("tell_noise", KeyKind.Switch, "give the methods noise_var or noise_cov")
        { Default = true });

    public static Key TellMinRange { get; } = Add(
        new("tell_min_range", KeyKind.Switch, "give the methods min_range_m (true, but for the clustered model)"));

    public static Key Array { get; } = Add(
        new("array", KeyKind.Text, "a planar array as columns x rows, such as 24x12")
        { Caption = "Array" });

    public static Key Panels { get; } = Add(
        new("panels", KeyKind.Text, "copies of the array in its plane: a count, or columns x rows")
        { TakesCount = true, Caption = "Panels" });

    public static Key PanelGapM { get; } = Add(
        new("panel_gap_m", KeyKind.Real, "between the nearest antennas of neighbouring panels")
        { Range = Metres, Caption = "Gap between panels (m)" });

    public static Key DualPolarized { get; } = Add(
        new("dual_polarized", KeyKind.Switch, "two ports at each position, which doubles M")
        { Default = false, Models = Directed, Caption = "Two polarisations" });

    public static Key ChainPhaseDeg { get; } = Add(
        new("chain_phase_deg", KeyKind.Real, "standard deviation of the chains' phases, the same in every trial")
        { Default = 0.0, Range = (0, 1e4), Caption = "Chains' phase error (degrees)" });

    public static Key ChainGainDb { get; } = Add(
        new("chain_gain_db", KeyKind.Real, "standard deviation of the chains' gains, likewise")
        { Default = 0.0, Range = (0, 30), Caption = "Chains' gain error (dB)" });

    public static Key DeadAntennas { get; } = Add(
        new("dead_antennas", KeyKind.Integer, "the number that give noise alone")
        { Default = 0.0, Range = (0, Limits.Antennas), Caption = "Dead antennas" });

    public static Key LearnFrom { get; } = Add(
        new("learn_from", KeyKind.Integer, "in a sweep: further noisy items, from which the methods learn first")
        { Default = 0.0, Range = (0, 1_000_000), Caption = "Items to learn from" });

    public static Key CarrierHz { get; } = Add(
        new("carrier_hz", KeyKind.Real, "the carrier (follows from fraunhofer_m; 3.5e9 for cdl and tdl)")
        { Range = (1, 1e16), Caption = "Carrier (Hz)" });

    public static Key FraunhoferM { get; } = Add(
        new("fraunhofer_m", KeyKind.Real, "sets the default carrier and ranges")
        { Default = Simulation.FraunhoferMeters, Range = Metres, Models = Drawn, Caption = "Fraunhofer distance (m)" });

    public static Key SpacingM { get; } = Add(
        new("spacing_m", KeyKind.Real, "between neighbouring antennas (half a wavelength)")
        { Range = Metres, Caption = "Antenna spacing (m)" });

    public static Key Positions { get; } = Add(
        new("positions", KeyKind.File, "a file of antenna positions, M x 3"));

    public static Key PositionsScale { get; } = Add(
        new("positions_scale", KeyKind.Real, "metres per unit of positions: 0.001 for millimetres")
        { Default = 1.0, Range = Metres });

    public static Key Outputs { get; } = Add(
        new("outputs", KeyKind.Integer, "outputs of a random combiner W (no combiner)")
        { Range = (1, Limits.Antennas), Caption = "Combiner outputs" });

    public static Key Combiner { get; } = Add(
        new("combiner", KeyKind.Text, "W's entries: random signs, phases or QPSK, in rows of unit norm")
        { Default = "sign", Choices = ["sign", "phase", "qpsk"], Caption = "Combiner" });

    public static Key Subconnected { get; } = Add(
        new("subconnected", KeyKind.Switch, "each output combines one panel alone, and the panels take turns")
        { Default = false, Caption = "Subconnected" });

    public static Key NoiseAt { get; } = Add(
        new("noise_at", KeyKind.Text, "where the noise is white: after the combiner or before it")
        { Default = "outputs", Choices = ["outputs", "antennas"] });

    public static Key Subcarriers { get; } = Add(
        new("subcarriers", KeyKind.Integer, "of one wideband problem (1; 624 with a spacing; or all in the file)")
        { Range = (1, Limits.Subcarriers), Caption = "Subcarriers" });

    public static Key BandwidthHz { get; } = Add(
        new("bandwidth_hz", KeyKind.Real, "subcarriers times their spacing; 0 is narrowband (0, or from the spacing)")
        { Range = (0, 1e16), Caption = "Bandwidth (Hz)" });

    public static Key SubcarrierSpacingHz { get; } = Add(
        new("subcarrier_spacing_hz", KeyKind.Real, "in place of bandwidth_hz (30e3 for cdl, tdl and pilot patterns)")
        { Range = (1e-3, 1e11), Caption = "Subcarrier spacing (Hz)" });

    public static Key SpeedMS { get; } = Add(
        new("speed_m_s", KeyKind.Real, "of every user; a still channel has no times_s (0; 3 for cdl and tdl)")
        { Range = (0, 1e5), Models = Movable, Caption = "Speed (m/s)" });

    public static Key SymbolDurationS { get; } = Add(
        new("symbol_duration_s", KeyKind.Real, "with its cyclic prefix (15/14 over the subcarrier spacing)")
        { Range = (1e-12, 1e3), Models = Movable, Caption = "Symbol duration (s)" });

    public static Key Symbols { get; } = Add(
        new("symbols", KeyKind.Integer, "N, the symbols of a pilot pattern's grid")
        { Default = 14.0, Range = (1, Limits.PilotLength), PilotTypes = [.. Combs, DmrsPilots], Caption = "Symbols" });

    public static Key PilotSymbols { get; } = Add(
        new("pilot_symbols", KeyKind.Text, "the symbols that hold pilots, counting from 0")
        { Default = "2,11", PilotTypes = Combs, Caption = "Pilot symbols" });

    public static Key Comb { get; } = Add(
        new("comb", KeyKind.Integer, "subcarriers from one of a user's pilots to the next (users; 1 for zadoff-chu)")
        { Range = (1, Limits.Subcarriers), PilotTypes = Combs, Caption = "Comb" });

    public static Key ZadoffChuRoot { get; } = Add(
        new("zadoff_chu_root", KeyKind.Integer, "the root of the sequence")
        { Default = 1.0, Range = (1, Limits.Subcarriers), PilotTypes = [ZadoffChuPilots], Caption = "Root" });

    public static Key DmrsType { get; } = Add(
        new("dmrs_type", KeyKind.Integer, "the configuration type: 1 has 4 ports in a symbol, and 2 has 6")
        { Default = 1.0, Range = (1, 2), PilotTypes = [DmrsPilots], Caption = "DMRS type" });

    public static Key DmrsLength { get; } = Add(
        new("dmrs_length", KeyKind.Integer, "symbols at each position; 2 doubles the ports")
        { Default = 1.0, Range = (1, 2), PilotTypes = [DmrsPilots], Caption = "DMRS length" });

    public static Key DmrsAdditionalPositions { get; } = Add(
        new("dmrs_additional_positions", KeyKind.Integer, "positions after the one at symbol 2")
        { Default = 1.0, Range = (0, 3), PilotTypes = [DmrsPilots], Caption = "Additional DMRS positions" });

    public static Key DmrsScramblingId { get; } = Add(
        new("dmrs_scrambling_id", KeyKind.Integer, "N_ID, which seeds the Gold sequence")
        { Default = 0.0, Range = (0, 65_535), PilotTypes = [DmrsPilots], Caption = "Scrambling identity" });

    public static Key DmrsSlot { get; } = Add(
        new("dmrs_slot", KeyKind.Integer, "the slot's number in its frame, which seeds it too")
        { Default = 0.0, Range = (0, 639), PilotTypes = [DmrsPilots], Caption = "Slot" });

    public static Key DelaySpreadS { get; } = Add(
        new("delay_spread_s", KeyKind.Real, "scales the profile's delays")
        { Default = 100e-9, Range = (0, 1), Models = [.. Cdl, .. Tdl], Caption = "Delay spread (s)" });

    public static Key TimingOffsetS { get; } = Add(
        new("timing_offset_s", KeyKind.Real, "each user is late by up to this much")
        { Default = 200e-9, Range = (0, 1), Models = [.. Cdl, .. Tdl], Caption = "Greatest timing offset (s)" });

    public static Key TurnDeg { get; } = Add(
        new("turn_deg", KeyKind.Real, "each user's azimuths at the array are turned by up to this much, either way")
        { Default = 40.0, Range = (0, 180), Models = Cdl, Caption = "Greatest turn (degrees)" });

    public static Key DirectiveElements { get; } = Add(
        new("directive_elements", KeyKind.Switch, "the array's elements have the 65 degree pattern of TR 38.901")
        { Default = false, Models = Cdl, Caption = "Directive elements" });

    public static Key Paths { get; } = Add(
        new("paths", KeyKind.Integer, "L, for each user")
        { Default = 5.0, Range = (1, 10_000), Models = [PaperModel, TerahertzModel], Caption = "Paths, L" });

    public static Key AzimuthDeg { get; } = Add(
        new("azimuth_deg", KeyKind.Real, "the middle of the sources' sector, from broadside")
        { Default = 0.0, Range = (-180, 180), Models = [.. Drawn, KroneckerModel], Caption = "Azimuth (degrees)" });

    public static Key AzimuthSpanDeg { get; } = Add(
        new("azimuth_span_deg", KeyKind.Real, "the sector's whole width")
        { Default = 90.0, Range = (0, 360), Models = [.. Drawn, KroneckerModel], Caption = "Sector width (degrees)" });

    public static Key ElevationDeg { get; } = Add(
        new("elevation_deg", KeyKind.Real, "the sector's middle in elevation")
        { Default = 0.0, Range = (-90, 90), Models = Drawn, Caption = "Elevation (degrees)" });

    public static Key ElevationSpanDeg { get; } = Add(
        new("elevation_span_deg", KeyKind.Real, "the sector's whole height (60; 0 for a line)")
        { Range = (0, 180), Models = Drawn, Caption = "Sector height (degrees)" });

    public static Key MinRangeM { get; } = Add(
        new("min_range_m", KeyKind.Real, "the nearest source (fraunhofer_m / 8; unknown but for paper and clustered)")
        { Range = Metres, Caption = "Least range (m)" });

    public static Key MaxRangeM { get; } = Add(
        new("max_range_m", KeyKind.Real, "the farthest source (fraunhofer_m / 2)")
        { Range = Metres, Models = Ranged, Caption = "Greatest range (m)" });

    public static Key RangeM { get; } = Add(
        new("range_m", KeyKind.Real, "puts every source at one range")
        { Range = Metres, Models = Drawn, Caption = "Range (m)" });

    public static Key DirectRangeM { get; } = Add(
        new("direct_range_m", KeyKind.Real, "the user's own range")
        { Default = 30.0, Range = Metres, Models = [TerahertzModel], Caption = "User's range (m)" });

    public static Key Clusters { get; } = Add(
        new("clusters", KeyKind.Integer, "for each user")
        { Default = 5.0, Range = (1, 1000), Models = Clustered, Caption = "Clusters" });

    public static Key RaysPerCluster { get; } = Add(
        new("rays_per_cluster", KeyKind.Integer, "each with a Gaussian gain")
        { Default = 20.0, Range = (1, 1000), Models = [ClusteredModel], Caption = "Rays per cluster" });

    public static Key AngularSpreadDeg { get; } = Add(
        new("angular_spread_deg", KeyKind.Real, "standard deviation of a cluster's rays")
        { Default = 2.0, Range = (0, 90), Models = Clustered, Caption = "Angular spread (degrees)" });

    public static Key TerminalSpreadDeg { get; } = Add(
        new("terminal_spread_deg", KeyKind.Real, "the same at the terminal")
        { Default = 35.0, Range = (0, 90), Models = [KroneckerModel], Caption = "Spread at the terminal (degrees)" });

    public static Key FarFieldShare { get; } = Add(
        new("far_field_share", KeyKind.Real, "the chance that a cluster's rays are plane waves")
        { Default = 0.3, Range = (0, 1), Models = [ClusteredModel], Caption = "Share of far-field clusters" });

    public static Key PartialShare { get; } = Add(
        new("partial_share", KeyKind.Real, "the chance that a cluster reaches only part of the array")
        { Default = 0.3, Range = (0, 1), Models = [ClusteredModel], Caption = "Share of partly seen clusters" });

    public static Key VisibleFraction { get; } = Add(
        new("visible_fraction", KeyKind.Real, "the size of that part")
        { Default = 0.5, Range = (0.01, 1), Models = [ClusteredModel], Caption = "Visible fraction" });

    public static Key RicianKDb { get; } = Add(
        new("rician_k_db", KeyKind.Real, "adds a direct path, this far above all clusters together")
        { Range = (-100, 100), Models = [ClusteredModel], Caption = "Rician factor (dB)" });

    public static Key ExcessDelayS { get; } = Add(
        new("excess_delay_s", KeyKind.Real, "a cluster's mean delay beyond range / c")
        { Default = 30e-9, Range = (0, 1), Models = [ClusteredModel], Caption = "Mean excess delay (s)" });

    public static Key Channels { get; } = Add(
        new("channels", KeyKind.File, "a file of your own channels")
        { Models = [FileModel], Caption = "Channels" });

    public static Key Axes { get; } = Add(
        new("axes", KeyKind.Text, "its axes in order, from antennas, users, trials, subcarriers")
        { Models = [FileModel] });

    public static Key Variable { get; } = Add(
        new("variable", KeyKind.Text, "the array in that file (H, or the only one that fits)")
        { Models = [FileModel] });

    public static Key OppositePhaseSign { get; } = Add(
        new("opposite_phase_sign", KeyKind.Switch, "conjugate channels stored with exp(+j k distance)")
        { Default = false, Models = [FileModel] });

    public static Key Rays { get; } = Add(
        new("rays", KeyKind.File, "each user's rays: a text table, or a MAT file of DeepMIMO")
        { Models = [RaysModel], Caption = "Rays" });

    public static Key RayColumns { get; } = Add(
        new("ray_columns", KeyKind.Text, "its columns in order; - skips one")
        { Default = "phase_deg,delay_s,power_db,-,-,azimuth_deg,elevation_deg", Models = [RaysModel] });

    public static Key ShuffleUsers { get; } = Add(
        new("shuffle_users", KeyKind.Switch, "take the users in a fixed random order, so that they are not neighbours")
        { Default = false, Models = [RaysModel] });

    public static Key Generator { get; } = Add(
        new("generator", KeyKind.Text, "your own function that draws H: FILE.py:NAME, or FILE.m for Octave")
        { Models = [GeneratorModel], Caption = "Generator" });

    /// <summary>Whether a key is a swept option of the generator, such as generator.spread.</summary>
    public static bool IsGenerators(Key key) => key.Name.StartsWith($"{Generator.Name}.", StringComparison.Ordinal);

    public static Key Find(string name)
    {
        // A name is often typed as the paper's symbol, or without its unit: snr for snr_db.
        string[] names = [.. Declared.Select(key => key.Name)];
        string meant = name.ToLowerInvariant() switch
        {
            "m" => Antennas.Name,
            "n" => Pilots.Name,
            "k" => Users.Name,
            "l" => Paths.Name,
            "velocity" or "doppler" or "doppler_hz" => SpeedMS.Name,
            "pilot_pattern" or "pattern" => PilotType.Name,
            "scs" => SubcarrierSpacingHz.Name,
            "noise_var" or "rho" => SnrDb.Name,
            string lower => names.FirstOrDefault(key => key.StartsWith($"{lower}_", StringComparison.Ordinal)) ?? name,
        };
        return Declared.Find(key => key.Name == name) ?? throw new InvalidInputException(
            name, $"There is no scenario key '{name}'. {Suggestion.Among(meant, names)}");
    }

    private static ScenarioKey Add(ScenarioKey key)
    {
        Declared.Add(key);
        return key;
    }
}
