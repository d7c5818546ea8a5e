using System.Text.Json.Serialization;

namespace CpSbl.Experiments;

/// <summary>How one method did on one trial. After a failure only <paramref name="Seconds"/> has a meaning.</summary>
/// <param name="Error">The squared error over all users, antennas and subcarriers.</param>
/// <param name="UserNmse">The mean over users of each one's error over its own power.</param>
/// <param name="Reported">The error that the method expected of itself, or NaN.</param>
/// <param name="Seconds">The time that it took.</param>
/// <param name="Failure">Why there is no estimate.</param>
/// <param name="Efficiency">With combiners built from the estimate; null for a bound, and in release 1.0.0.</param>
/// <param name="PositionErrors">In metres, for each user with a source; null for a method that finds none.</param>
internal sealed record Outcome(
    double Error,
    double UserNmse,
    double Reported,
    double Seconds,
    string? Failure = null,
    SpectralEfficiency? Efficiency = null,
    IReadOnlyList<double>? PositionErrors = null)
{
    public static Outcome Failed(string message, double seconds) => new(0, 0, 0, seconds, message);
}

/// <summary>
/// One finished trial: the squared norm of its channel, each method's outcome, and what perfect knowledge gives.
/// </summary>
internal sealed record TrialRecord(
    int Point, int Trial, double Power, IReadOnlyList<Outcome> Outcomes, SpectralEfficiency? Perfect = null);

/// <summary>The stored form of manifests and trials.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Manifest))]
[JsonSerializable(typeof(TrialRecord))]
internal sealed partial class StoredJson : JsonSerializerContext;
