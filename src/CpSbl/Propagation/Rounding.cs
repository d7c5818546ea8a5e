namespace CpSbl.Propagation;

/// <summary>Tells from stored positions how much they lost when they were printed or saved.</summary>
internal static class Rounding
{
    private const int MostDecimals = 7;

    // The relative gap between neighbouring single-precision numbers, at its widest.
    private const double SingleStep = 1.2e-7;

    /// <summary>The coarsest step, of decimals or of single precision, that every coordinate keeps to; or 0.</summary>
    public static double StepOf(IEnumerable<Point3> positions)
    {
        double[] values = [.. positions.SelectMany(p => new[] { p.X, p.Y, p.Z })];
        bool AllAreMultiplesOf(double step) =>
            values.All(x => Math.Abs(Math.IEEERemainder(x, step)) <= Math.Min(step / 4, SingleStep * Math.Abs(x)));

        IEnumerable<double> steps = Enumerable.Range(0, MostDecimals + 1).Select(decimals => Math.Pow(10, -decimals));
        double ofSingles = values.All(x => (float)x == x) ? SingleStep * values.Max(Math.Abs) : 0;
        return Math.Max(steps.FirstOrDefault(AllAreMultiplesOf), ofSingles);
    }
}
