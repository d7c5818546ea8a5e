namespace CpSbl.Experiments;

/// <summary>The uplink's sum over users of log2(1 + SINR), in bit/s/Hz, as a mean over subcarriers and times.</summary>
/// <param name="Mr">With maximum ratio combining, V = Ĥ.</param>
/// <param name="Mmse">With V = Ĥ (Ĥ^H Ĥ + noise I)^-1.</param>
internal sealed record SpectralEfficiency(double Mr, double Mmse)
{
    /// <summary>
    /// The combiner comes from the estimate, and meets the true channel: for users of unit power,
    /// SINR_k = |v_k^H h_k|² / (sum over j ≠ k of |v_k^H h_j|² + noise |v_k|²).
    /// </summary>
    public static SpectralEfficiency Of(
        IReadOnlyList<ComplexMatrix> estimates, IReadOnlyList<ComplexMatrix> channels, double noiseVariance)
    {
        double mr = 0, mmse = 0;
        foreach ((ComplexMatrix estimate, ComplexMatrix channel) in estimates.Zip(channels))
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> combiner = scratch.Copy(estimate), truth = scratch.Copy(channel);
            SplitMatrix<double> gram = scratch.Product(combiner, Form.Adjoint, combiner);
            SplitMatrix<double> matched = scratch.Product(combiner, Form.Adjoint, truth);
            ComplexMatrix norms = gram.ToMatrix();
            mr += SumRate(matched.ToMatrix(), k => noiseVariance * norms[k, k].Real);

            // The floor keeps the inverse above the rounding error, where users' estimates coincide.
            double load = Math.Max(noiseVariance, 1e-14 * estimate.SquaredNorm());
            gram.AddToDiagonal(load);
            Cholesky<double>.Factor(gram, pivotFloor: load).InvertLower(gram);
            gram.MirrorLower();
            SplitMatrix<double> filter = scratch.Product(combiner, Form.Plain, gram);
            mmse += SumRate(
                scratch.Product(gram, Form.Plain, matched).ToMatrix(),
                k => noiseVariance * Vectors.SquaredNorm(filter[k]));
        }

        return new(mr / channels.Count, mmse / channels.Count);
    }

    // gains[k, j] = v_k^H h_j
    private static double SumRate(ComplexMatrix gains, Func<int, double> noiseOf)
    {
        double sum = 0;
        for (int k = 0; k < gains.Rows; k++)
        {
            double signal = gains[k, k].SquaredMagnitude(), rest = noiseOf(k);
            for (int j = 0; j < gains.Columns; j++)
            {
                rest += j == k ? 0 : gains[k, j].SquaredMagnitude();
            }

            sum += signal > 0 ? Math.Log2(1 + (signal / rest)) : 0;
        }

        return sum;
    }
}
