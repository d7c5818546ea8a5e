using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using CpSbl.Files;

namespace CpSbl.Cli;

/// <summary>What estimate says about a finished batch, in words or as JSON.</summary>
internal sealed class EstimateReport(
    ObservationBatch batch, BatchSummary summary, string method, string output, double seconds)
{
    public string ToText() => Wording.Lines(
    [
        .. Wording.Problem(batch),
        Wording.Line("method", $"{method}, {seconds:0.00} s"),
        Wording.Line("left out", Wording.LeftOut(summary)),
        Wording.Line("noise_var", double.IsNaN(summary.NoiseVariance)
            ? null
            : $"{summary.NoiseVariance:G4} ({(summary.NoiseWasGiven ? "given" : "estimated")})"),
        Wording.Line("paths", summary.PathsPerUser is { } paths ? $"{paths:0.#} per user" : null),
        Wording.Line("weights", string.Join(", ", summary.CandidateWeights
            .Where(each => each.Weight >= 0.005)
            .Select(each => $"{each.Name} {each.Weight:0.00}"))),
        Wording.Line("NMSE", summary.Nmse switch
        {
            null => null,
            double nmse when double.IsFinite(nmse) => $"{Wording.Scientific(nmse)} ({Wording.Decibels(nmse):F2} dB)",
            _ => "undefined, since H is zero",
        }),
        Wording.Line("wrote", output),
    ]);

    public string ToJson()
    {
        using var bytes = new MemoryStream();
        using var json = new Utf8JsonWriter(
            bytes, new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        Shapes shapes = batch.Shapes;
        json.WriteStartObject();
        Number("format_version", OutputField.FormatVersion);
        json.WriteString("method", method);
        json.WriteString("output", output);
        Number("items", batch.Count);
        Number("antennas", shapes.Antennas);
        Number("outputs", shapes.Outputs);
        Number("users", shapes.Users);
        Number("pilots", shapes.PilotLength);
        Number("subcarriers", shapes.Batch.Subcarriers ?? 1);
        Number("pilot_elements", Wording.PilotElements(batch.Observation(0)));
        Number("output_subcarriers", shapes.Wanted.Subcarriers ?? 1);
        Number("output_times", shapes.Wanted.Times);
        Array.ForEach(summary.Unmeasured, each => Number(each.Name, each.Count));
        Numbers("junk_subcarriers", summary.JunkSubcarriers);
        summary.FaultyAntennas.ToList().ForEach(each => Numbers($"{each.Kind}_antennas", each.Antennas));
        Number("noise_var", summary.NoiseVariance);
        json.WriteBoolean("noise_var_given", summary.NoiseWasGiven);
        Number("nmse", summary.Nmse);
        Number("nmse_db", summary.Nmse is { } nmse ? Wording.Decibels(nmse) : null);
        Number("iterations", summary.Iterations);
        json.WriteBoolean("converged", summary.Converged);
        Number("paths_per_user", summary.PathsPerUser);
        json.WriteStartObject("candidate_weights");
        foreach ((string name, double weight) in summary.CandidateWeights)
        {
            Number(name, weight);
        }

        json.WriteEndObject();
        Number("seconds", seconds);
        json.WriteStartArray("warnings");
        foreach (string warning in summary.Warnings)
        {
            json.WriteStringValue(warning);
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        return Encoding.UTF8.GetString(bytes.ToArray());

        void Numbers(string name, IEnumerable<int> values)
        {
            json.WriteStartArray(name);
            values.ToList().ForEach(json.WriteNumberValue);
            json.WriteEndArray();
        }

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
}
