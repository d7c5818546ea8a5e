using MathNet.Numerics;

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
        (a, b) =
            (VariationalOptions.ShapeOption.Check(options.Shape), VariationalOptions.RateOption.Check(options.Rate));

    internal static Method Method { get; } = new(
        "vmp",
        "variational message passing, with a Bessel-K prior",
        HierarchicalOptions.Listed(VariationalOptions.ShapeOption, VariationalOptions.RateOption),
        setup => new VariationalMessagePassing(setup.Dictionary, HierarchicalOptions.From(setup, new VariationalOptions
        {
            Shape = setup[VariationalOptions.ShapeOption],
            Rate = setup[VariationalOptions.RateOption],
        })));

    // The state is E[eta]. The posterior of gamma is a generalised inverse Gaussian of order -S.
    private protected override double Update(AtomPosterior atom, ref double state)
    {
        double meanVariance = Math.Sqrt(atom.Power / state)
            * BesselRatio(atom.Subcarriers, 2 * Math.Sqrt(state * atom.Power));
        double meanPrecision = ((state * meanVariance) + atom.Subcarriers) / atom.Power;
        state = a / (meanVariance + b);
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

/// <summary>The options of <see cref="VariationalMessagePassing"/>.</summary>
public sealed record VariationalOptions : HierarchicalOptions
{
    internal static readonly MethodOption ShapeOption =
        new("a", OptionKind.Real, 1, 1e-12, 1e6, "shape of the top layer's prior");
    internal static readonly MethodOption RateOption =
        new("b", OptionKind.Real, 1e-6, 1e-30, 1e6, "rate of the top layer's prior");

    /// <summary>a, the shape of the top layer's prior.</summary>
    public double Shape { get; init; } = ShapeOption.Default;

    /// <summary>b, the rate of the top layer's prior.</summary>
    public double Rate { get; init; } = RateOption.Default;
}
