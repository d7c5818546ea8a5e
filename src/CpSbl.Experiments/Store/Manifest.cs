using System.Text;
using System.Text.Json.Serialization;

namespace CpSbl.Experiments;

/// <summary>A swept key and its values, as tables show them.</summary>
internal sealed record SweptKey(string Name, string Caption, bool IsNumeric, IReadOnlyList<string> Values);

/// <summary>A method as the results name it.</summary>
internal sealed record Curve(string Name, string Label, bool NeedsTruth)
{
    /// <summary>The label, with a star if the curve needs the truth.</summary>
    [JsonIgnore]
    public string MarkedLabel => NeedsTruth ? $"{Label}*" : Label;
}

/// <summary>Figures from elsewhere: an NMSE for each of some values of a swept key.</summary>
internal sealed record PublishedCurve(
    string Label, string Source, string Key, IReadOnlyList<double> Values, IReadOnlyList<double> NmseDb);

/// <summary>What a sweep's folder records of its experiment: enough to report on it without any other file.</summary>
internal sealed record Manifest
{
    public const int CurrentFormat = 1;

    public static string ThisProgram { get; } = typeof(Manifest).Assembly.GetName().Version!.ToString(3);

    public int Format { get; init; } = CurrentFormat;

    /// <summary>The version of the program that last ran the sweep.</summary>
    public string Program { get; init; } = ThisProgram;

    public required string Title { get; init; }

    /// <summary>The trials wanted at each point, or their limit when there is a precision.</summary>
    public required int Trials { get; init; }

    /// <summary>The relative half-width of the intervals at which a point stops.</summary>
    public double? Precision { get; init; }

    /// <summary>Every setting that decides a trial's numbers. Trials mix only where all of these agree.</summary>
    public required IReadOnlyDictionary<string, string> Identity { get; init; }

    public required IReadOnlyList<SweptKey> Keys { get; init; }

    public required IReadOnlyList<Curve> Methods { get; init; }

    public IReadOnlyList<PublishedCurve>? Published { get; init; }

    /// <summary>The text of the experiment file.</summary>
    public required string Source { get; init; }

    [JsonIgnore]
    public int PointCount => Keys.Aggregate(1, (count, key) => count * key.Values.Count);

    /// <summary>A short hash of <see cref="Identity"/>.</summary>
    [JsonIgnore]
    public string Fingerprint => Sha256.Of(new MemoryStream(Encoding.UTF8.GetBytes(string.Concat(
        Identity.Select(entry => $"{entry.Key}={entry.Value}\n").Order(StringComparer.Ordinal)))))[..12];

    /// <summary>Each swept key's value at a point. The last key changes fastest.</summary>
    public string[] ValuesAt(int point)
    {
        string[] values = new string[Keys.Count];
        for (int i = Keys.Count - 1; i >= 0; i--)
        {
            (point, int index) = Math.DivRem(point, Keys[i].Values.Count);
            values[i] = Keys[i].Values[index];
        }

        return values;
    }

    /// <summary>A point in words, such as "snr_db = 10, antennas = 64".</summary>
    public string Describe(int point) => Keys.Count == 0
        ? "the only point"
        : string.Join(", ", Keys.Zip(ValuesAt(point), (key, value) => $"{key.Name} = {value}"));
}
