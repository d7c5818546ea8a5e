using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Estimation.Posterior;
using CpSbl.Estimation.Preparation;

namespace CpSbl;

/// <summary>The base of the estimators that explain a channel by the atoms of a dictionary.</summary>
public abstract class DictionaryEstimator : ChannelEstimator
{
    private readonly ChannelDictionary dictionary;
    private readonly bool normalize;

    private protected DictionaryEstimator(ChannelDictionary dictionary, EstimatorOptions options)
        : base(Require.Given(dictionary), options) =>
        (this.dictionary, normalize) = (dictionary, options.Normalize);

    private protected ChannelDictionary Dictionary => dictionary;

    /// <summary>False for a method that needs every measurement as it came; see <see cref="TallProblem"/>.</summary>
    private protected virtual bool ReducesTallProblems => true;

    internal sealed override ChannelEstimate Solve(ChannelProblem problem, CancellationToken cancellationToken)
    {
        if (!normalize)
        {
            Magnitudes.RequireNearUnitScale(problem);
        }

        (AtomGrid grid, double[]? factors) = AtomsFor(problem, cancellationToken);
        ChannelEstimate estimate = ReducesTallProblems && TallProblem.Serves(problem, grid)
            ? TallProblem.Solve(problem, grid, (few, atoms) => Solve(few, atoms, cancellationToken))
            : Solve(problem, grid, cancellationToken);
        bool usesAtoms = estimate.Coefficients is not null || estimate.Weights is not null;
        estimate = estimate with { Atoms = usesAtoms ? grid.Locations : null };
        return factors is null ? estimate : InGivenNorms(estimate, factors);
    }

    /// <summary>Estimates the prepared problem's channel from these atoms.</summary>
    internal abstract ChannelEstimate Solve(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken);

    /// <summary>The atoms for a plain problem, and the factors by which they were brought to unit norm.</summary>
    private protected (AtomGrid Grid, double[]? Factors) AtomsFor(
        ChannelProblem problem, CancellationToken cancellationToken)
    {
        AtomGrid grid = dictionary.Grid(problem.Subcarriers > 1, () => SourceRange.Nearest(problem, cancellationToken));
        grid.RequireRoom(problem.Subcarriers);
        return normalize ? grid.Normalised() : (grid, null);
    }

    private static ChannelEstimate InGivenNorms(ChannelEstimate estimate, double[] factors)
    {
        ComplexMatrix Scaled(ComplexMatrix u) =>
            ComplexMatrix.Create(u.Rows, u.Columns, (j, k) => factors[j] * u[j, k]);

        return estimate with
        {
            Coefficients = estimate.Coefficients?.Select(Scaled).ToArray(),
            Weights = estimate.Weights?.Map((weight, j, _) => factors[j] * factors[j] * weight),
        };
    }
}
