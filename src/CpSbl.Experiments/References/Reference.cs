namespace CpSbl.Experiments;

/// <summary>A yardstick that needs the truth, and so exists in sweeps alone.</summary>
/// <param name="Name">As experiment files name it.</param>
/// <param name="Objection">Gives the reason why a scenario has no such reference, or null.</param>
/// <param name="Prepare">Readies it for one scenario.</param>
internal sealed record Reference(
    string Name, Func<Scenario, string?> Objection, Func<Scenario, CovarianceCache, Assessor> Prepare)
{
    public static IReadOnlyList<Reference> All { get; } =
    [
        new("oracle-ls", OracleLeastSquares.WhyUndefined, (scenario, _) => new OracleLeastSquares(scenario).Evaluate),
        new("lmmse", Lmmse.WhyUndefined, (scenario, covariances) => new Lmmse(scenario, covariances).Evaluate),
        new("crb", CramerRaoBound.WhyUndefined, (scenario, _) => new CramerRaoBound(scenario).Evaluate),
        new("lmmse-separable", SeparableLmmse.WhyUndefined, (scenario, _) => new SeparableLmmse(scenario).Evaluate),
        new("genie", Genie.WhyUndefined, (scenario, _) => new Genie(scenario).Evaluate),
    ];

    public string? WhyUndefined(Scenario scenario) => scenario.Terminal is null
        ? Objection(scenario)
        : "it takes the users' channels to be independent, and the antennas of a terminal share their paths";
}
