using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Greedy;

/// <summary>
/// Simultaneous orthogonal matching pursuit: one set of atoms for all subcarriers, each fitted by least squares.
/// It serves one problem, and is safe to share between threads.
/// </summary>
internal sealed class Somp
{
    // An atom that adds less than this share of its energy to the span of the others repeats them.
    private const double Independence = 1e-10;
    private const int MostAtomsUnasked = 256;
    private const double MostEntriesUnasked = 1 << 24;

    private readonly Atoms<float>[] searched;
    private readonly Atoms<double>[] fitted;
    private readonly float[]? inverseNorms;
    private readonly bool stopsAtNoise;
    private readonly int most;

    /// <summary>
    /// With no count of <paramref name="atoms"/>, the pursuit stops when noise could explain the best atom.
    /// </summary>
    public Somp(ChannelProblem problem, AtomGrid grid, int? atoms)
    {
        (searched, fitted) =
            ([.. problem.FrequenciesHz.Select(grid.At<float>)], [.. problem.FrequenciesHz.Select(grid.At<double>)]);
        Combining = new(problem);
        inverseNorms = Combining.IsIdentity ? null
            : Combining.InverseNorms(grid.Count, searched[searched.Length / 2].Analyze);
        (stopsAtNoise, Threshold) = (atoms is null, UnitNoise.Peak(Math.Log(grid.Count), problem.Subcarriers));
        double entries = (double)problem.Antennas * problem.Subcarriers;

        // Behind a narrow combiner, atoms beyond half of its outputs would fit anything, and blow up at the antennas.
        int identifiable = problem.Outputs < problem.Antennas ? (problem.Outputs + 1) / 2 : problem.Outputs;
        most = atoms ?? Math.Min(identifiable, (int)Math.Clamp(MostEntriesUnasked / entries, 16, MostAtomsUnasked));
        most = Math.Min(most, Math.Min(problem.Outputs, grid.Count));
        Limits.RequireMemory(64 * entries * most, $"A pursuit of {most} atoms", "Ask for fewer atoms.");
    }

    public Combining Combining { get; }

    /// <summary>The energy of the best atom in noise of unit variance.</summary>
    public double Threshold { get; }

    /// <summary>
    /// Fits <paramref name="residual"/>, whose noise has unit variance, and leaves in it what is unexplained.
    /// </summary>
    public Selection Select(SplitMatrix<double> residual, Scratch<double> scratch, CancellationToken cancellationToken)
    {
        var selection = new Selection(Combining, residual, most, scratch);
        while (selection.Atoms.Count < most)
        {
            cancellationToken.ThrowIfCancellationRequested();
            (int atom, double energy) = Strongest(residual);
            if (!(energy > (stopsAtNoise ? Threshold : 0)) || !selection.TryAdd(atom, fitted, Independence))
            {
                return selection;
            }
        }

        selection.ReachedLimit = stopsAtNoise && most < residual.Rows;
        return selection;
    }

    // The atom with the largest sum over subcarriers of |(W a)^H residual|² / ‖W a‖².
    private (int Atom, double Energy) Strongest(SplitMatrix<double> residual)
    {
        using var scratch = new Scratch<float>();
        SplitMatrix<float> signals = Combining.BackProject(residual, scratch);
        SplitMatrix<float> correlations = scratch.Matrix(searched[0].Count, 1);
        Span<float> power = scratch.Reals(correlations.Rows);
        power.Clear();
        for (int s = 0; s < searched.Length; s++)
        {
            searched[s].Analyze(signals.ColumnRange(s, 1), correlations);
            if (inverseNorms is not null)
            {
                Vectors.Weigh(correlations[0], inverseNorms, correlations[0]);
            }

            Vectors.AddRealProduct(1, correlations[0], correlations[0], power);
        }

        float largest = TensorPrimitives.MaxNumber<float>(power);
        return (Math.Max(0, power.IndexOf(largest)), largest);
    }
}
