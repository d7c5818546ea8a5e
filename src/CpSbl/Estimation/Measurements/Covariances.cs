namespace CpSbl.Estimation.Measurements;

/// <summary>A prior for H, in any scale: H = R^1/2 G T^1/2, for G of independent entries.</summary>
/// <param name="Antennas">R, M x M; null for white.</param>
/// <param name="Users">T, K x K; null for unrelated users.</param>
internal sealed record Covariances(ComplexMatrix? Antennas, ComplexMatrix? Users);
