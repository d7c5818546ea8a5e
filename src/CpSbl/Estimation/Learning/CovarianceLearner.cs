using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Priors;
using CpSbl.Numerics;
using CpSbl.Propagation;
using static CpSbl.Estimation.Learning.LearningBatch;

namespace CpSbl.Estimation.Learning;

/// <summary>
/// Learns the covariances that the items share at either end, each as a sum of atoms, by MacKay's update in turns. The
/// atoms are an array's plane waves, which reach what was never measured, or else the principal components of the
/// batch. The held-out items choose between the two, and whether each end helps.
/// </summary>
internal sealed class CovarianceLearner(LearningBatch batch, Site site)
{
    // Each update decomposes a matrix of this size.
    private const int MostAntennas = 512;

    // At a low SNR, the variances of empty directions take about this many updates to die away.
    private const int Updates = 24;

    // Enough to learn from, however many there are.
    private const int MostSubcarriers = 16;
    private const int MostItems = 1000;

    /// <summary>The site with covariances; null if none can be learnt.</summary>
    public Site? Learn()
    {
        (PilotObservation first, AntennaArray? array) = (batch.First, batch.Dictionary.Array);
        AntennaArray? terminal = first.UserPositionsMeters is { Count: > 1 } places ? array?.Like(places) : null;
        End? antennas = batch.Dictionary.Antennas is > 1 and <= MostAntennas ? Components(ofUsers: false) : null;
        End? users = first is { Pilots.Rows: > 1 and <= MostAntennas, Received.Count: 1 } ? Components(true) : null;
        End?[] waves =
        [
            antennas is null || array is null ? antennas : new(PlaneWaves(array), null, IsFitted),
            users is null || terminal is null ? users : new(PlaneWaves(terminal), terminal.Layout, IsFitted),
        ];
        Covariances? best = new[] { (waves[0], waves[1]), (antennas, users) }.Distinct()
            .Select(ends => Fit([ends.Item1, ends.Item2]))
            .SelectMany(both => new[] { both, both with { Antennas = null }, both with { Users = null } })
            .Where(prior => (prior.Antennas ?? prior.Users) is not null)
            .Distinct()
            .MaxBy(HeldOutEvidence);
        bool conjugate = first.OppositePhaseSign && array is not null;
        ComplexMatrix? AsGiven(ComplexMatrix? matrix) => conjugate ? matrix?.Conjugate() : matrix;
        return best is null ? null : site with
        {
            ChannelCovariance = AsGiven(best.Antennas?.Permuted(array?.Layout.Slots)),
            UserCovariance = AsGiven(best.Users),
        };
    }

    private static Atoms<double> PlaneWaves(AntennaArray array) =>
        PolarGrid.For(array, double.PositiveInfinity, wideband: false).At<double>(array.CarrierHz);

    // Under a white prior, what is seen is the covariance of the least-squares estimates. Its principal components
    // overstate their own items' power along them, so other items give their variances.
    private End Components(bool ofUsers)
    {
        var white = new Covariances(null, ofUsers ? ComplexMatrix.Identity(batch.First.Pilots.Rows) : null);
        ComplexMatrix seen = Slopes(white, ofUsers, item => item % 2 == 0).Seen.Hermitian();
        var atoms = new DenseAtoms<double>(SplitMatrix<double>.From(Eigen.Of(seen).Vectors));
        return new(atoms, null, item => item % 2 == 1 && IsFitted(item));
    }

    private Covariances Fit(End?[] ends)
    {
        AtomSpectrum?[] spectra = [.. ends.Select(end => end is null ? null : new AtomSpectrum(end.Atoms, end.Layout))];
        Covariances Prior() => new(spectra[0]?.Covariance, spectra[1]?.Covariance);
        for (int step = 0; step < 2 * Updates; step++)
        {
            spectra[step % 2]?.Update(Slopes(Prior(), ofUsers: step % 2 == 1, ends[step % 2]!.LearnsFrom));
        }

        return Prior();
    }

    private (ComplexMatrix Seen, ComplexMatrix Expected) Slopes(Covariances prior, bool ofUsers, Func<int, bool> takes)
    {
        int size = ofUsers ? batch.First.Pilots.Rows : batch.Dictionary.Antennas;
        (ComplexMatrix, ComplexMatrix) Sum(IEnumerable<(ComplexMatrix Seen, ComplexMatrix Expected)> terms) =>
            terms.Prepend((Seen: new(size, size), Expected: new(size, size)))
                .Aggregate((sum, term) => (sum.Seen + term.Seen, sum.Expected + term.Expected));
        return Sum(
            batch.Map(site, takes, item => Sum(Filters(item, prior).Select(each => each.Slopes(ofUsers))), MostItems));
    }

    private double HeldOutEvidence(Covariances prior) => batch.Map(
        site, LearningBatch.IsHeldOut, item => Filters(item, prior).Sum(filter => filter.LogEvidence), MostItems).Sum();

    // An item's uniform parts. Where users are missing, only the antennas' covariance can be learnt from it.
    private IEnumerable<KroneckerFilter> Filters(PilotObservation observation, Covariances prior)
    {
        ChannelProblem problem = batch.Prepare(observation).Problem;
        return
            from alike in problem.Blocks.AtMost(MostSubcarriers).GroupBy(block => (block.Pilots, block.FrontEnd))
            where prior.Users is null || prior.Users.Rows == problem.Users
            select new KroneckerFilter(new([.. alike], problem.NoiseVariance), prior);
    }

    /// <summary>One end's atoms, and the items that their variances are learnt from.</summary>
    private sealed record End(Atoms<double> Atoms, ArrayLayout? Layout, Func<int, bool> LearnsFrom);
}
