namespace CpSbl;

/// <summary>Antennas and their atoms, cut into tiles that each learn a spectrum of their own.</summary>
internal sealed class Aperture
{
    // Single precision resolves unit noise beside a signal of this energy.
    private const double SinglePrecisionEnergy = 2e4;

    private readonly Tile[] tiles;

    /// <summary>One tile: all antennas, with these atoms.</summary>
    public Aperture(AntennaArray? array, int antennas, AtomGrid grid) =>
        tiles = [new([.. Enumerable.Range(0, antennas)], grid, Neighbours(array, grid))];

    /// <summary>Halves an array along its longest side until no tile has more than <paramref name="most"/> antennas.</summary>
    public Aperture(IReadOnlyList<Point3> positions, double carrierHz, int most, double minRangeMeters, bool wideband)
    {
        var ofShape = new Dictionary<(int, int), Tile>();
        Tile TileOf(int[] members)
        {
            var part = AntennaArray.FromPositions([.. members.Select(m => positions[m])], carrierHz);
            int[] rows = [.. part.Layout.Order.Select(i => members[i])];
            (int, int)? shape = part.Layout.Lattice is { } lattice ? (lattice.Columns, lattice.Rows) : null;
            if (shape is null || !ofShape.TryGetValue(shape.Value, out Tile? tile))
            {
                AtomGrid grid = PolarGrid.For(part, Math.Max(minRangeMeters, part.ApertureMeters / 10), wideband);
                ofShape[shape ?? default] = tile = new(rows, grid, Neighbours(part, grid));
            }

            return tile with { Rows = rows };
        }

        tiles = [.. Halves([.. Enumerable.Range(0, positions.Count)], positions, most).Select(TileOf)];
    }

    public bool HasNoGeometry => tiles[0].Neighbours is null;

    /// <summary>The posterior mean of h from z = W h + noise. A combiner needs an aperture of one tile.</summary>
    public CandidateFit Fit(
        UserMeasurement z, ComplexMatrix? combiner, double frequencyHz, LearningSchedule schedule, CancellationToken cancellationToken)
    {
        CandidateFit FitTile(Tile tile)
        {
            ComplexMatrix values = combiner is null ? z.Values.RowsAt(tile.Rows) : z.Values;
            return values.SquaredNorm() < SinglePrecisionEnergy * z.NoiseVariance * values.Columns
                ? Fit<float>(tile, z with { Values = values }, combiner, frequencyHz, schedule, cancellationToken)
                : Fit<double>(tile, z with { Values = values }, combiner, frequencyHz, schedule, cancellationToken);
        }

        if (combiner is not null || HasNoGeometry)
        {
            return FitTile(tiles.Single());
        }

        var channel = new ComplexMatrix(z.Values.Rows, z.Values.Columns);
        foreach (Tile tile in tiles)
        {
            channel.SetRows(tile.Rows, FitTile(tile).Channel);
        }

        return new(channel);
    }

    private static CandidateFit Fit<T>(
        Tile tile, UserMeasurement z, ComplexMatrix? combiner, double frequencyHz, LearningSchedule schedule, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = new Scratch<T>();
        Atoms<T> atoms = tile.Grid.At<T>(frequencyHz);
        Atoms<T> sensing = combiner is null ? atoms : new CombinedAtoms<T>(SplitMatrix<T>.From(combiner), atoms);
        var learner = new SpectrumLearner<T>(sensing, (combiner?.SquaredNorm() / atoms.Rows) ?? 1, tile.Neighbours);
        SplitMatrix<T> u = scratch.Matrix(atoms.Count, z.Values.Columns), h = scratch.Matrix(atoms.Rows, u.Columns);
        double deviation = Math.Sqrt(z.NoiseVariance);
        double[] gamma = learner.Learn(SplitMatrix<T>.From(1 / deviation * z.Values), schedule, u, cancellationToken);
        atoms.Synthesize(u, h);
        return tile.Neighbours is not null ? new(deviation * h.ToMatrix()) : new(deviation * h.ToMatrix())
        {
            Coefficients = deviation * u.ToMatrix(),
            Weights = [.. gamma.Select(variance => z.NoiseVariance * variance)],
        };
    }

    private static AtomNeighbours? Neighbours(AntennaArray? array, AtomGrid grid) =>
        array is null ? null : new(array, grid.Locations!);

    private static IEnumerable<int[]> Halves(int[] members, IReadOnlyList<Point3> positions, int most)
    {
        Func<int, double>[] axes = [m => positions[m].Y, m => positions[m].Z, m => positions[m].X];
        Func<int, double> along = axes.MaxBy(axis => members.Max(axis) - members.Min(axis))!;
        double low = members.Min(along), high = members.Max(along);

        // Just off the middle, so that a lattice's middle line stays in one piece.
        return members.Length <= most || low == high ? [members] : members
            .GroupBy(m => along(m) < low + (0.50001 * (high - low)))
            .SelectMany(half => Halves([.. half], positions, most));
    }

    private sealed record Tile(int[] Rows, AtomGrid Grid, AtomNeighbours? Neighbours);
}
