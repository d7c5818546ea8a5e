namespace CpSbl.Files;

/// <summary>Octave stores a range such as 1:2:7 as its start, its limit and its step. It is read as a row.</summary>
internal sealed record SteppedRange(double Start, double Limit, double Step)
{
    // Octave's own allowance, by which 0:0.1:0.7 reaches its limit.
    private const double Rounding = 1 + (3 * 2.2e-16);

    public void AddTo(DataFileBuilder file, string name)
    {
        double count = Step == 0 ? 0 : Math.Max(0, Math.Floor((Limit - Start) / Step * Rounding) + 1);
        (double low, double high) = (Math.Min(Start, Limit), Math.Max(Start, Limit));
        new SparseMatrix(1, count, ElementType.Float64, IsComplex: false).AddTo(file, name, () =>
            Enumerable.Range(0, (int)count)
                .Select(i => new SparseEntry(0, i, Math.Clamp(Start + (i * Step), low, high))));
    }
}
