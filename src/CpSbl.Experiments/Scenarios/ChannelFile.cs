using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>A user's own channels, held as subcarriers x trials x users x antennas.</summary>
internal sealed class ChannelFile
{
    private static readonly string[] AxisNames = ["subcarriers", "trials", "users", "antennas"];

    private readonly Complex[] values;
    private readonly int trials;

    private ChannelFile(string path, string? variable, string[] axes)
    {
        NamedArray chosen = Choose(ArrayFiles.Read(path), variable, axes.Length);
        NumericArray array = chosen.Array.Rank > axes.Length ? chosen.Array.Squeeze() : chosen.Array;

        // MATLAB drops a last axis of length 1, so one name too many is no fault in a matrix.
        if (array.Rank > axes.Length || array.Count == 0 || array.Rank <= System.Array.IndexOf(axes, "antennas"))
        {
            throw Keys.Axes.Fault($"{path}: {chosen.Name} is {chosen.Array.ShapePhrase}, which does not fit "
                + $"axes = {string.Join(',', axes)}; name each of its axes, from {string.Join(", ", AxisNames)}.");
        }

        Limits.RequireMemory(16.0 * array.Count, $"{chosen.Name} in {path}", "Save fewer trials in the file.");
        while (array.Rank < AxisNames.Length)
        {
            array = array.InsertAxis(array.Rank);
        }

        List<string> order = [.. axes.Union(AxisNames)];
        array = array.Permute([.. AxisNames.Select(name => order.IndexOf(name))]);
        (Subcarriers, trials, Users, Antennas) = (array.Shape[0], array.Shape[1], array.Shape[2], array.Shape[3]);
        values = array.ToComplex();
        for (int row = 0; row < values.Length / Antennas; row++)
        {
            var channel = new ArraySegment<Complex>(values, row * Antennas, Antennas);
            if (!channel.All(Complex.IsFinite) || channel.All(entry => entry == 0))
            {
                string fault = channel.All(Complex.IsFinite) ? "is all zero" : "holds NaN or infinity";
                throw new InvalidInputException(
                    $"{path}: {chosen.Name} {fault} for user {(row % Users) + 1}, "
                    + $"trial {(row / Users % trials) + 1}, subcarrier {(row / Users / trials) + 1} "
                    + "(counting from 1); remove that channel, or check axes.");
            }
        }
    }

    public int Antennas { get; }

    public int Users { get; }

    public int Subcarriers { get; }

    public static ChannelFile Read(ScenarioSettings settings, InputFiles files)
    {
        string name = settings.Needed(Keys.Channels);
        string[] axes = ParseAxes(settings.Text(Keys.Axes) ?? throw Keys.Axes.Fault(
            $"{name} holds {files.Read(Keys.Channels, name, "contents", path => ArrayFiles.Read(path).Contents)}, and "
            + $"needs axes: {Keys.Axes.Summary}."));
        string? variable = settings.Text(Keys.Variable);
        return files.Read(
            Keys.Channels, name, $"{string.Join(',', axes)} {variable}", path => new ChannelFile(path, variable, axes));
    }

    /// <summary>
    /// The first antennas of each channel. Without <paramref name="subcarriers"/>, each one is its own snapshot.
    /// </summary>
    public RecordedChannels Deal(int antennas, int users, int? subcarriers, bool conjugate)
    {
        if (antennas > Antennas)
        {
            throw Keys.Axes.Fault(
                $"The array has {antennas} antennas, but the channels have only {Antennas}; check axes and the "
                + "array's size.");
        }

        return new(subcarriers is null ? Subcarriers * trials : trials, Users, users, index =>
        {
            var channel = ComplexMatrix.Create(
                antennas, subcarriers ?? 1, (m, s) => values[(((s * trials * Users) + index) * Antennas) + m]);
            return new(conjugate ? channel.Conjugate() : channel, null);
        });
    }

    private static string[] ParseAxes(string text)
    {
        string[] axes = text.ToLowerInvariant().Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries);
        if (axes.Except(AxisNames).FirstOrDefault() is { } unknown)
        {
            throw Keys.Axes.Fault($"axes has no word '{unknown}'. {Suggestion.Among(unknown, AxisNames)}");
        }

        return axes.Contains("antennas") && axes.Distinct().Count() == axes.Length
            ? axes
            : throw Keys.Axes.Fault($"axes is '{text}'; it must name antennas, and no axis twice.");
    }

    private static NamedArray Choose(DataFile file, string? variable, int rank)
    {
        NamedArray[] fitting = [.. file.Arrays.Where(candidate => candidate.Array.Squeeze().Rank == rank)];
        return variable is not null && !file.HoldsOneUnnamedArray ? file.Require(variable)
            : file.Arrays is [var only] ? only
            : file.Find("H") ?? (fitting is [var one] ? one : throw new InvalidInputException(
                $"{file.Path} holds {file.Contents}; say which is the channel with variable (--variable NAME)."));
    }
}
