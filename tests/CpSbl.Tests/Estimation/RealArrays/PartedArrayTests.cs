namespace CpSbl.Tests;

/// <summary>Polarisations, panels, and sources among the antennas.</summary>
public sealed class PartedArrayTests
{
    // Four lines of eight on the walls of a room 12 m wide.
    private static readonly Point3[] Walls = [..
        from wall in Enumerable.Range(0, 4)
        from along in Room.Line(8)
        let turned = Phasor.OfTurns(wall / 4.0) * new Complex(-6, along.Y)
        select new Point3(turned.Real, turned.Imaginary, 0)];

    [Fact]
    public void Ports_and_panels_are_recognised_but_a_grid_is_never_cut()
    {
        static (int, int) PartsOf(AntennaArray array) => (array.Panels, array.Ports);
        Point3[] tall = [.. from z in new[] { 0, 0.3, 0.6 } from p in Room.Line(4) select p with { Z = z }];

        Assert.Equal((4, 2), PartsOf(new Room([.. Walls, .. Walls]).Array));
        Assert.Equal((1, 1), PartsOf(new Room(tall).Array));
        Assert.Equal((1, 2), PartsOf(new Room([.. tall, .. tall]).Array));
        Assert.Equal((1, 2), PartsOf(new Room(Room.Line(6)).Array.WithPolarizations([5, 7, 5, 7, 5, 7])));
        Assert.Equal((1, 1), PartsOf(new Room([.. Room.Line(8), new(0, 3, 0)]).Array));
    }

    [Fact]
    public void The_dictionary_of_the_parts_matches_its_own_dense_matrix()
    {
        Atoms<double> atoms = PolarGrid.For(new Room([.. Walls.Reverse()]).Array, 2, false).At<double>(Room.CarrierHz);
        var random = new SeededRandom(1);
        SplitMatrix<double> dense = new(atoms.Rows, atoms.Count), covariance = new(atoms.Rows, atoms.Rows);
        SplitMatrix<double> signal = new(atoms.Rows, 2), back = new(atoms.Count, 2);
        double[] variances = [.. Enumerable.Range(0, atoms.Count).Select(_ => random.Uniform())];
        double[] forms = new double[atoms.Count];
        ComplexMatrix u = random.ComplexNormal(atoms.Count, 2);
        atoms.WriteMatrix(dense);
        atoms.Synthesize(SplitMatrix<double>.From(u), signal);
        atoms.Analyze(signal, back);
        atoms.Covariance(variances, covariance);
        atoms.QuadraticForms(covariance, forms);

        ComplexMatrix f = dense.ToMatrix(), k = f.ScaleColumns(j => variances[j]) * f.Adjoint();
        Assert.InRange((back.ToMatrix() - (f.Adjoint() * f * u)).SquaredNorm(), 0, 1e-16);
        Assert.InRange((covariance.ToMatrix() - k).SquaredNorm(), 0, 1e-16);
        Assert.All(forms.Zip((f.Adjoint() * k * f).RealDiagonal()), pair => Assert.Equal(pair.First, pair.Second, 8));
    }

    [Fact]
    public void Two_polarisations_share_a_path_and_have_a_gain_each()
    {
        var room = new Room([.. Room.Line(32), .. Room.Line(32)]);
        var random = new SeededRandom(2);
        double error = Enumerable.Range(0, 60).Average(_ =>
        {
            ComplexMatrix[] h =
                room.BySubcarrier([room.Wave(Room.Far(random))], (m, _) => m < 32 ? 1 : new Complex(0, 0.5));
            ChannelEstimate estimate = room.Gridless(room.Observe(h, random));
            IReadOnlyList<IReadOnlyList<Complex>> gains = estimate.Paths![0].GainsByPart;
            Assert.InRange(((gains[1][0] / gains[0][0]) - new Complex(0, 0.5)).Magnitude, 0, 0.25);
            return Room.Error(estimate, h);
        });

        // Two gains, an angle and a range are three complex values; each polarisation alone would need four.
        Assert.InRange(error / (3 * Room.Noise / 64), 0.7, 1.25);
    }

    [Theory]
    [InlineData(true, 1.5, -2.5)]
    [InlineData(false, 1.5, -2.5)]
    [InlineData(true, 0, 0)]
    public void A_source_among_panels_is_located_and_coherent_only_if_they_are(bool coherent, double x, double y)
    {
        var room = new Room(Walls, Subcarriers: 16);
        ComplexMatrix[] h = room.BySubcarrier(
            [room.Wave(new(x, y, 0), 4e-8)], (m, _) =>
                coherent ? 1 : (1 + (m / 8 * 0.2)) * Phasor.OfTurns(m / 8 * 0.3));
        ChannelEstimate estimate = room.Auto(room.Observe(h, new(3)));

        PropagationPath path = Assert.Single(estimate.Paths!);
        Point3 miss = path.PositionMeters!.Value.Minus(new(x, y, 0));
        Assert.InRange(double.Hypot(miss.X, miss.Y), 0, 0.2);
        Assert.InRange(miss.Length, 0, 4 * path.PositionErrorMeters);
        Assert.Equal(coherent, path.GainsByPart.All(gains => gains[0] == path.Gains[0]));
        Assert.InRange(Room.Error(estimate, h), 0, 14 * Room.Noise / (32 * 16));
    }

    [Fact]
    public void Uncalibrated_panels_lose_next_to_nothing_to_each_panel_alone()
    {
        (Room room, Room panel) = (new(Walls, Subcarriers: 16), new(Room.Line(8), Subcarriers: 16));
        var random = new SeededRandom(4);
        double together = 0, alone = 0;
        for (int draw = 0; draw < 5; draw++)
        {
            ComplexMatrix chains = random.ComplexNormal(32, 1);
            ComplexMatrix[] h = room.BySubcarrier([room.Wave(new(2, 1, 0), 1e-7)], (m, _) => chains[m, 0]);
            PilotObservation whole = room.Observe(h, random);
            together += Room.Error(room.Auto(whole), h);
            alone += Enumerable.Range(0, 32).Chunk(8).Average(rows => Room.Error(
                panel.Auto(whole with { Received = [.. whole.Received.Select(y => y.RowsAt(rows))] }),
                [.. h.Select(each => each.RowsAt(rows))]));
        }

        Assert.InRange(together / alone, 0.5, 1.1);
    }

    [Theory]
    [InlineData(0.5, 1.2, true)]
    [InlineData(3, 0.1, true)]
    [InlineData(1, -2, false)]
    public void A_source_beside_a_long_line_is_one_path(double x, double y, bool fades)
    {
        var room = new Room([.. Room.Line(128).Select(p => p.Plus(new(10, 20, 3)))]);
        var source = new Point3(10 + x, 20 + y, 3);
        ComplexMatrix[] h = room.BySubcarrier(
            [room.Wave(source)], (m, _) => fades ? 2 / source.Minus(room.Positions[m]).Length : 1);

        PropagationPath path = Assert.Single(room.Auto(room.Observe(h, new(5))).Paths!);
        Assert.Equal(fades, path.Fades);
        Assert.InRange(
            path.PositionMeters!.Value.Minus(source).Length, 0, Math.Min(0.02, 4 * path.PositionErrorMeters));
    }

    [Theory]
    [InlineData(0.5, false)]
    [InlineData(0.4, true)]
    public void Angles_are_right_with_the_true_speed_of_light(double spacing, bool isGiven)
    {
        const double Light = 299_792_458;
        var room = new Room(Room.Line(256, spacing * Light / Room.CarrierHz)) { Speed = Light };
        PilotObservation observation = room.Observe([100 * room.Wave(Point3.FromAngles(0.8, 0).Times(90))], new(6));

        PropagationPath path =
            new GridlessEstimator(isGiven ? room.Array.WithWaveSpeed(Light) : room.Array).Estimate(observation)
                .Paths![0];
        Assert.InRange((path.Source.AzimuthRadians - 0.8) / path.AzimuthErrorRadians, -4, 4);
        Assert.InRange(path.AzimuthErrorRadians, 0, 1e-5);
    }
}
