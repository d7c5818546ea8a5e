using System.Text.Json.Serialization;

namespace CpSbl.Experiments;

/// <summary>How one method did on one trial. After a failure only <paramref name="Seconds"/> has a meaning.</summary>
/// <param name="Error">The squared error over all users, antennas and subcarriers.</param>
/// <param name="UserNmse">The mean over users of each one's error over its own power.</param>
/// <param name="Reported">The error that the method expected of itself, or NaN.</param>
/// <param name="Seconds">The time that it took.</param>
/// <param name="Failure">Why there is no estimate.</param>
internal sealed record Outcome(double Error, double UserNmse, double Reported, double Seconds, string? Failure = null);

/// <summary>One finished trial: the squared norm of its channel, and each method's outcome.</summary>
internal sealed record TrialRecord(int Point, int Trial, double Power, IReadOnlyList<Outcome> Outcomes);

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
