using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>Channels drawn at random from the paper's model or the clustered one.</summary>
internal sealed class DrawnChannels : IChannelSource
{
    private readonly IPathModel model;
    private readonly AntennaArray array;
    private readonly IReadOnlyList<double> frequenciesHz;

    public DrawnChannels(ScenarioSettings settings, AntennaArray array, IReadOnlyList<double> frequenciesHz)
    {
        (this.array, this.frequenciesHz) = (array, frequenciesHz);
        double fraunhofer = settings[Keys.FraunhoferM];
        MinRangeMeters = settings.Number(Keys.RangeM) ?? settings.Number(Keys.MinRangeM) ?? fraunhofer / 8;
        double maxRange = settings.Number(Keys.RangeM) ?? settings.Number(Keys.MaxRangeM) ?? fraunhofer / 2;
        if (MinRangeMeters > maxRange)
        {
            throw (settings.Has(Keys.MinRangeM) ? Keys.MinRangeM : Keys.MaxRangeM).Fault(
                $"min_range_m ({MinRangeMeters}) is beyond max_range_m ({maxRange}); set both.");
        }

        double height = settings.Number(Keys.ElevationSpanDeg) ?? (array.Layout.Dimensions > 1 ? 60 : 0);
        var sector = new Sector(MinRangeMeters, maxRange)
        {
            AzimuthRadians = (Radians(Keys.AzimuthDeg), Radians(Keys.AzimuthSpanDeg)),
            ElevationRadians = (Radians(Keys.ElevationDeg), double.DegreesToRadians(height)),
        };
        model = settings.Model == Keys.PaperModel
            ? new MultipathModel(sector, (int)settings[Keys.Paths])
            : new ClusteredModel(sector, (int)settings[Keys.Clusters], (int)settings[Keys.RaysPerCluster])
            {
                AngularSpreadRadians = Radians(Keys.AngularSpreadDeg),
                FarFieldShare = settings[Keys.FarFieldShare],
                PartialShare = settings[Keys.PartialShare],
                VisibleFraction = settings[Keys.VisibleFraction],
                RicianFactor = settings.Number(Keys.RicianKDb) is { } decibels ? Math.Pow(10, decibels / 10) : 0,
                ExcessDelaySeconds = settings[Keys.ExcessDelayS],
            };

        double Radians(Key key) => double.DegreesToRadians(settings[key]);
    }

    public double MinRangeMeters { get; }

    public int? DistinctTrials => null;

    public int Examples => Math.Max(2048, 16 * array.Count * frequenciesHz.Count);

    public UserChannel Draw(SeededRandom random, int trial, int user) => Draw(random.Fork(user));

    public UserChannel Example(int index) => Draw(new SeededRandom(index));

    public IEnumerable<int> ExamplesIn(int trial) => [];

    private UserChannel Draw(SeededRandom random)
    {
        IReadOnlyList<ChannelPath> paths = model.Draw(array, random);
        return new(ChannelPath.Sum(paths, array, frequenciesHz), paths);
    }
}
