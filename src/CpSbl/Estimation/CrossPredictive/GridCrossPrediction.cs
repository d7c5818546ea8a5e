namespace CpSbl;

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
    // A mode is one number on each antenna, which no split could halve. It is spread over this many symbols, the
    // fewest at which the gradient needs only its least number of probes.
    private const int Symbols = 16;

    /// <param name="atomsFor">Chooses the dictionary for a plain problem.</param>
    /// <param name="solve">CP-SBL on a plain problem.</param>
    public ChannelEstimate Estimate(
        Func<ChannelProblem, AtomGrid> atomsFor, Func<ChannelProblem, AtomGrid, ChannelEstimate> solve)
    {
        var blind = new ChannelProblem(problem.Blocks, problem.NoiseVariance) { Moves = problem.Moves, Wanted = problem.Wanted };
        var finder = new ClusterFinder(blind, options with { Progress = null }, cancellationToken);
        var estimate = new GridEstimate(problem);
        List<ChannelEstimate> all = [];
        using var team = new Team(options.Threads);
        foreach ((int g, ClusterFit fit) in finder.Fits.Index())
        {
            var modes = new DelayModes(fit);
            var parts = new ChannelEstimate[modes.Count];
            AtomGrid? atoms = modes.Count == 0 ? null : atomsFor(Plain(modes, modes.Measured, ComplexMatrix.Identity(modes.Count)));
            var random = new SeededRandom(options.Seed).Fork(g);
            double[] amplitudes = [.. parts.Select((_, r) => Amplitude(modes, r))];
            team.For(modes.Count, r => parts[r] = solve(Spread(modes, r, amplitudes[r], random.Fork(r)), atoms!));
            modes.Evaluate(
                ComplexMatrix.Create(problem.Antennas, modes.Count, (m, r) => amplitudes[r] * parts[r].Channel[m, 0]),
                [.. parts.Zip(amplitudes, (part, size) => size * size * part.ErrorVariances[0][0, 0])],
                estimate,
                cancellationToken);
            all.AddRange(parts);
            options.Progress?.Report((g + 1.0) / finder.Fits.Length);
        }

        int iterations = all.Count == 0 ? 1 : all[0].Iterations;
        return estimate.ToEstimate() with
        {
            LeftOut = new() { JunkSubcarriers = finder.Junk },
            Iterations = iterations,
            Objective = [.. Enumerable.Range(0, iterations).Select(i => all.Sum(part => part.Objective[i]))],
            Converged = all.TrueForAll(part => part.Converged),
            Warnings = [.. all.SelectMany(part => part.Warnings).Distinct()],
        };
    }

    // The root of a mode's power on an antenna, and at least of the power that could be detected.
    private double Amplitude(DelayModes modes, int r)
    {
        double noise = problem.NoiseVariance * modes.FrontEnd.Measured;
        double energy = modes.Measured.ColumnsAt([r]).SquaredNorm() - noise;
        return Math.Sqrt(Math.Max(energy, noise / Math.Sqrt(modes.FrontEnd.Measured)) / modes.FrontEnd.Energy);
    }

    // Symbols whose sum is the mode's measurement, and which differ by fresh noise, are just what those symbols would
    // have measured had they been sent.
    private ChannelProblem Spread(DelayModes modes, int r, double amplitude, SeededRandom random)
    {
        var even = ComplexMatrix.Create(1, Symbols, (_, _) => 1 / Math.Sqrt(Symbols));
        ComplexMatrix noise = Math.Sqrt(problem.NoiseVariance) * random.ComplexNormal(modes.Measured.Rows, Symbols);
        return Plain(modes, ((modes.Measured.ColumnsAt([r]) - (noise * even.Adjoint())) * even) + noise, amplitude * even);
    }

    private ChannelProblem Plain(DelayModes modes, ComplexMatrix received, ComplexMatrix pilots) => new ChannelProblem(
        [new(0, problem.Array is null ? 1 : problem.FrequenciesHz.Average(), 0, received, pilots, modes.FrontEnd)],
        problem.NoiseVariance)
    {
        Array = problem.Array,
    }.AsPlain();
}
