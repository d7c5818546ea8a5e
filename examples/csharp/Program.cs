// Draws a near-field channel, observes it through noisy pilots, and estimates it.
using CpSbl;

var array = AntennaArray.UniformLinear(elements: 256, carrierHz: 120e9);
ComplexMatrix channel = Simulation.DrawChannel(array, users: 5, paths: 5);
PilotObservation observation = Simulation.Observe(channel, Pilots.Dft(users: 5, length: 20), snrDb: 10);

ChannelEstimate estimate = new AutoEstimator(PolarDictionary.For(array)).Estimate(observation);

double nmse = (estimate.Channel - channel).SquaredNorm() / channel.SquaredNorm();
Console.WriteLine($"NMSE {10 * Math.Log10(nmse):F1} dB");
foreach (PropagationPath path in estimate.Paths!.Where(path => path.User == 0))
{
    double degrees = double.RadiansToDegrees(path.Source.AzimuthRadians);
    Console.WriteLine($"user 0: a path from {degrees:F1} degrees, {path.Source.RangeMeters:F1} m");
}
