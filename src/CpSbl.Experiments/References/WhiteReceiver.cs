namespace CpSbl.Experiments;

/// <summary>
/// A trial's observation as Y = W H P + E with white noise, and the algebra that the references share. They are told
/// the chains' gains, as a part of W, so their H is the channel before the chains.
/// </summary>
internal sealed class WhiteReceiver
{
    // Directions weaker than this, on a unit diagonal, belong to paths that coincide, and are left out.
    private const double Ridge = 1e-12;

    private readonly ComplexMatrix pilotGram;

    public WhiteReceiver(Trial trial)
    {
        (Received, Combiner, double? variance) = Whitening.Apply(trial.Complete);
        if (trial.ChainGains is { } gains)
        {
            Combiner = (Combiner ?? ComplexMatrix.Identity(gains.Count)).ScaleColumns(m => gains[m]);
        }

        (Pilots, NoiseVariance) = (trial.Complete.Pilots, variance!.Value);
        pilotGram = Pilots * Pilots.Adjoint();
    }

    public IReadOnlyList<ComplexMatrix> Received { get; }

    public ComplexMatrix? Combiner { get; }

    public ComplexMatrix Pilots { get; }

    public double NoiseVariance { get; }

    /// <summary>The sets of users that can be solved apart from each other.</summary>
    public IReadOnlyList<int[]> Groups => new PilotStructure(Pilots).Groups;

    public static string? WhyPathsAreUnknown(Scenario scenario) =>
        scenario.Settings.Model == ScenarioKeys.FileModel
            ? "it needs the true paths, which a file of channels does not hold"
            : !scenario.Settings.HasPaths ? $"it needs the true paths, which the {scenario.Settings.Model} model lacks"
            : scenario.Settings.IsDualPolarized ? "it gives a path one gain, and two polarisations have two"
            : null;

    /// <summary>Why a scenario is not Y = W H P + E with one H for all symbols and one P for all subcarriers.</summary>
    public static string? WhyNotOneStillBlock(Scenario scenario) =>
        scenario.Settings.HasPilotPattern || scenario.Settings.Moves
            ? "it needs a still channel, and qpsk, dft or random pilots (genie and lmmse-separable suit resource "
                + "grids)"
            : null;

    /// <summary>
    /// Why a scenario's paths cannot be fitted with so many real unknowns each on so many subcarriers.
    /// </summary>
    public static string? WhyPathsCannotBeFitted(Scenario scenario, int unknownsPerPath, int subcarriers)
    {
        ScenarioSettings settings = scenario.Settings;
        if ((WhyPathsAreUnknown(scenario) ?? WhyNotOneStillBlock(scenario)) is { } reason)
        {
            return reason;
        }

        if (!settings.HasDistinctPaths)
        {
            return "it needs paths that can be told apart, and the rays of a cluster or a tap cannot (lmmse and genie "
                + "suit those)";
        }

        long unknowns = unknownsPerPath * scenario.Draw(0, 0).Users.Sum(user => (long)user.Paths!.Count);
        long measured = 2L * Math.Min(scenario.Outputs, scenario.Array.Count)
            * Math.Min(scenario.Users, scenario.PilotLength) * subcarriers;
        return unknowns > measured
            ? $"the paths have {unknowns} real unknowns, and only {measured} are measured"
            : null;
    }

    /// <summary>The inverse of a Gram matrix, where it has one.</summary>
    public static ComplexMatrix Invert(ComplexMatrix gram)
    {
        double[] scale = [.. Enumerable.Range(0, gram.Rows)
            .Select(i => gram[i, i].Real > 0 ? 1 / Math.Sqrt(gram[i, i].Real) : 0)];
        var matrix = SplitMatrix<double>.From(Scaled(gram));
        matrix.AddToDiagonal(Ridge);
        Cholesky<double>.Factor(matrix, pivotFloor: Ridge).InvertLower(matrix);
        matrix.MirrorLower();
        return Scaled(matrix.ToMatrix());

        ComplexMatrix Scaled(ComplexMatrix a) =>
            ComplexMatrix.Create(a.Rows, a.Columns, (i, j) => scale[i] * scale[j] * a[i, j]);
    }

    /// <summary>W B.</summary>
    public ComplexMatrix Combine(ComplexMatrix vectors) => Combiner is null ? vectors : Combiner * vectors;

    /// <summary>
    /// A^H A, where column i of A is <paramref name="combined"/>'s, sent with the pilot of its owner.
    /// </summary>
    public ComplexMatrix Gram(ComplexMatrix combined, IReadOnlyList<int> owners)
    {
        ComplexMatrix inner = combined.Adjoint() * combined;
        return ComplexMatrix.Create(inner.Rows, inner.Columns, (i, j) => inner[i, j] * pilotGram[owners[j], owners[i]]);
    }
}
