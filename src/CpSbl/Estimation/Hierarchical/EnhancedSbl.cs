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
        nu = EnhancedSblOptions.NuOption.Check(options.Nu);
        theta = EnhancedSblOptions.ThetaOption.Check(options.Theta);
        phi = EnhancedSblOptions.PhiOption.Check(options.Phi);
    }

    internal static Method Method { get; } = new(
        "e-sbl",
        "enhanced sparse Bayesian learning, with inverse-gamma priors",
        HierarchicalOptions.Listed(EnhancedSblOptions.NuOption, EnhancedSblOptions.ThetaOption,
            EnhancedSblOptions.PhiOption),
        setup => new EnhancedSbl(setup.Dictionary, HierarchicalOptions.From(setup, new EnhancedSblOptions
        {
            Nu = setup[EnhancedSblOptions.NuOption],
            Theta = setup[EnhancedSblOptions.ThetaOption],
            Phi = setup[EnhancedSblOptions.PhiOption],
        })));

    // The state is s.
    private protected override double Update(AtomPosterior atom, ref double state)
    {
        double w = ((nu / 2) + (atom.Power / state)) / ((nu / 2) + 1 + atom.Subcarriers);
        state = (phi + (atom.Power / w)) / (theta + 1 + atom.Subcarriers);
        return w * state;
    }
}

/// <summary>The options of <see cref="EnhancedSbl"/>. The defaults are those of the CP-SBL paper.</summary>
public sealed record EnhancedSblOptions : HierarchicalOptions
{
    internal static readonly MethodOption NuOption =
        new("nu", OptionKind.Real, 1, 1e-12, 1e6, "degrees of freedom of the weights' prior");
    internal static readonly MethodOption ThetaOption =
        new("theta", OptionKind.Real, 1e-2, 0, 1e6, "shape of the scales' prior");
    internal static readonly MethodOption PhiOption =
        new("phi", OptionKind.Real, 1e-2, 1e-30, 1e6, "scale of the scales' prior");

    /// <summary>The degrees of freedom of the weights' prior.</summary>
    public double Nu { get; init; } = NuOption.Default;

    /// <summary>The shape of the scales' prior.</summary>
    public double Theta { get; init; } = ThetaOption.Default;

    /// <summary>The scale of the scales' prior, which sets a floor under every variance.</summary>
    public double Phi { get; init; } = PhiOption.Default;
}
