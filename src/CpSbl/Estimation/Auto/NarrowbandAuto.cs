using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>The default method for one frequency and time: each user gets a mixture of the candidates.</summary>
internal sealed class NarrowbandAuto(Sample whole, AtomGrid grid)
{
    // Users are weighed in batches of this many channel entries, which bounds the memory that their candidates hold.
    private const int BatchEntries = 1 << 16;

    private readonly ChannelProblem problem = whole.Problem;

    public ChannelEstimate Estimate(SeededRandom random, Team team, IProgress<double>? progress)
    {
        var folds = new Lazy<Folds>(() => Folds.Of(whole, random));
        Candidate[] offered = [.. Candidates.All.Where(candidate => candidate.Serves(problem))];
        int batchSize = Math.Max(1, BatchEntries / problem.Antennas / problem.Subcarriers), finished = 0;
        List<UserResult> results = [];
        foreach (int[][] batch in Contamination.Groups(problem).Chunk(batchSize))
        {
            List<UserFit> fits = [];
            foreach (int[] users in batch)
            {
                fits.Add(new(whole, folds, offered, users, team));
                progress?.Report((double)(finished += users.Length) / problem.Users);
            }

            Stacking.Pool([.. fits.Select(fit => fit.Stacking)]);
            UserFit.ZeroUndetected(fits);
            double calibration = ErrorEstimate.Calibration(fits.Select(fit => fit.Error));
            results.AddRange(fits.SelectMany(fit => fit.Results(calibration)));
        }

        return Join([.. results.OrderBy(result => result.User)]);
    }

    private ChannelEstimate Join(UserResult[] users)
    {
        ComplexMatrix[] BySubcarrier(int rows, Func<CandidateFit, ComplexMatrix?> part) => [.. problem.Received
            .Select((_, s) => ComplexMatrix.Create(rows, users.Length, (i, k) => part(users[k].Fit)?[i, s] ?? 0))];
        DenseMatrix<double> ByUser(int rows, Func<CandidateFit, int, double> entry) =>
            DenseMatrix<double>.Of(rows, users.Length, (i, k) => entry(users[k].Fit, i));

        // Paths that run out at their limit are no candidate, so only CP-SBL can have stopped short.
        ChannelEstimate? crossPredictive =
            users.Any(user => user.Weights[Candidates.CrossPredictive] > 0) ? whole.CrossPredictive : null;
        DenseMatrix<double> variance = ByUser(problem.Antennas, (fit, _) => fit.ErrorVariance);
        bool geometry = problem.Array is not null;
        return new(BySubcarrier(problem.Antennas, fit => fit.Channel), [.. problem.Received.Select(_ => variance)])
        {
            Coefficients = geometry ? null : BySubcarrier(grid.Count, fit => fit.Coefficients),
            Weights = geometry ? null : ByUser(grid.Count, (fit, j) => fit.Weights?[j] ?? 0),
            Paths = geometry ? [.. users.SelectMany(user => user.Paths)] : null,
            CandidateWeights = Candidates.Weights(users.Length, (candidate, k) => users[k].Weights[candidate]),
            Iterations = 1,
            Converged = crossPredictive?.Converged ?? true,
            Warnings = crossPredictive?.Warnings ?? [],
            Objective = [users.Average(user => user.Risk)],
        };
    }
}
