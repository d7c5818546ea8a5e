using CpSbl.Estimation;
using CpSbl.Estimation.Hierarchical;
using MathNet.Numerics;
using static CpSbl.VariationalOptions;

namespace CpSbl;

/// <summary>
/// VMP on the three-layer Bessel-K model of Pedersen et al.: u_j ~ CN(0, gamma_j), gamma_j ~ Gamma(0, eta_j) and
/// eta_j ~ Gamma(a, b), with the noise variance known.
/// </summary>
public sealed class VariationalMessagePassing : HierarchicalEstimator
{
    private readonly double a;
    private readonly double b;

    /// <summary>An estimator for channels that are sparse in <paramref name="dictionary"/>.</summary>
    public VariationalMessagePassing(ChannelDictionary dictionary, VariationalOptions? options = null)
        : base(dictionary, options ??= new()) =>
        (a, b) = (ShapeOption.Check(options.Shape), RateOption.Check(options.Rate));

    internal static Method Method { get; } = new(
        "vmp",
        "variational message passing, with a Bessel-K prior",
        HierarchicalOptions.Listed(ShapeOption, RateOption),
        setup => new VariationalMessagePassing(setup.Dictionary, From(setup)));

    // The posterior of gamma is a generalised inverse Gaussian of order -S, and eta stands for its own mean.
    private protected override double Update(AtomPosterior atom, ref double eta)
    {
        double z = 2 * Math.Sqrt(eta * atom.Power);
        double meanVariance = Math.Sqrt(atom.Power / eta) * BesselRatio(atom.Subcarriers, z);
        double meanPrecision = ((eta * meanVariance) + atom.Subcarriers) / atom.Power;
        eta = a / (meanVariance + b);
        return 1 / meanPrecision;
    }

    // K_(n-1)(z) / K_n(z), by the upward recurrence, which is stable for K.
    private static double BesselRatio(int order, double z)
    {
        // The scaled functions avoid underflow, but MathNet's are wrong below 2.
        double ratio = z > 2
            ? SpecialFunctions.BesselK0e(z) / SpecialFunctions.BesselK1e(z)
            : SpecialFunctions.BesselK0(z) / SpecialFunctions.BesselK1(z);
        for (int n = 1; n < order; n++)
        {
            ratio = 1 / (ratio + (2 * n / z));
        }

        return ratio;
    }
}
