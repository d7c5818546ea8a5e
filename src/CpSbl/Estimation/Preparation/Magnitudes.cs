using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>Refuses data whose powers would overflow or vanish, and so give NaN or a silent zero.</summary>
internal static class Magnitudes
{
    // Sums of such powers, and shares of them down to the noise floor, keep their digits in double precision.
    private const double LeastPower = 1e-305;
    private const double MostPower = 1e305;

    // Without normalising, a prior of 1 must lie within the solvers' reach of the channel's power.
    private const double LeastRawPower = 1e-21;
    private const double MostRawPower = 1e13;

    /// <summary>Checks Y, sqrt(rho) P, and the power of H that they imply.</summary>
    public static void RequireRepresentable(ChannelProblem problem)
    {
        IReadOnlyList<ComplexMatrix> received = problem.Received;
        double signal = received.Average(y => y.MeanPower());
        double sent = problem.Blocks.Select(block => block.Pilots).Distinct().Average(pilots => pilots.MeanPower());
        if (!IsRepresentable(sent))
        {
            throw OutOfRange("P", "sqrt(rho) P");
        }

        bool silent = signal == 0 && !received.Any(y => y.AsSpan().ContainsAnyExcept(Complex.Zero));
        if (!silent && !(IsRepresentable(signal) && IsRepresentable(signal / sent)))
        {
            throw OutOfRange("Y", "Y, or of the channel that it implies,");
        }
    }

    public static void RequireNearUnitScale(ChannelProblem problem)
    {
        double power = problem.Received.Average(y => y.MeanPower()) / problem.Pilots.MeanPower();
        if (power is > 0 and (< LeastRawPower or > MostRawPower))
        {
            throw new InvalidInputException(
                "normalize",
                $"normalize=false assumes a channel power near 1, but Y implies {power:G2}; leave normalize on.");
        }
    }

    private static bool IsRepresentable(double power) => power is >= LeastPower and <= MostPower;

    private static InvalidInputException OutOfRange(string variable, string what) => new(
        variable, $"The power of {what} is beyond double precision; rescale the data so that entries are nearer to 1.");
}
