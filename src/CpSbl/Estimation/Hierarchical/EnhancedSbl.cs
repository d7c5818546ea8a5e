using CpSbl.Estimation;
using CpSbl.Estimation.Hierarchical;
using static CpSbl.EnhancedSblOptions;

namespace CpSbl;

/// <summary>
/// E-SBL (Arjas and Atzeni): u_j ~ CN(0, w_j s_j), with w_j ~ IG(nu / 2, nu / 2) and s_j ~ IG(theta, phi), learnt by
/// expectation maximisation.
/// </summary>
public sealed class EnhancedSbl : HierarchicalEstimator
{
    private readonly double nu;
    private readonly double theta;
    private readonly double phi;

    /// <summary>An estimator for channels that are sparse in <paramref name="dictionary"/>.</summary>
    public EnhancedSbl(ChannelDictionary dictionary, EnhancedSblOptions? options = null)
        : base(dictionary, options ??= new())
    {
        nu = NuOption.Check(options.Nu);
        theta = ThetaOption.Check(options.Theta);
        phi = PhiOption.Check(options.Phi);
    }

    internal static Method Method { get; } = new(
        "e-sbl",
        "enhanced sparse Bayesian learning, with inverse-gamma priors",
        HierarchicalOptions.Listed(NuOption, ThetaOption, PhiOption),
        setup => new EnhancedSbl(setup.Dictionary, From(setup)));

    private protected override double Update(AtomPosterior atom, ref double s)
    {
        double w = ((nu / 2) + (atom.Power / s)) / ((nu / 2) + 1 + atom.Subcarriers);
        s = (phi + (atom.Power / w)) / (theta + 1 + atom.Subcarriers);
        return w * s;
    }
}
