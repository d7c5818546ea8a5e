using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Priors;

/// <summary>
/// The posterior of a uniform problem's channel under the prior H = (s R)^1/2 G T^1/2. With W R W^H = U diag(a) U^H and
/// P^H T P = V diag(b) V^H, the entries of U^H Y V are independent, with the variances 1 + s a b in units of the noise.
/// The scale s is the likeliest.
/// </summary>
internal sealed class KroneckerFilter
{
    // The update of a single scale converges to a per cent in about half as many.
    private const int ScaleUpdates = 12;

    private readonly double deviation;
    private readonly Side antennas;
    private readonly Side users;
    private readonly ComplexMatrix[] rotated;
    private readonly double scale;

    public KroneckerFilter(ChannelProblem problem, Covariances prior)
    {
        RowBasis span = problem.PilotStructure.Span;
        FrontEnd w = problem.Blocks[0].FrontEnd;
        deviation = Math.Sqrt(problem.NoiseVariance);
        antennas = new(prior.Antennas ?? ComplexMatrix.Identity(problem.Antennas), w);
        users =
            new(prior.Users ?? ComplexMatrix.Identity(problem.Users), new(problem.Users, span.Coordinates.Adjoint()));
        (ComplexMatrix left, ComplexMatrix right) =
            (antennas.Eigen.Vectors, span.Basis.Adjoint() * users.Eigen.Vectors);
        rotated = [.. problem.Received.Select(y => 1 / deviation * ((y * right).Adjoint() * left).Adjoint())];
        DenseMatrix<double> powers = DenseMatrix<double>.Of(
            left.Columns, right.Columns, (i, j) => rotated.Average(z => z[i, j].SquaredMagnitude()));
        double Sum(Func<double, double, double> term)
        {
            double sum = 0;
            for (int j = 0; j < powers.Columns; j++)
            {
                for (int i = 0; i < powers.Rows; i++)
                {
                    sum += term(A[i] * B[j], powers[i, j]);
                }
            }

            return sum;
        }

        double s = Sum((_, power) => power) / (Sum((ab, _) => ab) + double.Epsilon);
        for (int update = 0; update < ScaleUpdates && s is > 0 and < double.MaxValue; update++)
        {
            s *= Sum((ab, power) => ab * power / Math.Pow(1 + (s * ab), 2)) / Sum((ab, _) => ab / (1 + (s * ab)));
        }

        scale = double.IsFinite(s) ? s : 0;
        LogEvidence = -rotated.Length * Sum((ab, power) => Math.Log(1 + (scale * ab)) + (power / (1 + (scale * ab))));
    }

    /// <summary>The log density of Y, up to a term that no prior changes.</summary>
    public double LogEvidence { get; }

    private double[] A => antennas.Eigen.Values;

    private double[] B => users.Eigen.Values;

    /// <summary>The posterior mean on each subcarrier, and its variance.</summary>
    public ChannelEstimate Estimate()
    {
        (ComplexMatrix left, ComplexMatrix right) = (antennas.Spreading, users.Spreading.Adjoint());
        static ComplexMatrix Powers(ComplexMatrix x) =>
            ComplexMatrix.Create(x.Rows, x.Columns, (i, j) => x[i, j].SquaredMagnitude());
        var precisions = ComplexMatrix.Create(A.Length, B.Length, (i, j) => scale * Precision(i, j));
        ComplexMatrix explained = Powers(left) * precisions * Powers(right);
        double Prior(int m, int k) => (antennas.Covariance[m, m] * users.Covariance[k, k]).Real;
        double unit = deviation * deviation * scale;
        var variance = DenseMatrix<double>.Of(
            left.Rows, right.Columns, (m, k) => unit * Math.Max(0, Prior(m, k) - explained[m, k].Real));
        return new(
            [.. rotated.Select(z => deviation * scale * (left * Whitened(z) * right))],
            [.. rotated.Select(_ => variance)]);
    }

    /// <summary>
    /// The slope of the log evidence in R, or in T, is Seen - Expected. MacKay's update multiplies an atom's variance
    /// by the ratio of the two along that atom.
    /// </summary>
    public (ComplexMatrix Seen, ComplexMatrix Expected) Slopes(bool ofUsers)
    {
        (Side own, double[] others) = ofUsers ? (users, A) : (antennas, B);
        ComplexMatrix seen = own.Directions * Matrices.SideBySide(rotated.Select(Whitened)
            .Select(g => (ofUsers ? g.Adjoint() : g).ScaleColumns(j => Math.Sqrt(scale * others[j]))));
        ComplexMatrix expected = own.Directions.ScaleColumns(i => Math.Sqrt(
            rotated.Length * others.Select((b, j) => scale * b * (ofUsers ? Precision(j, i) : Precision(i, j))).Sum()));
        return (seen * seen.Adjoint(), expected * expected.Adjoint());
    }

    private double Precision(int i, int j) => 1 / (1 + (scale * A[i] * B[j]));

    private ComplexMatrix Whitened(ComplexMatrix z) =>
        ComplexMatrix.Create(z.Rows, z.Columns, (i, j) => Precision(i, j) * z[i, j]);

    /// <summary>
    /// One end's covariance C, and the eigenvectors U of S C S^H for the way S in which it is measured.
    /// </summary>
    private sealed class Side(ComplexMatrix covariance, FrontEnd sensing)
    {
        public ComplexMatrix Covariance => covariance;

        public Eigen Eigen { get; } = Eigen.OfShared(sensing.Apply(sensing.Apply(covariance).Adjoint()).Hermitian());

        /// <summary>S^H U.</summary>
        public ComplexMatrix Directions => field ??= sensing.ApplyAdjoint(Eigen.Vectors);

        /// <summary>C S^H U.</summary>
        public ComplexMatrix Spreading => covariance * Directions;
    }
}
