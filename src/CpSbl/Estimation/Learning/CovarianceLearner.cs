namespace CpSbl;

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

    private readonly ArrayLayout? layout = batch.Dictionary.Array?.Layout;

    /// <summary>The site with covariances; null if none can be learnt.</summary>
    public Site? Learn()
    {
        (PilotObservation first, AntennaArray? array) = (batch.First, batch.Dictionary.Array);
        bool ofAntennas = batch.Dictionary.Antennas is > 1 and <= MostAntennas;
        bool ofUsers = first.Pilots.Rows is > 1 and <= MostAntennas && first.Received.Count == 1;
        AntennaArray? terminal = first.UserPositionsMeters is { Count: > 1 } places ? array?.Like(places) : null;
        Atoms<double>?[] components =
            [ofAntennas ? Components(ofUsers: false) : null, ofUsers ? Components(ofUsers: true) : null];
        Atoms<double>?[] waves =
        [
            ofAntennas && array is not null ? PlaneWaves(array) : components[0],
            ofUsers && terminal is not null ? Unsorted(PlaneWaves(terminal), terminal.Layout) : components[1],
        ];
        Covariances[] learnt =
            [.. (waves.SequenceEqual(components) ? [waves] : new[] { waves, components })
                .Select(ends => Fit(ends, components))];
        Covariances? best =
            learnt.SelectMany(both => new[] { both, both with { Antennas = null }, both with { Users = null } })
            .Where(prior => (prior.Antennas ?? prior.Users) is not null).Distinct().MaxBy(HeldOutEvidence);
        ComplexMatrix? AsGiven(ComplexMatrix? matrix, int[]? slots)
        {
            matrix = slots is null ? matrix : matrix?.RowsAt(slots).ColumnsAt(slots);
            return first.OppositePhaseSign && array is not null ? matrix?.Conjugate() : matrix;
        }

        return best is null ? null : site with
        {
            ChannelCovariance = AsGiven(best.Antennas, layout?.Slots),
            UserCovariance = AsGiven(best.Users, null),
        };
    }

    // Principal components overstate their own items' power along them, so other items give their variances.
    private static bool GivesComponents(int item) => item % 2 == 0;

    private static Atoms<double> PlaneWaves(AntennaArray array) =>
        PolarGrid.For(array, double.PositiveInfinity, wideband: false).At<double>(array.CarrierHz);

    private static DenseAtoms<double> Unsorted(Atoms<double> atoms, ArrayLayout layout)
    {
        var sorted = new SplitMatrix<double>(atoms.Rows, atoms.Count);
        atoms.WriteMatrix(sorted);
        return new(SplitMatrix<double>.From(layout.Unsort(sorted.ToMatrix())));
    }

    // With a mean diagonal of 1.
    private static ComplexMatrix? Covariance(Atoms<double>? atoms, double[]? variances)
    {
        if (atoms is null)
        {
            return null;
        }

        var covariance = new SplitMatrix<double>(atoms.Rows, atoms.Rows);
        atoms.Covariance(variances, covariance);
        covariance.MirrorLower();
        ComplexMatrix matrix = covariance.ToMatrix().Hermitian();
        return 1 / matrix.RealDiagonal().Average() * matrix;
    }

    // An item's uniform parts. Where users are missing, only the antennas' covariance can be learnt from it.
    private IEnumerable<KroneckerFilter> Filters(PilotObservation observation, Covariances prior)
    {
        ChannelProblem problem = batch.Prepare(observation).Problem;
        return prior.Users is not null && prior.Users.Rows != problem.Users ? []
            : problem.Blocks.AtMost(MostSubcarriers)
            .GroupBy(block => (block.Pilots, block.FrontEnd))
            .Select(alike => new KroneckerFilter(new([.. alike], problem.NoiseVariance), prior));
    }

    private double HeldOutEvidence(Covariances prior) => batch.Map(
        site, LearningBatch.IsHeldOut, item => Filters(item, prior).Sum(filter => filter.LogEvidence), MostItems).Sum();

    private (ComplexMatrix Seen, ComplexMatrix Expected) Slopes(Covariances prior, bool ofUsers, Func<int, bool> takes)
    {
        int size = ofUsers ? batch.First.Pilots.Rows : batch.Dictionary.Antennas;
        return batch.Map(site, takes, item => Filters(item, prior).Select(each => each.Slopes(ofUsers))
            .ToArray(), MostItems)
            .SelectMany(each => each)
            .Aggregate(
                (Seen: new ComplexMatrix(size, size), Expected: new ComplexMatrix(size, size)),
                (sum, term) => (sum.Seen + term.Seen, sum.Expected + term.Expected));
    }

    // Under a white prior, what is seen is the covariance of the least-squares estimates, each at unit power.
    private DenseAtoms<double> Components(bool ofUsers)
    {
        var white = new Covariances(null, ofUsers ? ComplexMatrix.Identity(batch.First.Pilots.Rows) : null);
        return new(
            SplitMatrix<double>.From(Eigen.Of(Slopes(white, ofUsers, GivesComponents).Seen.Hermitian()).Vectors));
    }

    private Covariances Fit(Atoms<double>?[] ends, Atoms<double>?[] components)
    {
        double[]?[] variances =
            [.. ends.Select(atoms => atoms is null ? null : Enumerable.Repeat(1.0, atoms.Count).ToArray())];
        Covariances Prior() => new(Covariance(ends[0], variances[0]), Covariance(ends[1], variances[1]));
        for (int step = 0; step < 2 * Updates; step++)
        {
            if (ends[step % 2] is not { } atoms || variances[step % 2] is not { } gamma)
            {
                continue;
            }

            (ComplexMatrix seen, ComplexMatrix expected) = Slopes(
                Prior(),
                ofUsers: step % 2 == 1,
                item => !LearningBatch.IsHeldOut(item) && !(atoms == components[step % 2] && GivesComponents(item)));
            double[] ofSeen = new double[gamma.Length], ofExpected = new double[gamma.Length];
            atoms.QuadraticForms(SplitMatrix<double>.From(seen), ofSeen);
            atoms.QuadraticForms(SplitMatrix<double>.From(expected), ofExpected);

            // An atom that nothing measures keeps its variance.
            double faint = (1e-9 * ofExpected.Average()) + 1e-300;
            for (int j = 0; j < gamma.Length; j++)
            {
                gamma[j] *= (Math.Max(0, ofSeen[j]) + faint) / (Math.Max(0, ofExpected[j]) + faint);
            }
        }

        return Prior();
    }
}
