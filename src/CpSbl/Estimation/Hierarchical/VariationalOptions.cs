using CpSbl.Estimation;

namespace CpSbl;

/// <summary>The options of <see cref="VariationalMessagePassing"/>.</summary>
public sealed record VariationalOptions : HierarchicalOptions
{
    internal static readonly Key ShapeOption =
        new("a", KeyKind.Real, 1, 1e-12, 1e6, "shape of the top layer's prior");
    internal static readonly Key RateOption =
        new("b", KeyKind.Real, 1e-6, 1e-30, 1e6, "rate of the top layer's prior");

    /// <summary>a, the shape of the top layer's prior.</summary>
    public double Shape { get; init; } = ShapeOption.DefaultNumber;

    /// <summary>b, the rate of the top layer's prior.</summary>
    public double Rate { get; init; } = RateOption.DefaultNumber;

    internal static VariationalOptions From(MethodSetup setup) =>
        From(setup, new VariationalOptions { Shape = setup[ShapeOption], Rate = setup[RateOption] });
}
