using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>Channels drawn at random: from one of the models of paths, or a 3GPP profile.</summary>
internal sealed class DrawnChannels : IChannelSource
{
    private readonly IPathModel model;
    private readonly ChannelGrid grid;
    private readonly TerminalArray? terminal;

    public DrawnChannels(ScenarioSettings settings, ChannelGrid grid, TerminalArray? terminal)
    {
        (this.grid, this.terminal) = (grid, terminal);
        if (settings.Is3gpp)
        {
            model = settings.IsCdl ? Cdl(settings) : Tdl(settings, grid);
            return;
        }

        double fraunhofer = settings[Keys.FraunhoferM];
        double minRange = settings.Number(Keys.RangeM) ?? settings.Number(Keys.MinRangeM) ?? fraunhofer / 8;
        double maxRange = settings.Number(Keys.RangeM) ?? settings.Number(Keys.MaxRangeM) ?? fraunhofer / 2;
        if (minRange > maxRange)
        {
            throw (settings.Has(Keys.MinRangeM) ? Keys.MinRangeM : Keys.MaxRangeM).Fault(
                $"min_range_m ({minRange}) is beyond max_range_m ({maxRange}); set both.");
        }

        MinRangeMeters = minRange;
        if (settings.Model == Keys.TerahertzModel)
        {
            MinRangeMeters = Math.Min(minRange, settings[Keys.DirectRangeM]);
            model = new TerahertzModel((minRange, maxRange), settings[Keys.DirectRangeM], (int)settings[Keys.Paths]);
            return;
        }

        double height = settings.Number(Keys.ElevationSpanDeg) ?? (grid.Array.Layout.Dimensions > 1 ? 60 : 0);
        var sector = new Sector(minRange, maxRange)
        {
            AzimuthRadians = (Radians(Keys.AzimuthDeg), Radians(Keys.AzimuthSpanDeg)),
            ElevationRadians = (Radians(Keys.ElevationDeg), double.DegreesToRadians(height)),
        };
        model = settings.Model == Keys.PaperModel
            ? new MultipathModel(sector, (int)settings[Keys.Paths]) { Terminal = terminal }
            : new ClusteredModel(sector, (int)settings[Keys.Clusters], (int)settings[Keys.RaysPerCluster])
            {
                AngularSpreadRadians = Radians(Keys.AngularSpreadDeg),
                FarFieldShare = settings[Keys.FarFieldShare],
                PartialShare = settings[Keys.PartialShare],
                VisibleFraction = settings[Keys.VisibleFraction],
                RicianFactor = settings.Number(Keys.RicianKDb) is { } decibels ? Math.Pow(10, decibels / 10) : 0,
                ExcessDelaySeconds = settings[Keys.ExcessDelayS],
                Terminal = terminal,
            };

        double Radians(Key key) => double.DegreesToRadians(settings[key]);
    }

    /// <summary>Null for a model without ranges.</summary>
    public double? MinRangeMeters { get; }

    public int? DistinctTrials => null;

    public int Examples => ExamplesFor(grid);

    public int MostPaths => model.Draw(grid.Array, new(0)).Count;

    public static int ExamplesFor(ChannelGrid grid) => Math.Max(2048, 16 * grid.Array.Count * grid.FrequenciesHz.Count);

    public UserChannel[] Draw(SeededRandom random, int trial, int users, CancellationToken cancellationToken)
    {
        if (terminal is null)
        {
            return [.. Enumerable.Range(0, users).Select(user => Draw(random.Fork(user)))];
        }

        // The CDL tables tie the Doppler shifts to the departures themselves.
        IReadOnlyList<ChannelPath> shared = model.Draw(grid.Array, random.Fork(0));
        shared = model is CdlAtArray ? shared : TerminalArray.Moving(shared, random.Fork(IPathModel.MotionStream));
        return [..
            from antenna in Enumerable.Range(0, users)
            let own = shared.Select(path => terminal.From(antenna, path, grid.Response)).ToArray()
            select new UserChannel(grid.Sum(own), own)];
    }

    public UserChannel Example(int index) => Draw(new SeededRandom(index));

    public IEnumerable<int> ExamplesIn(int trial) => [];

    private static CdlAtArray Cdl(ScenarioSettings settings) => new(
        new(CdlProfile.Of(settings.Model[^1]), settings[Keys.DelaySpreadS])
        {
            TurnRadians = double.DegreesToRadians(settings[Keys.TurnDeg]),
            TimingOffsetSeconds = settings[Keys.TimingOffsetS],
        },
        IsDirective: settings.Switch(Keys.DirectiveElements) == true);

    private static TdlModel Tdl(ScenarioSettings settings, ChannelGrid grid)
    {
        double turns = grid.MaxDopplerHz * (grid.TimesSeconds?[^1] ?? 0);
        var model = new TdlModel(CdlProfile.OfTdl(settings.Model[^1]), settings[Keys.DelaySpreadS], turns)
        { TimingOffsetSeconds = settings[Keys.TimingOffsetS] };
        Limits.RequireMemory(
            32.0 * model.PathsPerTap * model.Profile.Clusters.Count * (grid.Times + grid.Array.Count),
            "The taps' fading", "Use fewer symbols, or a lower speed_m_s.");
        return model;
    }

    private UserChannel Draw(SeededRandom random)
    {
        IReadOnlyList<ChannelPath> paths = model.Draw(grid.Array, random);
        return model is TdlModel tdl
            ? new(new PathFactors(paths, grid).Sum(tdl.DrawGains(paths, grid.Array.Count, random)), paths)
            : new(grid.Sum(paths), paths);
    }
}
