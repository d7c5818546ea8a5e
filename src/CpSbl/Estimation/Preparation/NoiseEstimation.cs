using CpSbl.Dictionaries;
using CpSbl.Estimation.Greedy;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>Measures the noise variance when it is not given.</summary>
internal static class NoiseEstimation
{
    /// <summary>The power per entry in the part of Y that the pilots do not span; null if they span it all.</summary>
    public static double? FromSparePilots(IEnumerable<Block> blocks) =>
        Spare(blocks) is (double energy, > 0 and double entries) ? energy / entries : null;

    /// <summary>
    /// The problem with the noise that its spare pilots show, if that is plainly more than it claims.
    /// </summary>
    public static ChannelProblem Checked(ChannelProblem problem) =>
        Spare(problem.Blocks) is ( > 0 and double energy, > 0 and double entries)
        && energy / entries > JunkTest.Bound(entries) * problem.NoiseVariance
            ? problem.With(problem.Blocks, energy / entries)
            : problem;

    /// <summary>
    /// What a few atoms leave of a uniform problem. Each user's pursuit is cut where an information criterion for noise
    /// of unknown variance is least.
    /// </summary>
    public static double FromAtoms(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        const int MostAtoms = 256;
        var somp = new Somp(problem, grid.Normalised().Grid, Math.Clamp(problem.Outputs / 3, 1, MostAtoms));
        double entries = (double)problem.Outputs * problem.Subcarriers;
        return problem.NoiseVariance * problem.LeastSquares.Average(user =>
        {
            using var scratch = new Scratch<double>();
            var measured = ScaledMeasurements.Of(user, scratch);
            double[] misfits =
                [measured.Energy / entries, .. somp.Select(measured.Values, scratch, cancellationToken).Objective];
            int atoms = Enumerable.Range(0, misfits.Length).Where(count => count < problem.Outputs)
                .MinBy(count => (entries * Math.Log(misfits[count])) + (count * (somp.Threshold + 2)));
            return misfits[atoms] * problem.Outputs / (problem.Outputs - atoms);
        });
    }

    private static (double Energy, double Entries) Spare(IEnumerable<Block> blocks)
    {
        var basisOf = Memo.Of((ComplexMatrix pilots) => new RowBasis(pilots).Basis);
        double energy = 0, entries = 0;
        foreach (Block block in blocks)
        {
            (ComplexMatrix y, ComplexMatrix basis) = (block.Received, basisOf(block.Pilots));
            if (basis.Columns > basis.Rows)
            {
                energy += (y - (y * basis.Adjoint() * basis)).SquaredNorm();
                entries += (double)block.FrontEnd.Measured * (basis.Columns - basis.Rows);
            }
        }

        return (energy, entries);
    }
}
