using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>
/// A Wiener filter for a channel between two arrays, with a spectrum at either end: H has the covariance R across the
/// receiver and T across the terminal, each a sum of atoms. The spectra are learnt in turn from this one Y = W H P + E
/// by MacKay's update, so it also serves fewer pilots than the terminal has antennas.
/// </summary>
/// <param name="receiver">The receiver's atoms.</param>
/// <param name="terminal">The terminal's.</param>
/// <param name="layout">The terminal's, which sorts its antennas.</param>
internal sealed class BothEnds(Atoms<double> receiver, Atoms<double> terminal, ArrayLayout layout)
{
    // The spectra settle in about this many updates each, and later ones go on to fit the noise.
    private const int Updates = 6;

    /// <summary>The posterior mean of H, with its variance as a mean over the entries.</summary>
    public CandidateFit Fit(ChannelProblem problem, ComplexMatrix received, CancellationToken cancellationToken)
    {
        ComplexMatrix y = 1 / Math.Sqrt(problem.NoiseVariance) * received;
        End[] ends = [new(receiver, problem.Combiner), new(terminal, layout.Sort(problem.Pilots).Transpose())];

        // Steps change a variance only by a factor, so they start from the noise's power as well as the signal's.
        ends[0].Scale(y.SquaredNorm() / (ends[0].Values.Sum() * ends[1].Values.Sum()));
        for (int step = 0; step < 2 * Updates && y.SquaredNorm() > 0; step++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            (End end, End other) = (ends[step % 2], ends[1 - (step % 2)]);
            end.Update(Whitened(step % 2 == 0 ? y : y.Transpose(), end, other), other.Values);
        }

        // H = R W^H K^-1 Y conj(P)^T T^T, in the eigenvectors of the two ends.
        (ComplexMatrix left, ComplexMatrix right) = (ends[0].ToAntennas(), ends[1].ToAntennas());
        ComplexMatrix channel = left * Whitened(y, ends[0], ends[1]) * layout.Unsort(right).Transpose();
        double[] ofLeft = (left.Adjoint() * left).RealDiagonal(), ofRight = (right.Adjoint() * right).RealDiagonal();
        double explained = ofLeft.Zip(ends[0].Values).Sum(
            row => ofRight.Zip(ends[1].Values)
                .Sum(column => row.First * column.First / (1 + (row.Second * column.Second))));
        return new(Math.Sqrt(problem.NoiseVariance) * channel)
        {
            ErrorVariance = problem.NoiseVariance * Math.Max(0, (ends[0].Power * ends[1].Power) - explained)
                / channel.AsSpan().Length,
        };
    }

    // K^-1 y: in the eigenvectors of both ends, K is diagonal.
    private static ComplexMatrix Whitened(ComplexMatrix y, End rows, End columns)
    {
        ComplexMatrix z = rows.Basis.Adjoint() * y * columns.Basis.Conjugate();
        return ComplexMatrix.Create(z.Rows, z.Columns, (i, j) => z[i, j] / (1 + (rows.Values[i] * columns.Values[j])));
    }

    /// <summary>
    /// One end's spectrum gamma, and the eigenvectors of S F diag(gamma) F^H S^H for its sensing matrix S.
    /// </summary>
    private sealed class End
    {
        private readonly Atoms<double> atoms;
        private readonly Atoms<double> sensing;
        private readonly double[] gamma;
        private Eigen eigen;

        public End(Atoms<double> atoms, ComplexMatrix? matrix)
        {
            this.atoms = atoms;
            sensing = matrix is null ? atoms : new CombinedAtoms<double>(SplitMatrix<double>.From(matrix), atoms);
            gamma = [.. Enumerable.Repeat(1.0, atoms.Count)];
            eigen = Decompose();
        }

        public double[] Values => eigen.Values;

        public ComplexMatrix Basis => eigen.Vectors;

        /// <summary>The trace of the covariance, for atoms of unit norm.</summary>
        public double Power => gamma.Sum();

        public void Scale(double factor)
        {
            TensorPrimitives.Multiply(gamma, factor, gamma);
            TensorPrimitives.Multiply(Values, factor, Values);
        }

        /// <summary>gamma *= the power that each atom sees in K^-1 y, over the mean of that.</summary>
        public void Update(ComplexMatrix whitened, double[] others)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> overlaps = Overlaps(scratch);
            SplitMatrix<double> correlations = scratch.Product(overlaps, Form.Plain, scratch.Copy(whitened));
            double[] seen = new double[gamma.Length], expected = [.. gamma.Select(_ => double.Epsilon)];
            for (int j = 0; j < others.Length; j++)
            {
                Vectors.AddRealProduct(others[j], correlations[j], correlations[j], seen);
            }

            for (int i = 0; i < Values.Length; i++)
            {
                double weight = others.Sum(other => other / (1 + (Values[i] * other)));
                Vectors.AddRealProduct(weight, overlaps[i], overlaps[i], expected);
            }

            TensorPrimitives.Divide(seen, expected, seen);
            TensorPrimitives.Multiply(gamma, seen, gamma);
            eigen = Decompose();
        }

        /// <summary>F diag(gamma) F^H S^H times the eigenvectors: the way from them back to the antennas.</summary>
        public ComplexMatrix ToAntennas()
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> overlaps = Overlaps(scratch), back = scratch.Matrix(atoms.Rows, overlaps.Columns);
            for (int i = 0; i < overlaps.Columns; i++)
            {
                Vectors.Weigh(overlaps[i], gamma, overlaps[i]);
            }

            atoms.Synthesize(overlaps, back);
            return back.ToMatrix();
        }

        private SplitMatrix<double> Overlaps(Scratch<double> scratch)
        {
            SplitMatrix<double> overlaps = scratch.Matrix(gamma.Length, Values.Length);
            sensing.Analyze(scratch.Copy(eigen.Vectors), overlaps);
            return overlaps;
        }

        private Eigen Decompose()
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> covariance = scratch.Matrix(sensing.Rows, sensing.Rows);
            sensing.Covariance(gamma, covariance);
            covariance.MirrorLower();
            return Eigen.Of(covariance.ToMatrix());
        }
    }
}
