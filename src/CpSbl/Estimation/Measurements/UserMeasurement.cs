namespace CpSbl.Estimation.Measurements;

/// <summary>W h + white noise for one user: outputs x subcarriers.</summary>
internal sealed record UserMeasurement(ComplexMatrix Values, double NoiseVariance);
