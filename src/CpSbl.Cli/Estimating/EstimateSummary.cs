using System.Text;
using System.Text.Json;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>What estimate says about a whole batch, in words or as JSON.</summary>
internal sealed class EstimateSummary(ObservationBatch batch, string method)
{
    private const int WarningsKept = 20;

    private readonly Lock gate = new();
    private readonly List<string> warnings = [];

    // Items are summed in their own order, whichever ends first, so that no digit depends on the threads.
    private readonly Dictionary<int, Action> waiting = [];
    private readonly SortedDictionary<string, double> candidates = new(StringComparer.Ordinal);
    private double error, power, noise, iterations, paths;
    private int summed, unconverged;
    private bool hasPaths;

    public IReadOnlyList<string> Warnings => unconverged == 0 ? warnings :
    [
        .. warnings,
        $"{method} reached a limit of steps before its tolerance"
            + (batch.Count > 1 ? $" on {unconverged} of {batch.Count} items; 'converged' in the output marks them." : "."),
    ];

    private bool NoiseWasGiven => batch.Shapes[Role.NoiseVariance] is not null || batch.Shapes[Role.NoiseCovariance] is not null;

    private double? Nmse => batch.Shapes[Role.Truth] is null ? null : error / power;

    private double PerUser(double sum) => sum / batch.Count / batch.Shapes.Users;

    public void Add(int item, ChannelEstimate estimate)
    {
        ComplexMatrix[] truth = batch.Truth(item) ?? [];
        double itemError = truth.Zip(estimate.Channels, (h, hat) => (h - hat).SquaredNorm()).Sum();
        double itemPower = truth.Sum(h => h.SquaredNorm());
        ChannelEstimate light = estimate with { Channels = [], ErrorVariances = [], Coefficients = null, Weights = null };
        lock (gate)
        {
            waiting[item] = () => Sum(light, itemError, itemPower);
            for (; waiting.Remove(summed, out Action? next); summed++)
            {
                next();
            }
        }
    }

    public void Warn(IEnumerable<string> more) => warnings.AddRange(more.Except(warnings).Take(WarningsKept - warnings.Count).ToList());

    public string ToText(string output, double seconds)
    {
        List<(string, string)> lines = [.. Wording.Problem(batch), ("method", $"{method}, {seconds:0.00} s")];
        if (!double.IsNaN(noise))
        {
            lines.Add(("noise_var", $"{noise / batch.Count:G4} ({(NoiseWasGiven ? "given" : "estimated")})"));
        }

        if (hasPaths)
        {
            lines.Add(("paths", $"{PerUser(paths):0.#} per user"));
        }

        if (candidates.Count > 0)
        {
            lines.Add(("weights", string.Join(", ", candidates.OrderByDescending(c => c.Value).Select(c => $"{c.Key} {PerUser(c.Value):0.00}"))));
        }

        if (Nmse is { } nmse)
        {
            lines.Add(("NMSE", power > 0 ? $"{Wording.Scientific(nmse)} ({Wording.Decibels(nmse):F2} dB)" : "undefined, since H is zero"));
        }

        return Wording.Lines([.. lines, ("wrote", output)]);
    }

    public string ToJson(string output, double seconds)
    {
        using var bytes = new MemoryStream();
        using var json = new Utf8JsonWriter(bytes, new() { Indented = true });
        Shapes shapes = batch.Shapes;
        json.WriteStartObject();
        json.WriteNumber("format_version", OutputField.FormatVersion);
        json.WriteString("method", method);
        json.WriteString("output", output);
        json.WriteNumber("items", batch.Count);
        json.WriteNumber("antennas", shapes.Antennas);
        json.WriteNumber("outputs", shapes.Outputs);
        json.WriteNumber("users", shapes.Users);
        json.WriteNumber("pilots", shapes.PilotLength);
        json.WriteNumber("subcarriers", shapes.Batch.Subcarriers ?? 1);
        Number("noise_var", noise / batch.Count);
        json.WriteBoolean("noise_var_given", NoiseWasGiven);
        Number("nmse", Nmse);
        Number("nmse_db", Nmse is { } nmse ? Wording.Decibels(nmse) : null);
        Number("iterations", iterations / batch.Count);
        json.WriteBoolean("converged", unconverged == 0);
        Number("paths_per_user", hasPaths ? PerUser(paths) : null);
        json.WriteStartObject("candidate_weights");
        foreach ((string name, double sum) in candidates)
        {
            Number(name, PerUser(sum));
        }

        json.WriteEndObject();
        Number("seconds", seconds);
        json.WriteStartArray("warnings");
        foreach (string warning in Warnings)
        {
            json.WriteStringValue(warning);
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        return Encoding.UTF8.GetString(bytes.ToArray()).ReplaceLineEndings("\n");

        // JSON has neither NaN nor infinity.
        void Number(string name, double? value)
        {
            if (value is { } finite && double.IsFinite(finite))
            {
                json.WriteNumber(name, finite);
            }
            else
            {
                json.WriteNull(name);
            }
        }
    }

    private void Sum(ChannelEstimate estimate, double itemError, double itemPower)
    {
        error += itemError;
        power += itemPower;
        noise += estimate.NoiseVariance;
        iterations += estimate.Iterations;
        paths += estimate.Paths?.Count ?? 0;
        hasPaths |= estimate.Paths is not null;
        unconverged += estimate.Converged ? 0 : 1;
        Warn(estimate.Warnings);
        foreach ((string name, IReadOnlyList<double> weights) in estimate.CandidateWeights?.AsEnumerable() ?? [])
        {
            candidates[name] = candidates.GetValueOrDefault(name) + weights.Sum();
        }
    }
}
