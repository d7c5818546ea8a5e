using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>
/// The log odds that correlations z with orthogonal modes of energies t hold gains of the variance ratio x noise:
/// the sum of |z|² ratio / (noise (1 + ratio t)) - ln(1 + ratio t).
/// </summary>
internal readonly ref struct Evidence
{
    private readonly Span<double> powers;
    private readonly Span<double> energies;

    /// <param name="z">Modes of the array x modes of the grid.</param>
    /// <param name="ofArray">The energies of the first.</param>
    /// <param name="ofGrid">Those of the second.</param>
    /// <param name="noise">The noise variance.</param>
    /// <param name="scratch">Holds the terms.</param>
    public Evidence(SplitMatrix<double> z, double[] ofArray, double[] ofGrid, double noise, Scratch<double> scratch)
    {
        powers = scratch.Reals(z.Rows * z.Columns);
        energies = scratch.Reals(powers.Length);
        for (int j = 0, next = 0; j < z.Columns; j++)
        {
            SplitSpan<double> column = z[j];
            for (int i = 0; i < z.Rows; i++, next++)
            {
                powers[next] = ((column.Re[i] * column.Re[i]) + (column.Im[i] * column.Im[i])) / noise;
                energies[next] = ofArray[i] * ofGrid[j];
            }
        }
    }

    public double At(double ratio)
    {
        // One logarithm serves a product of many terms.
        double sum = 0, product = 1;
        for (int i = 0; i < powers.Length; i++)
        {
            double spread = 1 + (ratio * energies[i]);
            sum += ratio * powers[i] / spread;
            product *= spread;
            if (product > 1e200)
            {
                (sum, product) = (sum - Math.Log(product), 1);
            }
        }

        return sum - Math.Log(product);
    }

    /// <summary>A ratio nearer to the best, by a few of MacKay's steps.</summary>
    public double Improve(double ratio)
    {
        for (int step = 0; step < 4; step++)
        {
            double seen = 0, expected = 0;
            for (int i = 0; i < powers.Length; i++)
            {
                double kept = 1 / (1 + (ratio * energies[i]));
                seen += powers[i] * kept * kept;
                expected += energies[i] * kept;
            }

            ratio *= seen > 0 && expected > 0 ? seen / expected : 1e-3;
        }

        return ratio;
    }
}
