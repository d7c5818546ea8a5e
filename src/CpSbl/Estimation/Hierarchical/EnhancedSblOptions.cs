using CpSbl.Estimation;

namespace CpSbl;

/// <summary>The options of <see cref="EnhancedSbl"/>. The defaults are those of the CP-SBL paper.</summary>
public sealed record EnhancedSblOptions : HierarchicalOptions
{
    internal static readonly Key NuOption =
        new("nu", KeyKind.Real, 1, 1e-12, 1e6, "degrees of freedom of the weights' prior");
    internal static readonly Key ThetaOption =
        new("theta", KeyKind.Real, 1e-2, 0, 1e6, "shape of the scales' prior");
    internal static readonly Key PhiOption =
        new("phi", KeyKind.Real, 1e-2, 1e-30, 1e6, "scale of the scales' prior");

    /// <summary>The degrees of freedom of the weights' prior.</summary>
    public double Nu { get; init; } = NuOption.DefaultNumber;

    /// <summary>The shape of the scales' prior.</summary>
    public double Theta { get; init; } = ThetaOption.DefaultNumber;

    /// <summary>The scale of the scales' prior, which sets a floor under every variance.</summary>
    public double Phi { get; init; } = PhiOption.DefaultNumber;

    internal static EnhancedSblOptions From(MethodSetup setup) => From(setup, new EnhancedSblOptions
    {
        Nu = setup[NuOption],
        Theta = setup[ThetaOption],
        Phi = setup[PhiOption],
    });
}
