using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>
/// The conditionally Gaussian model of the papers on learnt estimators: H = R^1/2 G T^T/2 with white G. Each end's
/// covariance is that of far clusters with Laplacian spectra in azimuth; the ends share the clusters' powers.
/// </summary>
internal sealed class KroneckerChannels(ScenarioSettings settings, AntennaArray array, AntennaArray? terminal)
    : IChannelSource
{
    public int? DistinctTrials => null;

    public int Examples => DrawnChannels.ExamplesFor(new(array, [array.CarrierHz]));

    public int MostPaths => 0;

    public UserChannel[] Draw(SeededRandom random, int trial, int users, CancellationToken cancellationToken)
    {
        if (terminal is null)
        {
            return [.. Enumerable.Range(0, users).Select(k => new UserChannel(Draw(random.Fork(k), null), null))];
        }

        ComplexMatrix link = Draw(random.Fork(0), terminal);
        return [.. Enumerable.Range(0, users).Select(k => new UserChannel(link.ColumnsAt([k]), null))];
    }

    public UserChannel Example(int index) => new(Draw(new(index), null), null);

    public IEnumerable<int> ExamplesIn(int trial) => [];

    private ComplexMatrix Draw(SeededRandom random, AntennaArray? far)
    {
        double[] powers = [.. Enumerable.Range(0, (int)settings[Keys.Clusters]).Select(_ => 1 - random.Uniform())];
        ComplexMatrix near = Root(array, powers, settings[Keys.AngularSpreadDeg], random);
        ComplexMatrix channel = near * random.ComplexNormal(near.Columns, far?.Count ?? 1);
        return far is null ? channel
            : channel * Root(far, powers, settings[Keys.TerminalSpreadDeg], random).Transpose();
    }

    // A Laplacian's quantiles are rays of equal power. With 32 for each antenna, they sample the spectrum more finely
    // than the array resolves it, wherever it holds power.
    private ComplexMatrix Root(AntennaArray end, double[] powers, double spreadDegrees, SeededRandom random)
    {
        int rays = 32 * end.Count;
        var covariance = new ComplexMatrix(end.Count, end.Count);
        foreach (double power in powers)
        {
            double centre = settings[Keys.AzimuthDeg] + (settings[Keys.AzimuthSpanDeg] * random.Uniform(-0.5, 0.5));
            var responses = new ComplexMatrix(end.Count, rays);
            for (int ray = 0; ray < rays; ray++)
            {
                double side = (((2 * ray) + 1.0) / rays) - 1;
                double offset = -Math.Sign(side) * spreadDegrees / Math.Sqrt(2) * Math.Log(1 - Math.Abs(side));
                end.Response(new(double.DegreesToRadians(centre + offset))).CopyTo(responses.Column(ray));
            }

            covariance += power / powers.Sum() / rays * (responses * responses.Adjoint());
        }

        // The Hermitian root, unlike the eigenvectors, does not hang on rounding.
        (double[] values, ComplexMatrix vectors) = Eigen.Of(covariance);
        return vectors.ScaleColumns(j => Math.Sqrt(values[j])) * vectors.Adjoint();
    }
}
