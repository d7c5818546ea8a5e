namespace CpSbl.Experiments;

/// <summary>A Monte Carlo study, checked and ready to run.</summary>
/// <param name="Seed">Fixes every draw.</param>
/// <param name="Contenders">The methods, in the file's order.</param>
/// <param name="Points">The scenario for each combination of swept values; the last key changes fastest.</param>
/// <param name="Manifest">What its folder records.</param>
internal sealed record Experiment(
    long Seed, IReadOnlyList<Contender> Contenders, IReadOnlyList<Scenario> Points, Manifest Manifest)
{
    public const int MostTrials = 10_000_000;

    /// <summary>Those of the user's own methods and generators.</summary>
    public IReadOnlyList<WorkerPool> Workers =>
    [
        .. Points.Select(point => point.Generator).Concat(Contenders.Select(contender => contender.Workers))
            .OfType<WorkerPool>().Distinct(),
    ];

    public Experiment WithTrials(int? trials) => trials is { } count
        ? this with { Manifest = Manifest with { Trials = Require.Count(count, MostTrials, "trials") } }
        : this;
}
