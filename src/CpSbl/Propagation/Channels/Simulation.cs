using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl;

/// <summary>Draws the paper's channels and observes them, to try an estimator on a known truth.</summary>
public static class Simulation
{
    /// <summary>
    /// The Fraunhofer distance of the paper's arrays, whose sources lie from an eighth to a half of it.
    /// </summary>
    internal const double FraunhoferMeters = 81.92;

    /// <summary>
    /// H, M x K, with unit mean power per entry. Each user's paths have Gaussian gains and come from within 45 degrees
    /// of broadside, between 10.24 m and 40.96 m.
    /// </summary>
    /// <param name="array">The receiver.</param>
    /// <param name="users">K.</param>
    /// <param name="paths">L, the number of paths of each user.</param>
    /// <param name="seed">Fixes the draw.</param>
    public static ComplexMatrix DrawChannel(AntennaArray array, int users, int paths, long seed = 0)
    {
        var model = new MultipathModel(
            new Sector(FraunhoferMeters / 8, FraunhoferMeters / 2), Require.Count(paths, Limits.Atoms, "paths"));
        var channel = new ComplexMatrix(array.Count, Require.Count(users, Limits.Users, "users"));
        for (int k = 0; k < users; k++)
        {
            IReadOnlyList<ChannelPath> drawn = model.Draw(array, new SeededRandom(seed).Fork(k));
            ChannelPath.Sum(drawn, array, [array.CarrierHz]).AsSpan().CopyTo(channel.Column(k));
        }

        return channel;
    }

    /// <summary>Y = H P + E, with white noise of variance 10^(-SNR / 10), which the observation records.</summary>
    /// <param name="channel">H, M x K.</param>
    /// <param name="pilots">P, K x N.</param>
    /// <param name="snrDb">The ratio of transmit power to noise variance.</param>
    /// <param name="seed">Fixes the noise.</param>
    public static PilotObservation Observe(ComplexMatrix channel, ComplexMatrix pilots, double snrDb, long seed = 0)
    {
        if (channel.Columns != pilots.Rows)
        {
            throw new InvalidInputException(
                "P", $"P is {pilots} and H is {channel}; P needs one row for each column of H.");
        }

        double variance = Math.Pow(10, -snrDb / 10);
        ComplexMatrix noise = new SeededRandom(seed).Fork(-1).ComplexNormal(channel.Rows, pilots.Columns);
        return new((channel * pilots) + (Math.Sqrt(variance) * noise), pilots) { NoiseVariance = variance };
    }
}
