namespace CpSbl.Estimation;

/// <summary>Every estimator, by name. A new one is its class and one line here.</summary>
internal static class MethodCatalogue
{
    /// <summary>The first is the default.</summary>
    public static IReadOnlyList<Method> All { get; } =
    [
        AutoEstimator.Method,
        CrossPredictiveSbl.Method,
        CrossPredictiveSbl.ExactMethod,
        GridlessEstimator.Method,
        EnhancedSbl.Method,
        VariationalMessagePassing.Method,
        ClassicalSbl.Method,
        PolarSomp.Method,
        PolarSigw.Method,
        LeastSquares.Method,
    ];

    public static Method Default => All[0];

    public static Method Find(string name) =>
        All.FirstOrDefault(method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InvalidInputException(
            "method", $"There is no method '{name}'. {Suggestion.Among(name, All.Select(method => method.Name))}");
}
