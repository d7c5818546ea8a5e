namespace CpSbl.Estimation.Paths;

/// <summary>One user's paths, and the channel that they add up to, in the scale of the measurement.</summary>
internal sealed record PathFit
{
    /// <summary>Strongest first, with user 0; see <see cref="PathsOf"/>.</summary>
    public required IReadOnlyList<PropagationPath> Paths { get; init; }

    /// <summary>Antennas x wanted points.</summary>
    public required ComplexMatrix Channel { get; init; }

    /// <summary>The number of complex values that were fitted.</summary>
    public required double DegreesOfFreedom { get; init; }

    /// <summary>The expected squared error of each entry of the channel, with what no path explains.</summary>
    public required DenseMatrix<double> ErrorVariance { get; init; }

    /// <summary>The misfit per measurement after each round of the search, in units of the noise variance.</summary>
    public required IReadOnlyList<double> Objective { get; init; }

    /// <summary>False if the limit on paths ended the search.</summary>
    public required bool Converged { get; init; }

    /// <summary>
    /// True if what the paths leave, seen or not, is less than half of the noise that coherent ones follow.
    /// </summary>
    public required bool LeavesLittle { get; init; }

    public int Iterations => Objective.Count;

    public IEnumerable<PropagationPath> PathsOf(int user) => Paths.Select(path => path with { User = user });
}
