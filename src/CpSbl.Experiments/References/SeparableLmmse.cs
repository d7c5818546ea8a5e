namespace CpSbl.Experiments;

/// <summary>
/// What a well-informed receiver does. It despreads each user's pilots, and filters them with the Kronecker product of
/// that user's true covariances over antennas, time and frequency. What leaks from other users is not modelled.
/// </summary>
internal sealed class SeparableLmmse(Scenario scenario)
{
    private const int LargestCovariance = 2048;

    private readonly ChannelGrid grid = scenario.Grid;

    public static string? WhyUndefined(Scenario scenario) => WhiteReceiver.WhyPathsAreUnknown(scenario)
        ?? (scenario.Pattern.Cover is null
            ? "it despreads each user alone, and these users' pilots are not orthogonal (genie separates them jointly)"
            : Math.Max(scenario.Array.Count, scenario.Outputs) > LargestCovariance
            ? $"its covariance over antennas can have at most {LargestCovariance} rows"
            : null);

    public Assessment Evaluate(Trial trial, CancellationToken cancellationToken)
    {
        var receiver = new WhiteReceiver(trial);
        return Assessment.OfUsers(Enumerable.Range(0, scenario.Users).Select(EstimateUser), trial);

        ComplexMatrix EstimateUser(int user)
        {
            cancellationToken.ThrowIfCancellationRequested();
            IReadOnlyList<ComplexMatrix> pilots = trial.Complete.PilotsBySubcarrier;
            (int width, int length) = scenario.Pattern.Cover!.Value;
            int[][] symbols = Blocks(scenario.PilotLength, length, n => pilots.Any(p => p[user, n] != 0));
            int[][] subcarriers = Blocks(pilots.Count, width, s => pilots[s][user, symbols[0][0]] != 0);
            var despread = new ComplexMatrix(scenario.Outputs, symbols.Length * subcarriers.Length);
            for (int block = 0; block < despread.Columns; block++)
            {
                foreach ((int s, int n) in subcarriers[block / symbols.Length]
                    .SelectMany(_ => symbols[block % symbols.Length], ValueTuple.Create))
                {
                    Complex weight = 1 / (width * length * pilots[s][user, n]);
                    for (int m = 0; m < despread.Rows; m++)
                    {
                        despread[m, block] += weight * receiver.Received[s][m, n];
                    }
                }
            }

            var roots = CovarianceRoots.Of(trial.Users[user].Paths!, grid);
            return Filter(
                despread,
                receiver.NoiseVariance / (width * length),
                Axis.Of(roots.Antennas, receiver.Combine(roots.Antennas)),
                Axis.Of(roots.Times, Means(roots.Times, [.. symbols.Select(ns => ns.Select(grid.TimeOf).ToArray())])),
                Axis.Of(roots.Frequencies, Means(roots.Frequencies, subcarriers)));
        }
    }

    // A last block that is not whole would not be orthogonal to the other users, and is left out.
    private static int[][] Blocks(int count, int size, Func<int, bool> holdsPilot) =>
        [.. Enumerable.Range(0, count).Where(holdsPilot).Chunk(size).Where(block => block.Length == size)];

    private static ComplexMatrix Means(ComplexMatrix root, int[][] blocks) => ComplexMatrix.Create(
        blocks.Length, root.Columns,
        (b, j) => blocks[b].Aggregate(Complex.Zero, (sum, row) => sum + root[row, j]) / blocks[b].Length);

    // h = Back (Forward z) / (the product of the axes' eigenvalues + noise), with the noise above the rounding error.
    private static ComplexMatrix Filter(ComplexMatrix despread, double noise, Axis antennas, Axis times, Axis tones)
    {
        Axis[] axes = [antennas, times, tones];
        ComplexMatrix modes = axes.Select(axis => axis.Forward).Aggregate(despread, ApplyAndRotate);
        double[] inner = [.. times.Powers.SelectMany(_ => antennas.Powers, (time, antenna) => time * antenna)];
        noise = Math.Max(noise, 1e-14 * inner.Max() * tones.Powers.Max());
        modes = ComplexMatrix.Create(
            modes.Rows, modes.Columns, (i, j) => modes[i, j] / ((inner[i] * tones.Powers[j]) + noise));
        return axes.Select(axis => axis.Back).Aggregate(modes, ApplyAndRotate).Reshaped(antennas.Back.Rows);
    }

    // Multiplies along the first of three axes, and makes that the last.
    private static ComplexMatrix ApplyAndRotate(ComplexMatrix tensor, ComplexMatrix map) =>
        tensor.Reshaped(map.Columns).Transpose() * map.Transpose();

    /// <summary>One axis of the filter: into the eigenvectors of what is seen, and on to what is wanted.</summary>
    private sealed record Axis(ComplexMatrix Forward, double[] Powers, ComplexMatrix Back)
    {
        // For roots X (wanted) and Z (seen), X Z^H (Z Z^H + c)^-1 = X (Z^H Z + c)^-1 Z^H; the smaller one is solved.
        public static Axis Of(ComplexMatrix wanted, ComplexMatrix seen)
        {
            bool isWide = seen.Rows <= seen.Columns;
            ComplexMatrix adjoint = seen.Adjoint();
            (double[] powers, ComplexMatrix vectors) = Eigen.Of(isWide ? seen * adjoint : adjoint * seen);
            return isWide
                ? new(vectors.Adjoint(), powers, wanted * (adjoint * vectors))
                : new(vectors.Adjoint() * adjoint, powers, wanted * vectors);
        }
    }
}
