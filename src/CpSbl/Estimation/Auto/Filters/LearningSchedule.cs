namespace CpSbl.Estimation.Auto;

/// <summary>The steps by which a <see cref="SpectrumLearner{T}"/> goes from a flat spectrum to the data's.</summary>
/// <param name="Pruning">Kappa: a variance falls unless its atom sees this many times the predicted power.</param>
/// <param name="Steps">The width in beams over which each step pools its evidence, and the power of its factor.</param>
internal sealed record LearningSchedule(double Pruning, IReadOnlyList<(double Width, double Length)> Steps)
{
    /// <summary>Learns nothing: every atom keeps the same variance.</summary>
    public static LearningSchedule Flat { get; } = new(1, []);

    /// <summary>For clusters about a beam wide.</summary>
    public static LearningSchedule Clustered { get; } = new(2, [(1, 2), (1, 1.5), (0.5, 1.2)]);

    /// <summary>For single atoms, which take longer to tell from their neighbours.</summary>
    public static LearningSchedule Sparse { get; } = new(2, [(0.5, 2), .. Enumerable.Repeat((0.3, 1.0), 6)]);
}
