namespace CpSbl.Experiments;

/// <summary>The best linear estimate for users of known powers who share the scenario's covariance R.</summary>
internal sealed class Lmmse(Scenario scenario, CovarianceCache covariances)
{
    private const int LargestCovariance = 2048;

    public static string? WhyUndefined(Scenario scenario) =>
        WhiteReceiver.WhyNotOneStillBlock(scenario) is { } reason ? reason
            : (long)Math.Max(scenario.Array.Count, scenario.Outputs) * scenario.Tones.Count > LargestCovariance
            ? $"its covariance is over antennas times subcarriers, which can be at most {LargestCovariance}"
            : scenario.Examples == scenario.ExamplesIn(0).Count()
            ? "the file holds no other trial to learn a covariance from"
            : null;

    public Assessment Evaluate(Trial trial, CancellationToken cancellationToken)
    {
        var receiver = new WhiteReceiver(trial);
        int antennas = scenario.Array.Count, outputs = scenario.Outputs, users = scenario.Users;
        ComplexMatrix covariance = Shrinkage.Apply(
            covariances.Without(trial.Index, scenario, cancellationToken), scenario, trial.Index, cancellationToken);
        ComplexMatrix cross = CombineEachSubcarrier(covariance).Adjoint(), seen = CombineEachSubcarrier(cross);

        // With H = G D for the users' amplitudes D, and D P P^H D = U diag(e) U^H, the columns of G U are independent,
        // and column i is measured alone: z_i = (Y P^H D U)_i = e_i W g_i + noise of variance e_i v.
        var amplitudes = ComplexMatrix.Create(users, users, (k, l) => k == l ? Math.Sqrt(scenario.UserPowers[k]) : 0);
        ComplexMatrix pilots = amplitudes * receiver.Pilots, gram = pilots * pilots.Adjoint();
        (double[] energies, ComplexMatrix rotation) = Eigen.Of(gram);
        ComplexMatrix[] matched = [.. receiver.Received.Select(y => y * (pilots.Adjoint() * rotation))];
        var solved = SplitMatrix<double>.From(
            ComplexMatrix.Create(seen.Rows, users, (row, i) => matched[row / outputs][row % outputs, i]));

        // g_i = R W^H (e_i W R W^H + v I)^-1 z_i, with v kept above the rounding error.
        double signal = pilots.SquaredNorm() * Enumerable.Range(0, seen.Rows).Sum(i => seen[i, i].Real);
        double noise = Math.Max(receiver.NoiseVariance, 1e-15 * signal);
        for (int i = 0; i < users; i++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            double energy = energies[i];
            if (energy <= 1e-14 * pilots.SquaredNorm())
            {
                // With fewer pilots than users, some columns are not measured at all.
                solved[i].Clear();
                continue;
            }

            var system = SplitMatrix<double>.From(energy * seen);
            system.AddToDiagonal(noise);
            Cholesky<double>.Factor(system, pivotFloor: noise).Solve(solved[i]);
        }

        ComplexMatrix stacked = cross * solved.ToMatrix() * (rotation.Adjoint() * amplitudes);
        return Assessment.BeforeChains(
            scenario.Tones.Select(
                (_, s) => ComplexMatrix.Create(antennas, users, (m, k) => stacked[(s * antennas) + m, k])),
            trial);

        // Stacked subcarriers lie in memory as further columns, so W applies to a reshaped matrix.
        ComplexMatrix CombineEachSubcarrier(ComplexMatrix stack) =>
            receiver.Combine(stack.Reshaped(antennas)).Reshaped(outputs * scenario.Tones.Count);
    }
}
