using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// A problem with far fewer atoms than measurements, as a plain y = A u + e often has. With F = B R for orthonormal
/// columns B, the few rows B^H Y = R U P + noise hold all that Y says of U.
/// </summary>
internal static class TallProblem
{
    // Up to this many rows, a factorisation of their size is cheap anyway.
    private const int FewRows = 256;

    public static bool IsTall(int rows, int atoms) => rows > FewRows && rows >= 2L * atoms;

    public static bool Serves(ChannelProblem problem, AtomGrid grid) =>
        problem is { Array: null, Combiner: null } && IsTall(problem.Outputs, grid.Count);

    /// <summary>Estimates through those few rows. The objective then leaves out the noise in the others.</summary>
    public static ChannelEstimate Solve(
        ChannelProblem problem, AtomGrid grid, Func<ChannelProblem, AtomGrid, ChannelEstimate> solve)
    {
        var atoms = new SplitMatrix<double>(problem.Antennas, grid.Count);
        grid.At<double>(problem.FrequenciesHz[0]).WriteMatrix(atoms);
        var span = new RowBasis(atoms.ToMatrix().Adjoint());
        if (span.Rank == 0)
        {
            return solve(problem, grid);
        }

        ChannelProblem few = problem.With(
            [.. problem.Received.Select(y => span.Basis * y)], problem.Pilots, problem.NoiseVariance, new(span.Rank));
        ChannelEstimate estimate = solve(few, new GivenGrid(span.Coordinates.Adjoint()));

        // Errors are spread evenly over the rows.
        ComplexMatrix basis = span.Basis.Adjoint();
        DenseMatrix<double> Spread(DenseMatrix<double> variance)
        {
            double[] totals = [.. Enumerable.Range(0, problem.Users).Select(k => variance.Column(k).ToArray().Sum())];
            return DenseMatrix<double>.Of(problem.Antennas, problem.Users, (_, k) => totals[k] / problem.Antennas);
        }

        return estimate with
        {
            Channels = [.. estimate.Channels.Select(h => basis * h)],
            ErrorVariances = [.. estimate.ErrorVariances.Select(Spread)],
        };
    }
}
