namespace CpSbl.Dictionaries;

/// <summary>
/// The polar grids of an array's panels and polarisations, one after another. Each atom is located from its own part,
/// and is zero on the others.
/// </summary>
internal sealed class PartedGrid : PolarGrid
{
    private readonly AntennaArray array;
    private readonly PolarGrid[] grids;

    public PartedGrid(AntennaArray array, double minRangeMeters, bool wideband)
    {
        this.array = array;
        grids = [.. array.Parts.Select(part => For(part.Array, minRangeMeters, wideband))];
        Locations = [.. grids.SelectMany(grid => grid.Locations!)];
    }

    public override int Count => Locations.Count;

    public override IReadOnlyList<SourceLocation> Locations { get; }

    public override void RequireRoom(int subcarriers) =>
        Array.ForEach(grids, grid => grid.RequireRoom(grids.Length * subcarriers));

    protected override Atoms<T> Build<T>(double frequencyHz) =>
        new PartedAtoms<T>([.. array.Parts.Zip(grids, (part, grid) => (part.Slots, grid.At<T>(frequencyHz)))]);
}
