using CpSbl.Estimation;

namespace CpSbl;

/// <summary>The options that the estimators with a hierarchical prior share.</summary>
public record HierarchicalOptions : EstimatorOptions
{
    internal static readonly Key IterationsOption =
        new("iterations", KeyKind.Integer, 50, 0, 100_000, "updates of the weights");
    internal static readonly Key DoublePrecisionOption =
        new("double_precision", KeyKind.Switch, 0, 0, 1, "never learn the weights in single precision");

    /// <summary>The number of updates of the weights.</summary>
    public int Iterations { get; init; } = (int)IterationsOption.DefaultNumber;

    /// <summary>
    /// Learns the weights in double precision always. By default large arrays use single precision where the SNR
    /// allows it, at twice the speed; the final estimate is in double precision either way.
    /// </summary>
    public bool DoublePrecision { get; init; }

    internal static Key[] Listed(params Key[] own) =>
        [IterationsOption, .. own, DoublePrecisionOption, MethodSetup.Normalize];

    internal static TOptions From<TOptions>(MethodSetup setup, TOptions own)
        where TOptions : HierarchicalOptions => setup.Complete((TOptions)((HierarchicalOptions)own with
        {
            Iterations = (int)setup[IterationsOption],
            DoublePrecision = setup[DoublePrecisionOption] != 0,
        }));
}
