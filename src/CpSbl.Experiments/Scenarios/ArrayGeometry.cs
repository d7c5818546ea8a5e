using System.Globalization;
using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>A scenario's antennas and subcarriers.</summary>
internal static class ArrayGeometry
{
    private const int StandardAntennas = 256;

    /// <summary>
    /// The array; <paramref name="antennasInFile"/> is the default size when channels come from a file.
    /// </summary>
    public static AntennaArray Build(ScenarioSettings settings, InputFiles files, int? antennasInFile)
    {
        int? antennas = settings.Count(Keys.Antennas);
        if (settings.Text(Keys.Positions) is { } name)
        {
            double? scale = settings.Has(Keys.PositionsScale) ? settings[Keys.PositionsScale] : null;
            Point3[] positions = files.Read(Keys.Positions, name, $"{scale}", path => ReadPositions(path, scale));
            return antennas > positions.Length
                ? throw Keys.Antennas.Fault(
                    $"antennas is {antennas}, but {name} has only {positions.Length} positions.")
                : AntennaArray.FromPositions(
                    [.. positions.Take(antennas ?? positions.Length)], GivenCarrier(settings, Keys.Positions));
        }

        (int columns, int rows) = settings.Text(Keys.Array) is { } shape
            ? ParseGrid(shape, antennas)
            : (antennas ?? antennasInFile ?? StandardAntennas, 1);

        // The Fraunhofer distance is 2 D^2 / wavelength, for the diagonal D of a half-wavelength array.
        double squaredDiagonal = Math.Pow(columns, 2) + (rows > 1 ? Math.Pow(rows, 2) : 0);
        double carrier = settings.Has(Keys.SpacingM) ? GivenCarrier(settings, Keys.SpacingM)
            : settings.Number(Keys.CarrierHz)
            ?? AntennaArray.LightSpeed * (settings.IsDrawn ? squaredDiagonal / (2 * settings[Keys.FraunhoferM]) : 1);
        var panel = AntennaArray.UniformPlanar(columns, rows, carrier, settings.Number(Keys.SpacingM));
        return settings.Has(Keys.Panels) ? Tiled(panel, settings) : panel;
    }

    /// <summary>Two ports at each of an array's positions: all the first ones, and then all the second.</summary>
    public static AntennaArray WithTwoPorts(AntennaArray array) => 2 * array.Count <= Limits.Antennas
        ? AntennaArray.FromPositions([.. array.Positions, .. array.Positions], array.CarrierHz)
        : throw Keys.DualPolarized.Fault($"Two ports at {array.Count} positions are over {Limits.Antennas} antennas.");

    /// <summary>Whether a line of antennas is more than a spacing can describe.</summary>
    public static bool NeedsPositions(ScenarioSettings settings) =>
        settings.Has(Keys.Positions) || settings.Has(Keys.Panels) || settings.IsDualPolarized;

    /// <summary>The columns and rows of panels, whose antennas are numbered panel after panel.</summary>
    public static (int Columns, int Rows) Panels(ScenarioSettings settings) =>
        settings.Text(Keys.Panels) is not { } shape ? (1, 1)
        : Grid(shape, Limits.Antennas) ?? Grid($"{shape}x1", Limits.Antennas) ?? throw Keys.Panels.Fault(
            $"panels is '{shape}'; write a count such as 4, or columns x rows such as 2x2.");

    /// <summary>The terminal's array, at half a wavelength; null without one.</summary>
    public static TerminalArray? Terminal(ScenarioSettings settings, AntennaArray receiver, ChannelFile? file)
    {
        if (settings.Text(Keys.Terminal) is not { } shape)
        {
            return null;
        }

        (int columns, int rows) = Grid(shape, Limits.Users) ?? Grid($"{shape}x1", Limits.Users)
            ?? throw Keys.Terminal.Fault(
                $"terminal is '{shape}'; write a count such as 32, or columns x rows such as 4x2, with up to "
                + $"{Limits.Users} antennas.");
        return columns * rows > file?.Users
            ? throw Keys.Terminal.Fault(
                $"terminal has {columns * rows} antennas, but the file has only {file.Users} along its axis of users; "
                + "check axes, or ask for fewer.")
            : new(AntennaArray.UniformPlanar(columns, rows, receiver.CarrierHz));
    }

    /// <summary>Each subcarrier's frequency, evenly spaced about the carrier; null when narrowband.</summary>
    public static double[]? Frequencies(ScenarioSettings settings, AntennaArray array, int? subcarriersInFile)
    {
        double bandwidth = settings[Keys.BandwidthHz];
        int? asked = settings.Count(Keys.Subcarriers);
        if (bandwidth == 0)
        {
            return asked > 1
                ? throw Keys.Subcarriers.Fault($"{asked} subcarriers need bandwidth_hz, the band that they span.")
                : null;
        }

        int inBand = subcarriersInFile ?? asked
            ?? throw Keys.BandwidthHz.Fault("bandwidth_hz needs subcarriers, the number of them in the band.");
        double carrier = settings.IsDrawn ? array.CarrierHz : GivenCarrier(settings, Keys.BandwidthHz);
        if (asked > inBand || bandwidth >= 2 * carrier)
        {
            throw asked > inBand
                ? Keys.Subcarriers.Fault($"subcarriers is {asked}, but the file has only {inBand}; check axes.")
                : Keys.BandwidthHz.Fault($"bandwidth_hz must be under twice the carrier of {carrier:G6} Hz.");
        }

        return [.. Enumerable.Range(0, asked ?? inBand)
            .Select(s => carrier + (bandwidth / inBand * (s - ((inBand - 1) / 2.0))))];
    }

    private static AntennaArray Tiled(AntennaArray panel, ScenarioSettings settings)
    {
        (int columns, int rows) = Panels(settings);
        double gap = settings.Number(Keys.PanelGapM)
            ?? throw Keys.Panels.Fault($"panels needs panel_gap_m, the distance {Keys.PanelGapM.Summary}.");
        if ((long)columns * rows * panel.Count > Limits.Antennas)
        {
            throw Keys.Panels.Fault(
                $"{columns * rows} panels of {panel.Count} are over {Limits.Antennas} antennas; use fewer.");
        }

        // The panel is centred, so its extent is twice its greatest coordinate.
        double across = (2 * panel.Positions.Max(p => p.Y)) + gap, up = (2 * panel.Positions.Max(p => p.Z)) + gap;
        return AntennaArray.FromPositions(
            [..
                from index in Enumerable.Range(0, columns * rows)
                from position in panel.Positions
                select position.Plus(new(0, index % columns * across, index / columns * up))],
            GivenCarrier(settings, Keys.Panels));
    }

    private static double GivenCarrier(ScenarioSettings settings, Key reason) => settings.Number(Keys.CarrierHz)
        ?? throw reason.Fault($"{reason.Name} needs carrier_hz; give the carrier in hertz.");

    private static (int Columns, int Rows) ParseGrid(string shape, int? antennas)
    {
        (int columns, int rows) = Grid(shape, Limits.Antennas) ?? throw Keys.Array.Fault(
            $"array is '{shape}'; write columns x rows, such as 24x12, with up to {Limits.Antennas} antennas.");
        return antennas is null || antennas == columns * rows
            ? (columns, rows)
            : throw Keys.Antennas.Fault($"antennas is {antennas}, but array is {shape}; leave antennas out.");
    }

    private static (int Columns, int Rows)? Grid(string shape, int mostAntennas) =>
        shape.Split(['x', 'X', '×'], StringSplitOptions.TrimEntries) is [string first, string second]
        && int.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out int columns)
        && int.TryParse(second, NumberStyles.None, CultureInfo.InvariantCulture, out int rows)
        && (long)columns * rows is >= 1 and var count && count <= mostAntennas
            ? (columns, rows)
            : null;

    private static Point3[] ReadPositions(string path, double? scale)
    {
        DataFile file = ArrayFiles.Read(path);
        NamedArray stored = file.Arrays is [var only] ? only : file.Require("positions_m");
        PositionTable? table = PositionTable.Read(path, stored, keepsUnits: scale is not null);
        if (scale is not null
            && table?.Rescaled.FirstOrDefault(heading => (heading.FactorTo(Dimension.Length) ?? scale) != scale)
                is { } other)
        {
            throw Keys.PositionsScale.Fault(
                $"positions_scale is {scale}, but {path} has '{other.Text}'. Leave positions_scale out.");
        }

        NumericArray array = table?.Metres ?? stored.Array;
        array = array.Shape is [3, not 3] ? array.Transpose() : array;
        return array is { Shape: [>= 1 and <= Limits.Antennas, 3], IsComplex: false }
            ? [.. array.ToReal().Chunk(3).Select(p => new Point3(p[0], p[1], p[2]).Times(scale ?? 1))]
            : throw new InvalidInputException(
                $"{path} holds a {array.ShapeText} {array.TypeName} array; positions must be real, antennas x 3.");
    }
}
