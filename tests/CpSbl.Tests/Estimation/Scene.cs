namespace CpSbl.Tests;

/// <summary>A draw of the paper's model at any size, with its truth.</summary>
internal sealed record Scene(AntennaArray Array, ComplexMatrix Channel, PilotObservation Observation)
{
    public const double MinRangeMeters = 10.24;

    public PolarDictionary Dictionary => PolarDictionary.For(Array, MinRangeMeters);

    public static AntennaArray Line(int antennas) =>
        AntennaArray.UniformLinear(antennas, AntennaArray.LightSpeed * antennas * antennas / (2 * 81.92));

    public static Scene Draw(
        long seed, int antennas = 64, int users = 3, int pilots = 12, double snrDb = 10, int paths = 3)
    {
        AntennaArray array = Line(antennas);
        ComplexMatrix channel = Simulation.DrawChannel(array, users, paths, seed);
        return Of(array, channel, Pilots.Dft(users, pilots), snrDb, seed);
    }

    public static Scene Of(
        AntennaArray array, ComplexMatrix channel, ComplexMatrix pilots, double snrDb, long seed = 0) =>
        new(array, channel, Simulation.Observe(channel, pilots, snrDb, seed));

    public double Nmse(ChannelEstimate estimate) => (estimate.Channel - Channel).SquaredNorm() / Channel.SquaredNorm();
}
