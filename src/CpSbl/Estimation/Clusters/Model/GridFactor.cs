namespace CpSbl;

/// <summary>
/// The part of a cluster's response that belongs to the resource grid: pilots, delay and Doppler shift.
/// </summary>
internal sealed class GridFactor
{
    private readonly ModeLadder[] ofUser;

    public GridFactor(ElementGrid grid)
    {
        (Grid, ofUser) = (grid, new ModeLadder[grid.Problem.Users]);
        for (int k = 0; k < ofUser.Length; k++)
        {
            // Users whose pilots differ only in phase or in power share their modes.
            double[] weights = [.. grid.Weights(k).Select(weight => weight / grid.PilotEnergies[k])];
            bool Fits(ModeLadder other) => other.Weights.Zip(weights).All(w => Math.Abs(w.First - w.Second) < 1e-14);
            ofUser[k] = ofUser.Take(k).FirstOrDefault(Fits) ?? new(grid.Frequencies, grid.Times, weights);
        }
    }

    public ElementGrid Grid { get; }

    /// <summary>For pilots of unit energy; null for a spread that is too wide.</summary>
    public SpreadModes? SpreadOf(ClusterShape shape) => ofUser[shape.Tap.User][shape.OverGrid];

    /// <summary>The conjugates of the modes that matter, pilots included, if one of unit energy has this SNR.</summary>
    public Modes? ModesOf(ClusterShape shape, double snr, Scratch<double> scratch) => SpreadOf(shape) is { } spread
        ? ModesOf(shape, Modes.Needed(spread, snr * Grid.PilotEnergies[shape.Tap.User]), scratch)
        : null;

    /// <summary>The conjugates of the first modes.</summary>
    public Modes ModesOf(ClusterShape shape, int count, Scratch<double> scratch)
    {
        var modes = Modes.Of(SpreadOf(shape)!, Grid.MatchedFilter(shape.Tap, scratch), count, scratch);
        foreach (ref double energy in modes.Energies.AsSpan())
        {
            energy *= Grid.PilotEnergies[shape.Tap.User];
        }

        return modes;
    }
}
