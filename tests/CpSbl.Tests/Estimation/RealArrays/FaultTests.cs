namespace CpSbl.Tests;

/// <summary>Faulty antennas, and noise that is not what it was taken to be.</summary>
public sealed class FaultTests
{
    // Numbered backwards, so that a mistake in the sorting would name other antennas.
    private static readonly Room Line = new([.. Room.Line(64).Reverse()]);

    [Theory]
    [InlineData(8, false)]
    [InlineData(4, false)]
    [InlineData(8, true)]
    public void Dead_noisy_and_outlying_antennas_are_named_and_cost_the_others_little(int symbols, bool opposite)
    {
        ComplexMatrix[] perfect = Line.Draw(new(1), users: 4);
        ComplexMatrix[] h =
            Line.Draw(new(1), users: 4, (m, _) => m switch { 3 or 40 => 0, 17 => new Complex(0, 1.5), _ => 1 });
        PilotObservation observation = Line.Observe(h, new(2), symbols, m => m == 50 ? 300 : 1);
        ChannelEstimate estimate = Line.Auto(!opposite ? observation
            : new(observation.Received[0].Conjugate(), observation.Pilots.Conjugate())
            {
                NoiseVariance = Room.Noise,
                OppositePhaseSign = true,
            });

        Assert.Equal(
            [(3, AntennaFault.Dead), (17, AntennaFault.Outlying), (40, AntennaFault.Dead), (50, AntennaFault.Noisy)],
            estimate.LeftOut.FaultyAntennas.Select(each => (each.Key, each.Value)));
        Assert.Contains(
            estimate.Warnings, warning => warning.Contains("dead: antennas 4, 41", StringComparison.Ordinal));
        double unharmed = Room.Error(Line.Auto(Line.Observe(perfect, new(2), symbols)), perfect);
        Assert.InRange(Room.Error(estimate, opposite ? [h[0].Conjugate()] : h), 0, 1.6 * unharmed);
    }

    [Fact]
    public void A_flipped_antenna_is_named_though_clusters_could_follow_it_over_a_band()
    {
        var room = new Room([.. from z in Room.Line(4) from p in Room.Line(8) select p with { Z = z.Y }], 24);
        ComplexMatrix[] h = room.Draw(new(8), users: 1, (m, _) => m == 18 ? -3 : 3);

        Assert.Equal([18], room.Auto(room.Observe(h, new(9))).LeftOut.FaultyAntennas.Keys);
    }

    [Fact]
    public void Users_who_share_their_paths_on_too_few_pilots_draw_a_warning()
    {
        var room = new Room(Room.Line(16), Subcarriers: 16);
        var random = new SeededRandom(10);
        ComplexMatrix pilots = random.ComplexNormal(4, 3), mixing = random.ComplexNormal(1, 4);
        ComplexMatrix[] received = [.. room.Draw(random, users: 1)
            .Select(h => (h * mixing * pilots) + (0.1 * random.ComplexNormal(16, 3)))];

        Assert.Contains(
            room.Auto(new(received, pilots, room.FrequenciesHz) { NoiseVariance = 0.01 }).Warnings,
            warning => warning.Contains("fewer pilots than users", StringComparison.Ordinal));
    }

    [Fact]
    public void Chains_that_all_differ_a_little_are_told_to_be_learnt()
    {
        var room = new Room(Room.Line(128));
        ComplexMatrix errors = new SeededRandom(3).ComplexNormal(128, 1);
        ComplexMatrix[] h = room.Draw(new(4), users: 5, (m, _) => 1 + (0.1 * errors[m, 0]));

        Assert.Contains(InputWarnings.ChainsDiffer, room.Gridless(room.Observe(h, new(5), symbols: 20)).Warnings);
    }

    [Theory]
    [InlineData(8, 1, 3)]
    [InlineData(32, 1, 8)]
    [InlineData(1, 48, 2)]
    [InlineData(8, 64, 2)]
    public void Good_data_draws_no_warning(int antennas, int subcarriers, int symbols)
    {
        var room = new Room(Room.Line(antennas), subcarriers);
        var random = new SeededRandom(6);
        IChannelEstimator estimator = subcarriers > 1 ? new LeastSquares() : new GridlessEstimator(room.Array);
        Assert.All(Enumerable.Range(0, 200), _ => Assert.DoesNotContain(
            estimator.Estimate(room.Observe(room.Draw(random, users: 2), random, symbols)).Warnings,
            warning => !warning.StartsWith("The search", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("drift", "times_s")]
    [InlineData("packets", "items of a batch")]
    [InlineData("interferer", "someone else")]
    [InlineData("interpolated", "interpolated")]
    [InlineData("too little", "noise_var is too small")]
    [InlineData("too much", "noise_var is too large")]
    public void A_broken_model_draws_a_warning_that_names_the_mend(string fault, string phrase)
    {
        var room = new Room(Room.Line(16), Subcarriers: 96);
        var random = new SeededRandom(7);
        bool hasSpare = fault is "drift" or "packets" or "interferer";
        PilotObservation good = room.Observe(room.Draw(random, users: 1), random, hasSpare ? 8 : 1);
        ComplexMatrix direction = random.ComplexNormal(16, 1);
        PilotObservation bad = good with
        {
            NoiseVariance = fault switch { "too little" => 0.01, "too much" => 1, "packets" => null, _ => Room.Noise },
            Received = [.. good.Received.Select((y, s) => fault switch
            {
                "drift" => y.ScaleColumns(n => Phasor.OfTurns(0.01 * n)),
                "packets" => y.ScaleColumns(n => Phasor.OfTurns(0.37 * n * n)),
                "interferer" => y + (0.5 * direction * random.ComplexNormal(1, 8)),
                "interpolated" => good.Received[s / 4 * 4],
                _ => y,
            })],
        };

        Assert.Contains(phrase, Assert.Single(new LeastSquares().Estimate(bad).Warnings), StringComparison.Ordinal);
    }
}
