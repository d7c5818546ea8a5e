namespace CpSbl;

/// <summary>One user's paths, and the channel that they add up to, in the scale of the measurement.</summary>
internal sealed record PathFit
{
    /// <summary>Strongest first, with user 0; see <see cref="PathsOf"/>.</summary>
    public required IReadOnlyList<PropagationPath> Paths { get; init; }

    /// <summary>The same paths as the fit holds them, for a warm start.</summary>
    public required Wave[] Waves { get; init; }

    /// <summary>
    /// True if each path has one gain and a delay, and false if it has a free gain on each subcarrier.
    /// </summary>
    public required bool HasDelays { get; init; }

    /// <summary>Antennas x subcarriers.</summary>
    public required ComplexMatrix Channel { get; init; }

    /// <summary>What no path explains of the user's measurement, outputs x subcarriers.</summary>
    public required ComplexMatrix Residual { get; init; }

    /// <summary>The number of complex values that were fitted.</summary>
    public required double DegreesOfFreedom { get; init; }

    /// <summary>
    /// The expected squared error of each entry of the channel, <see cref="UnexplainedPower"/> included.
    /// </summary>
    public required DenseMatrix<double> ErrorVariance { get; init; }

    /// <summary>The power, per entry of the channel, by which the residual stands above the noise.</summary>
    public required double UnexplainedPower { get; init; }

    /// <summary>The misfit per measurement after each round of the search, in units of the noise variance.</summary>
    public required IReadOnlyList<double> Objective { get; init; }

    /// <summary>False if the limit on paths ended the search.</summary>
    public required bool Converged { get; init; }

    public int Iterations => Objective.Count;

    public IEnumerable<PropagationPath> PathsOf(int user) => Paths.Select(path => path with { User = user });
}
