namespace CpSbl.Tests;

/// <summary>Calibrations and priors, given and learnt.</summary>
public sealed class SiteTests
{
    [Theory]
    [InlineData(20, 1)]
    [InlineData(1000, 1)]
    [InlineData(20, 12)]
    public void Learnt_chains_bring_the_error_near_a_perfect_arrays(double degrees, int subcarriers)
    {
        var room = new Room([.. Room.Line(32).Reverse()], subcarriers);
        (ComplexMatrix[] H, PilotObservation Y)[] batch = Batch(room, Chains(degrees));
        Site site = new SiteLearner(room.Dictionary).Learn(batch.Select(item => item.Y));

        double perfect = Batch(room).Take(8).Sum(item => Room.Error(room.Gridless(item.Y), item.H));
        double learnt = batch.Take(8).Sum(item => Room.Error(room.Gridless(site.Apply(item.Y)), item.H));
        Assert.InRange(Room.Decibels(learnt / perfect), -1, 1.5);
        Assert.Equal(subcarriers > 1, site.CalibrationBySubcarrier is not null);
        Assert.True(site.GainDecibels > 3);
    }

    [Fact]
    public void A_perfect_array_teaches_nothing()
    {
        var room = new Room(Room.Line(32));
        Site site = new SiteLearner(room.Dictionary).Learn(Batch(room).Select(item => item.Y));

        Assert.Equal(new Site { Items = 24, Ambiguities = site.Ambiguities }, site);
    }

    [Fact]
    public void Rich_channels_of_unknown_noise_teach_a_perfect_array_no_calibration()
    {
        var room = new Room(Room.Line(16));
        var random = new SeededRandom(11);
        PilotObservation[] batch = [.. Enumerable.Range(0, 16)
            .Select(_ => room.Observe([random.ComplexNormal(16, 2)], random, 2) with { NoiseVariance = null })];

        Assert.Null(new SiteLearner(room.Dictionary).Learn(batch).Calibration);
    }

    [Fact]
    public void A_known_source_fixes_the_angles_on_any_number_of_threads()
    {
        var room = new Room(Room.Line(32));
        Func<int, int, Complex> chains = Chains(1000);
        PilotObservation From(Point3 place) =>
            room.Observe(room.BySubcarrier([room.Wave(place)], chains), new(1), symbols: 64);
        PilotObservation[] batch = [From(new(20, 5, 0)), .. Batch(room, chains).Select(item => item.Y)];
        Site Learn(int threads) =>
            new SiteLearner(room.Dictionary, new() { KnownSourceMeters = new(20, 5, 0), Threads = threads })
                .Learn(batch);
        Site site = Learn(1);

        PropagationPath path = room.Gridless(site.Apply(From(Point3.FromAngles(-0.5, 0).Times(40)))).Paths![0];
        Assert.Equal(-0.5, path.Source.AzimuthRadians, 0.003);
        Assert.Equal(site.Calibration, Learn(3).Calibration);
    }

    [Fact]
    public void A_given_calibration_and_noise_are_the_combiner_and_covariance_that_they_stand_for()
    {
        var room = new Room([.. Room.Line(16).Reverse()]);
        Complex[] gains = [.. Enumerable.Range(0, 16).Select(m => Chains(40)(m, 0))];
        double[] noise = [.. gains.Select((_, m) => Room.Noise * (1 + (m % 3)))];
        PilotObservation bare =
            room.Observe(room.Draw(new(2), 1, (m, _) => gains[m]), new(3), 1, m => 1 + (m % 3)) with
            {
                NoiseVariance =
                null
            };

        ChannelEstimate given = room.Gridless(bare with { Calibration = gains, AntennaNoiseVariances = noise });
        ChannelEstimate byHand = room.Gridless(bare with
        {
            Combiner = ComplexMatrix.Identity(16).ScaleRows(gains),
            NoiseCovariance = ComplexMatrix.Identity(16).ScaleRows(m => noise[m]),
        });
        Assert.InRange(Room.Error(given, [byHand.Channel.ScaleRows(gains)]), 0, 1e-4);
    }

    [Fact]
    public void The_Kronecker_filter_is_the_dense_posterior_mean_at_its_likeliest_scale()
    {
        var random = new SeededRandom(4);
        ComplexMatrix Gram(int size) => random.ComplexNormal(size, size) is var root ? root * root.Adjoint() : root;
        (ComplexMatrix r, ComplexMatrix t) = (Gram(5), Gram(4));
        (ComplexMatrix w, ComplexMatrix p, ComplexMatrix y) =
            (random.ComplexNormal(3, 5), random.ComplexNormal(4, 2), 9 * random.ComplexNormal(3, 2));
        ChannelEstimate estimate = new KroneckerFilter(new([new(0, 1, 0, y, p, new(5, w))], 0.5), new(r, t)).Estimate();

        // Cov(vec H) = T^T x R, and vec Y = (P^T x W) vec H.
        var c = Naive.Dense(t).Transpose().KroneckerProduct(Naive.Dense(r));
        var a = Naive.Dense(p).Transpose().KroneckerProduct(Naive.Dense(w));
        var z = Naive.Dense(ComplexMatrix.Create(6, 1, (i, _) => y.AsSpan()[i]));
        var noise = Naive.Dense(0.5 * ComplexMatrix.Identity(6));
        double scale = Enumerable.Range(-3000, 6000).Select(i => Math.Exp(i / 500.0)).MinBy(s =>
            (s * a * c * a.ConjugateTranspose()) + noise is var k
                ? Math.Log(k.Determinant().Real) + (z.ConjugateTranspose() * k.Solve(z))[0, 0].Real : 0);
        var gain = scale * c * a.ConjugateTranspose() * ((scale * a * c * a.ConjugateTranspose()) + noise).Inverse();
        (var mean, var errors) = (gain * z, scale * (c - (gain * a * c)));
        Assert.All(Enumerable.Range(0, 20), i =>
        {
            Assert.InRange((estimate.Channel.AsSpan()[i] - mean[i, 0]).Magnitude, 0, 0.01);
            Assert.Equal(1, estimate.ErrorVariances[0].AsSpan()[i] / errors[i, i].Real, 0.01);
        });
    }

    [Fact]
    public void A_shared_subspace_is_learnt_and_a_wrong_prior_is_not_believed()
    {
        var room = new Room(Room.Line(24));
        var random = new SeededRandom(5);
        ComplexMatrix basis = random.ComplexNormal(24, 2), other = random.ComplexNormal(24, 2);
        (ComplexMatrix[] H, PilotObservation Y)[] batch = [.. Enumerable.Range(0, 32)
            .Select(_ => new[] { basis * random.ComplexNormal(2, 2) }).Select(h => (h, room.Observe(h, random, 2)))];
        Site site = new SiteLearner(room.Dictionary).Learn(batch.Select(item => item.Y));
        double Share(Func<PilotObservation, PilotObservation> prepare) =>
            batch.Take(8).Average(item => Room.Error(room.Auto(prepare(item.Y)), item.H)) / (Room.Noise / 2);

        // The true subspace would pass a twelfth of the noise. Its estimate from 16 items is off by about twice that.
        Assert.InRange(Share(site.Apply), 0, 0.25);
        Assert.InRange(Share(y => y with { ChannelCovariance = other * other.Adjoint() }), 0, 1.1);
    }

    // Off by some degrees and 1 dB, and by a delay of some nanoseconds.
    private static Func<int, int, Complex> Chains(double degrees)
    {
        ComplexMatrix draws = Math.Sqrt(2) * new SeededRandom(9).ComplexNormal(32, 2);
        return (m, s) => Complex.FromPolarCoordinates(
            Math.Pow(10, draws[m, 0].Real / 20),
            double.DegreesToRadians(degrees * draws[m, 0].Imaginary) + (0.03 * s * draws[m, 1].Real));
    }

    private static (ComplexMatrix[] H, PilotObservation Y)[] Batch(Room room, Func<int, int, Complex>? chains = null)
    {
        var random = new SeededRandom(8);
        return [.. Enumerable.Range(0, 24).Select(_ => room.Draw(random, users: 4, chains))
            .Select(h => (h, room.Observe(h, random, symbols: 8)))];
    }
}
