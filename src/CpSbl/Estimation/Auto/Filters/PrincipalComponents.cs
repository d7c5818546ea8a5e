namespace CpSbl;

/// <summary>Hestenes' one-sided Jacobi method, which turns pairs of columns until all are orthogonal.</summary>
internal static class PrincipalComponents
{
    private const int MostSweeps = 30;

    /// <summary>The unitary V for which Z V has orthogonal columns.</summary>
    public static ComplexMatrix Axes(ComplexMatrix z)
    {
        // V lies under Z, and turns with it.
        var both = SplitMatrix<double>.From(ComplexMatrix.Create(
            z.Rows + z.Columns, z.Columns, (i, j) => i < z.Rows ? z[i, j] : i - z.Rows == j ? 1 : 0));
        SplitMatrix<double> turned = both.Block(0, 0, z.Rows, z.Columns), spare = new(both.Rows, 1);
        double negligible = 1e-14 * z.SquaredNorm();
        bool moved = true;
        for (int sweep = 0; sweep < MostSweeps && moved; sweep++)
        {
            moved = false;
            for (int p = 0; p < z.Columns; p++)
            {
                for (int q = 0; q < p; q++)
                {
                    Complex overlap = Vectors.Dot(turned[p], turned[q]);
                    if (overlap.Magnitude > negligible)
                    {
                        double gap = Vectors.SquaredNorm(turned[p]) - Vectors.SquaredNorm(turned[q]);
                        (double sine, double cosine) = Math.SinCos(Math.Atan(2 * overlap.Magnitude / gap) / 2);
                        Complex twist = sine / overlap.Magnitude * overlap;
                        both[p].CopyTo(spare[0]);
                        Vectors.Scale(cosine, both[p], both[p]);
                        Vectors.AddScaled(Complex.Conjugate(twist), both[q], both[p]);
                        Vectors.Scale(cosine, both[q], both[q]);
                        Vectors.AddScaled(-twist, spare[0], both[q]);
                        moved = true;
                    }
                }
            }
        }

        return both.Block(z.Rows, 0, z.Columns, z.Columns).ToMatrix();
    }
}
