using CpSbl.Dictionaries;
using CpSbl.Estimation.Clusters;
using CpSbl.Estimation.Grids;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.CrossPredictive;

/// <summary>
/// CP-SBL on a resource grid. Its atoms are those of the dictionary times each of the <see cref="DelayModes"/>, and
/// each has a weight of its own. The modes are orthogonal, so they are learnt one at a time.
/// </summary>
/// <param name="problem">The measurements.</param>
/// <param name="options">The seed, the threads and the progress.</param>
/// <param name="cancellationToken">Ends the work.</param>
internal sealed class GridCrossPrediction(
    ChannelProblem problem, EstimatorOptions options, CancellationToken cancellationToken)
{
    // A mode is one number on each antenna, which no split could halve. It is spread over this many symbols,
    // enough that both halves hold a like share of every antenna.
    private const int Symbols = 16;

    // Of the noise's deviation: small enough to leave the weights much as they were, and far above the solver's error.
    private const double PerturbationSize = 0.4;

    /// <param name="atomsFor">Chooses the dictionary for a plain problem.</param>
    /// <param name="solve">CP-SBL on a plain problem.</param>
    public ChannelEstimate Estimate(
        Func<ChannelProblem, AtomGrid> atomsFor, Func<ChannelProblem, AtomGrid, ChannelEstimate> solve)
    {
        var blind = new ChannelProblem(problem.Blocks, problem.NoiseVariance) { Wanted = problem.Wanted };
        var finder = new ClusterFinder(blind, options with { Progress = null }, cancellationToken);
        var estimate = new GridEstimate(problem);
        List<ChannelEstimate> all = [];
        using var team = new Team(options.Threads);
        foreach ((int g, ClusterFit fit) in finder.Fits.Index())
        {
            var modes = new DelayModes(fit);
            var ofModes = new ModeEstimate[modes.Count];
            AtomGrid? atoms = modes.Count == 0 ? null
                : atomsFor(Plain(modes, modes.Measured, ComplexMatrix.Identity(modes.Count)));
            var random = new SeededRandom(options.Seed).Fork(g);
            team.For(modes.Count, r => ofModes[r] = Learn(modes, r, plain => solve(plain, atoms!), random.Fork(r)));

            // A posterior's variance leaves out that its weights were learnt from the same noise.
            double understated = Math.Max(
                1, ofModes.Sum(mode => mode.NoiseCovariance) / (ofModes.Sum(mode => mode.Variance) + double.Epsilon));
            modes.Evaluate(
                ComplexMatrix.Create(problem.Antennas, modes.Count, (m, r) => ofModes[r].Channel[m, 0]),
                [.. ofModes.Select(mode => understated * mode.Variance)],
                estimate,
                cancellationToken);
            all.AddRange(ofModes.Select(mode => mode.Estimate));
            options.Progress?.Report((g + 1.0) / finder.Fits.Length);
        }

        int iterations = all.Count == 0 ? 1 : all[0].Iterations;
        return estimate.ToEstimate() with
        {
            LeftOut = new() { JunkSubcarriers = finder.Junk },
            Iterations = iterations,
            Objective = [.. Enumerable.Range(0, iterations).Select(i => all.Sum(mode => mode.Objective[i]))],
            Converged = all.TrueForAll(mode => mode.Converged),
            Warnings = [.. all.SelectMany(mode => mode.Warnings).Distinct()],
        };
    }

    private ModeEstimate Learn(
        DelayModes modes, int r, Func<ChannelProblem, ChannelEstimate> solve, SeededRandom random)
    {
        // The root of the mode's power on an antenna, and at least of the power that could be detected.
        (ComplexMatrix z, FrontEnd w) = (modes.Measured.ColumnsAt([r]), modes.FrontEnd);
        double noise = problem.NoiseVariance * w.Measured;
        double size = Math.Sqrt(Math.Max(z.SquaredNorm() - noise, noise / Math.Sqrt(w.Measured)) / w.Energy);

        // Symbols whose sum is the measurement, and which differ by fresh noise, are just what those symbols would have
        // measured had they been sent.
        var even = ComplexMatrix.Create(1, Symbols, (_, _) => 1 / Math.Sqrt(Symbols));
        ComplexMatrix fresh = Math.Sqrt(problem.NoiseVariance) * random.ComplexNormal(z.Rows, Symbols);
        ChannelEstimate From(ComplexMatrix sum) =>
            solve(Plain(modes, ((sum - (fresh * even.Adjoint())) * even) + fresh, size * even));

        // Stein's lemma: the error of a posterior mean is its covariance with the noise.
        ComplexMatrix perturbation = Math.Sqrt(problem.NoiseVariance) * random.ComplexNormal(z.Rows, 1);
        ChannelEstimate estimate = From(z);
        ChannelEstimate perturbed = From(z + (PerturbationSize * perturbation));
        ComplexMatrix moved = size / PerturbationSize * (perturbed.Channel - estimate.Channel);
        return new(
            estimate,
            size * estimate.Channel,
            size * size * estimate.ErrorVariances[0][0, 0],
            perturbation.RealDot(w.Matrix is { } matrix ? matrix * moved : moved) / w.Energy);
    }

    private ChannelProblem Plain(DelayModes modes, ComplexMatrix received, ComplexMatrix pilots) => new ChannelProblem(
        [new(0, problem.Array is null ? 1 : problem.FrequenciesHz.Average(), 0, received, pilots, modes.FrontEnd)],
        problem.NoiseVariance)
    {
        Array = problem.Array,
    }.AsPlain();

    /// <summary>
    /// One mode's channel, its posterior variance on an antenna, and its covariance with the noise there.
    /// </summary>
    private sealed record ModeEstimate(
        ChannelEstimate Estimate, ComplexMatrix Channel, double Variance, double NoiseCovariance);
}
