namespace CpSbl;

/// <summary>The base of the estimators that explain a channel by the atoms of a dictionary.</summary>
public abstract class DictionaryEstimator : ChannelEstimator
{
    private readonly ChannelDictionary dictionary;
    private readonly bool normalize;

    private protected DictionaryEstimator(ChannelDictionary dictionary, EstimatorOptions options)
        : base(dictionary.Array, options, dictionary.Antennas) =>
            (this.dictionary, normalize) = (dictionary, options.Normalize);

    internal sealed override ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken)
    {
        AtomGrid grid = dictionary.Grid(problem.Subcarriers > 1, () => SourceRange.Nearest(problem, cancellationToken));
        (grid, double[]? factors) = normalize ? grid.Normalised() : (grid, null);
        ChannelEstimate estimate = Solve(problem, grid, cancellationToken);
        return estimate with
        {
            Atoms = estimate.Coefficients is null && estimate.Weights is null ? null : grid.Locations,
            Coefficients = factors is null ? estimate.Coefficients
                : estimate.Coefficients?.Select(u =>
                    ComplexMatrix.Create(u.Rows, u.Columns, (j, k) => factors[j] * u[j, k])).ToArray(),
            Weights = factors is null
                ? estimate.Weights
                : estimate.Weights?.Map((weight, j, _) => factors[j] * factors[j] * weight),
        };
    }

    /// <summary>Estimates the prepared problem's channel from these atoms.</summary>
    internal abstract ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken);
}
