using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// Mixes finished estimates of one problem, for each set of users. An estimate's risk is the error that it reports,
/// plus whatever its residual holds beyond what that error implies. Where all of H is measured this is Stein's unbiased
/// estimate. With the distances between the estimates, it gives the risk of any mix.
/// </summary>
internal sealed class Mixture
{
    private readonly ChannelEstimate[] estimates;
    private readonly double caution;
    private readonly GridEstimate mixed;
    private readonly double[][] weightsOf;

    /// <param name="problem">Its wanted grid covers its blocks.</param>
    /// <param name="estimates">Each with the weights of its own candidates. The last reports the surest error.</param>
    /// <param name="caution">The price of leaving the last, in roots of the distance from it.</param>
    public Mixture(ChannelProblem problem, ChannelEstimate[] estimates, double caution)
    {
        this.caution = caution;
        (this.estimates, mixed, weightsOf) = (estimates, new(problem), new double[problem.Users][]);
        UserSet[] sets =
            problem.IsLink ? [UserSet.Of(problem, [.. Enumerable.Range(0, problem.Users)])] : UserSet.Of(problem);
        Array.ForEach(sets, Mix);
    }

    public ChannelEstimate Estimate()
    {
        IEnumerable<int> users = Enumerable.Range(0, weightsOf.Length);
        IEnumerable<(ChannelEstimate Estimate, double Weight)> Of(int k) => estimates.Zip(weightsOf[k]);
        double WeightOf(string name, int k) =>
            Of(k).Sum(each => each.Weight * each.Estimate.CandidateWeights!.GetValueOrDefault(name)?[k] ?? 0);
        IEnumerable<PropagationPath> PathsOf(int k) => Of(k)
            .Where(each => each.Estimate.Paths is not null)
            .MaxBy(each => each.Weight).Estimate.Paths!
            .Where(path => path.User == k);
        ChannelEstimate[] used = [.. estimates.Where((_, i) => weightsOf.Any(weights => weights[i] > 0))];
        return estimates[0] with
        {
            Channels = mixed.Channels,
            ErrorVariances = mixed.Variances,
            Coefficients = null,
            Weights = null,
            Paths = estimates.Any(each => each.Paths is not null) ? [.. users.SelectMany(PathsOf)] : null,
            CandidateWeights = estimates.SelectMany(each => each.CandidateWeights!.Keys).Distinct()
                .ToDictionary(name => name, IReadOnlyList<double> (name) => [.. users.Select(k => WeightOf(name, k))]),
            LeftOut = new() { JunkSubcarriers = [.. used.SelectMany(each => each.LeftOut.JunkSubcarriers).Distinct()] },
            Converged = used.All(each => each.Converged),
            Warnings = [.. used.SelectMany(each => each.Warnings).Distinct()],
        };
    }

    private void Mix(UserSet set)
    {
        (double[] reported, double[] risks, double[,] distances) = Compare(set);

        // The gap between two risks scatters by about the root of their distance.
        int last = risks.Length - 1;
        double[] weights = Simplex.Minimize(
            (i, j) => (risks[i] + risks[j] - distances[i, j]) / 2,
            [.. risks.Select((_, i) => caution * Math.Sqrt(distances[i, last]))]);

        // An estimate whose risk is above the last's has that much more error, whatever it reports.
        double[] errors =
            [.. reported.Zip(risks, (error, risk) => Math.Max(error, reported[last] + risk - risks[last]))];

        // The mix's error is the mean of the estimates' less their spread. A spread beyond half of it shows that some
        // of them report too little.
        double Mean(Func<int, double> of) => weights.Select((weight, i) => weight * of(i)).Sum();
        double spread = Mean(i => Mean(j => distances[i, j])) / ((2 * Mean(i => errors[i])) + double.Epsilon);
        double factor = Math.Max(1 - spread, spread);
        foreach (int k in set.Users)
        {
            weightsOf[k] = weights;
            foreach ((int i, double weight) in weights.Index().Where(each => each.Item > 0))
            {
                Add(estimates[i], k, weight, factor * weight * (reported[i] > 0 ? errors[i] / reported[i] : 1));
            }
        }
    }

    private void Add(ChannelEstimate estimate, int user, double weight, double ofVariance)
    {
        for (int point = 0; point < mixed.Channels.Length; point++)
        {
            (ComplexMatrix h, DenseMatrix<double> variance) = (mixed.Channels[point], mixed.Variances[point]);
            for (int m = 0; m < h.Rows; m++)
            {
                h[m, user] += weight * estimate.Channels[point][m, user];
                variance[m, user] += ofVariance * estimate.ErrorVariances[point][m, user];
            }
        }
    }

    // In units of the noise, with each entry of H counted by how strongly it is measured.
    private (double[] Reported, double[] Risks, double[,] Distances) Compare(UserSet set)
    {
        (ChannelProblem problem, int count) = (set.Problem, estimates.Length);
        (double[] reported, double[] misfits, double[,] distances) =
            (new double[count], new double[count], new double[count, count]);
        double unknowns = 0;
        foreach ((Block block, int point) in problem.Blocks.Zip(problem.Wanted.PointsOf(problem.Blocks)))
        {
            double[] ofAntenna = block.FrontEnd.Weights;
            double[] ofUser = (block.Pilots * block.Pilots.Adjoint()).RealDiagonal();
            ofUser = problem.IsLink ? [.. ofUser.Select(_ => ofUser.Average())] : ofUser;
            double Weighed(Func<int, int, double> entry) => ofUser
                .Select((energy, k) => energy * ofAntenna.Select((weight, m) => weight * entry(m, k)).Sum()).Sum()
                / problem.NoiseVariance;
            ComplexMatrix[] channels = [.. estimates.Select(each => each.Channels[point].ColumnsAt(set.Users))];
            unknowns += (double)problem.Antennas * set.Users.Length;
            for (int i = 0; i < count; i++)
            {
                reported[i] += Weighed((m, k) => estimates[i].ErrorVariances[point][m, set.Users[k]]);
                misfits[i] += (block.Received - block.Predicted(channels[i])).SquaredNorm() / problem.NoiseVariance;
                for (int j = 0; j < i; j++)
                {
                    ComplexMatrix gap = channels[i] - channels[j];
                    distances[j, i] = distances[i, j] += Weighed((m, k) => gap[m, k].SquaredMagnitude());
                }
            }
        }

        // A fit follows as much noise as it has error, until that error moves into what was never measured.
        double entries = problem.Entries, unmeasured = Math.Max(0, 1 - (entries / unknowns));
        double Followed(double error) => Math.Min(entries, error / (1 + (unmeasured * error / entries)));
        double[] risks = [.. reported.Zip(misfits, (error, misfit) => error + Followed(error) + misfit - entries)];
        return (reported, risks, distances);
    }
}
