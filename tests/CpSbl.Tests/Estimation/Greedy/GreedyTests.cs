using MathNet.Numerics.LinearAlgebra;
using static CpSbl.Tests.Rig;

namespace CpSbl.Tests;

public sealed class GreedyTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void P_SOMP_matches_its_definition(bool combined)
    {
        var random = new SeededRandom(1);
        ComplexMatrix f = random.ComplexNormal(24, 60), h = random.ComplexNormal(24, 3);
        var rig =
            new Rig(Line) { FrequenciesHz = [1, 2, 3], Combiner = combined ? random.ComplexNormal(17, 24) : null };
        PilotObservation seen = rig.Observe(0, h);
        ChannelEstimate estimate = new PolarSomp(ChannelDictionary.FromMatrix(f), new() { Atoms = 6 }).Estimate(seen);

        Matrix<Complex> sensing = (combined ? rig.Combiner! * f : f).Dense();
        Matrix<Complex> y = ComplexMatrix.Create(sensing.RowCount, 3, (m, s) => seen.Received[s][m, 0]).Dense();
        Matrix<Complex> residual = y, gains = y;
        List<int> support = [];
        Matrix<Complex> Chosen(Matrix<Complex> atoms) =>
            Matrix<Complex>.Build.DenseOfColumnVectors(support.Select(atoms.Column));
        while (support.Count < 6)
        {
            support.Add((sensing.NormalizeColumns(2).ConjugateTranspose() * residual).RowNorms(2).MaximumIndex());
            gains = Chosen(sensing).QR().Solve(y);
            residual = y - (Chosen(sensing) * gains);
        }

        Naive.AssertClose(
            Chosen(f.Dense()) * gains, ComplexMatrix.Create(24, 3, (m, s) => estimate.Channels[s][m, 0]).Dense(), 1e-9);
        Naive.AssertClose(estimate.Channels[1], f * estimate.Coefficients![1], 1e-9);
        Assert.Equal(6, estimate.Iterations);
    }

    [Fact]
    public void P_SOMP_stops_at_the_noise()
    {
        var dictionary = PolarDictionary.For(Line, 5);
        ComplexMatrix f = dictionary.ToMatrix();
        ComplexMatrix h = ComplexMatrix.Create(128, 1, (m, _) => 10 * (f[m, 40] - f[m, 170] + f[m, 300]));

        Assert.InRange(Enumerable.Range(0, 20)
            .Average(seed => new PolarSomp(dictionary).Estimate(new Rig(Line).Observe(seed, h)).Iterations), 3, 4.5);
    }

    [Fact]
    public void P_SIGW_leaves_the_grid_and_its_objective_falls()
    {
        var rig = new Rig(Line, Path(0.31, 6, 1), Path(-0.52, 17, 0.5));
        ChannelEstimate estimate = new PolarSigw(PolarDictionary.For(Line, 3), new() { Atoms = 4, Iterations = 200 })
            .Estimate(rig.Observe(0));

        Assert.Equal([0.31, -0.52], estimate.Paths!.Select(path => Math.Round(path.Source.AzimuthRadians, 3)));
        Assert.Equal(6, estimate.Paths![0].Source.RangeMeters, 0.3);
        Assert.InRange(estimate.Iterations, 1, 199);
        Assert.All(
            estimate.Objective.Zip(estimate.Objective.Skip(1)), pair => Assert.True(pair.Second <= pair.First + 0.01));
    }

    // Cui and Dai's own code gives these figures. The margin is 1 dB, and 0.5 dB for so few trials.
    [Theory]
    [InlineData(5, -13.6, -18.7)]
    [InlineData(10, -13.5, -21.0)]
    [InlineData(100, -15.3, -19.9)]
    public void Both_land_near_their_authors_in_the_hybrid_setting(double range, double sompDb, double sigwDb)
    {
        var array = AntennaArray.UniformLinear(256, 1e11);
        var dictionary = PolarDictionary.For(array, 3);
        (PilotObservation Seen, ComplexMatrix Truth)[] trials = [.. Enumerable.Range(0, 128).Select(seed =>
        {
            var random = new SeededRandom(seed).Fork(1);
            ChannelPath Draw(int _) =>
                Path(random.Uniform(-1, 1) * Math.PI / 3, range, random.ComplexNormal() / Math.Sqrt(6),
                    delay: range / 3e8);
            var rig = new Rig(array, [.. Enumerable.Range(0, 6).Select(Draw)])
            {
                FrequenciesHz = [.. Enumerable.Range(0, 4).Select(s => 1e11 + (25e6 * (s - 1.5)))],
                Combiner = ComplexMatrix.Create(128, 256, (_, _) => ((2 * random.Next(2)) - 1) / 16.0),
                NoiseVariance = 0.1,
            };
            return (rig.Observe(seed), rig.Channel);
        })];
        double NmseDb(IChannelEstimator method, int count) => 10 * Math.Log10(
            trials.Take(count).Sum(t => SquaredError(method.Estimate(t.Seen), t.Truth))
            / trials.Take(count).Sum(t => t.Truth.SquaredNorm()));

        Assert.Equal(sompDb, NmseDb(new PolarSomp(dictionary, new() { Atoms = 12 }), 128), 1.5);

        // Our P-SIGW prunes better than theirs, so at every range it is level with their best figure.
        double sigw = NmseDb(new PolarSigw(dictionary, new() { Atoms = 12 }), 12);
        Assert.InRange(sigw, -21 - 1.5, Math.Min(sigwDb, -20) + 1.5);
        Assert.Equal(-24, NmseDb(new GridlessEstimator(array), 12), 1.5);
    }

    [Fact]
    public void Pilots_that_do_not_separate_the_users_give_a_warning()
    {
        PilotObservation seen = Simulation.Observe(new(128, 3), new SeededRandom(1).ComplexNormal(3, 2), snrDb: 0);

        Assert.Contains("does not separate", Assert.Single(
            new PolarSomp(PolarDictionary.Angular(Line)).Estimate(seen).Warnings), StringComparison.Ordinal);
    }
}
