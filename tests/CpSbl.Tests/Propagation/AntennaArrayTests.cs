namespace CpSbl.Tests;

/// <summary>The axes, angles and phase sign, against phases worked out by hand. A wavelength is 1 m.</summary>
public sealed class AntennaArrayTests
{
    private const double Degree = Math.PI / 180;

    // At 30 degrees the antenna at y = +1/4 is 1/8 of a wavelength nearer than the centre: 45 degrees ahead.
    [Fact]
    public void A_positive_azimuth_advances_the_phase_towards_plus_y() =>
        AssertPhases([-45, 45], AntennaArray.UniformLinear(2).Response(new(30 * Degree)));

    [Fact]
    public void Rows_of_a_plane_rise_along_z_and_columns_count_first() =>
        AssertPhases([-45, -45, 45, 45], AntennaArray.UniformPlanar(2, 2).Response(new(0, 30 * Degree)));

    // A 3-4-5 triangle: the outer antennas are 1.25 away where the centre is 1, a quarter of a wavelength more.
    [Fact]
    public void A_longer_distance_delays_the_phase() =>
        AssertPhases(
            [-90, 0, -90], AntennaArray.UniformLinear(3, spacingMeters: 0.75).Response(new(0, 0, RangeMeters: 1)));

    [Fact]
    public void Phases_grow_with_frequency() =>
        AssertPhases([-90, 90], AntennaArray.UniformLinear(2).Response(new(30 * Degree), 2 * AntennaArray.LightSpeed));

    [Fact]
    public void A_line_along_x_measures_its_angle_from_broadside() =>
        AssertPhases([45, -45], AntennaArray.FromPositions([new(5.5, 1, 2), new(5, 1, 2)]).Response(new(30 * Degree)));

    [Theory]
    [InlineData(0.0, 0.0)]
    [InlineData(0.7, 0.0)]
    [InlineData(2.0, 1.1)]
    [InlineData(0.0, Math.PI / 2)]
    public void A_turned_and_shuffled_grid_is_recognised_and_keeps_true_distances(double turn, double tilt)
    {
        Point3 along = Point3.FromAngles(turn + (Math.PI / 2), 0), up = Point3.FromAngles(turn, tilt + (Math.PI / 2));
        var array = AntennaArray.FromPositions([.. Enumerable.Range(0, 15).Select(i => 4 * i % 15)
            .Select(m => along.Times(0.5 * (m % 5)).Plus(up.Times(0.7 * (m / 5))).Plus(new(3, -2, 9)))]);
        Point3 source = Point3.FromAngles(0.4, 0.3).Times(6);

        Assert.Equal([3, 5], new[] { array.Layout.Lattice!.Columns, array.Layout.Lattice.Rows }.Order());
        AssertPhases([.. array.Positions.Select(p => -360 * (p.Minus(source).Length - 6))],
            array.Response(new(0.4, 0.3, 6)));
    }

    [Theory]
    [InlineData(32, 32)]
    [InlineData(24, 12)]
    [InlineData(2, 200)]
    [InlineData(128, 64)]
    public void Grids_of_any_size_are_lattices(int columns, int rows)
    {
        Lattice lattice = AntennaArray.UniformPlanar(columns, rows, 28e9).Layout.Lattice!;
        Assert.Equal((columns, rows), (lattice.Columns, lattice.Rows));
    }

    [Theory]
    [InlineData(28e9, 64, 1, 0.0)]
    [InlineData(120e9, 256, 1, 0.6)]
    [InlineData(28e9, 16, 8, 0.6)]
    [InlineData(120e9, 32, 24, 0.6)]
    public void A_grid_saved_with_few_digits_is_recognised(double carrierHz, int columns, int rows, double turn)
    {
        Point3 along = Point3.FromAngles(turn + (Math.PI / 2), 0), up = Point3.FromAngles(turn, turn + (Math.PI / 2));
        Point3[] positions = [.. AntennaArray.UniformPlanar(columns, rows, carrierHz).Positions
            .Select(p => along.Times(p.Y).Plus(up.Times(p.Z)))];
        ComplexMatrix ResponseOf(Func<double, double> saved)
        {
            var array = AntennaArray.FromPositions(
                [.. positions.Select(p => new Point3(saved(p.X), saved(p.Y), saved(p.Z)))], carrierHz);
            Assert.Equal((columns, rows), (array.Layout.Lattice?.Columns, array.Layout.Lattice?.Rows));
            Complex[] response = array.Response(new(0.4, 0.3));
            return ComplexMatrix.Create(array.Count, 1, (m, _) => response[m]);
        }

        Naive.AssertClose(ResponseOf(x => x), ResponseOf(x => Math.Round(x, 4)), 0.1);
        Naive.AssertClose(ResponseOf(x => x), ResponseOf(x => (float)Math.Round(x, 4)), 0.1);
        Naive.AssertClose(ResponseOf(x => x), ResponseOf(x => (float)(x + 300)), 0.1);
    }

    [Fact]
    public void A_measured_line_keeps_deviations_that_rounding_cannot_explain()
    {
        Point3[] positions = [.. Enumerable.Range(0, 30).Select(m => new Point3(0, (0.5 * m) + (0.03 * (m % 2)), 0))];
        Assert.Null(AntennaArray.FromPositions(positions).Layout.Lattice);
    }

    [Fact]
    public void Uneven_lines_and_grids_with_a_hole_are_no_lattices()
    {
        Assert.Null(AntennaArray.FromPositions([new(0, 0, 0), new(0, 0.5, 0), new(0, 1.2, 0)]).Layout.Lattice);
        Assert.Null(AntennaArray.FromPositions([.. AntennaArray.UniformPlanar(3, 3).Positions.Skip(1)]).Layout.Lattice);
    }

    [Fact]
    public void Positions_in_millimetres_give_a_warning()
    {
        Assert.Contains(
            "millimetres", InputWarnings.AboutUnits(AntennaArray.UniformLinear(8, 2.6e9, spacingMeters: 70)),
            StringComparison.Ordinal);
        Assert.Null(InputWarnings.AboutUnits(AntennaArray.UniformLinear(8, 2.6e9, spacingMeters: 0.07)));
    }

    private static void AssertPhases(double[] degrees, Complex[] response) => Naive.AssertClose(
        ComplexMatrix.Create(degrees.Length, 1, (m, _) => Complex.FromPolarCoordinates(1, degrees[m] * Degree)),
        ComplexMatrix.Create(response.Length, 1, (m, _) => response[m]),
        1e-12);
}
