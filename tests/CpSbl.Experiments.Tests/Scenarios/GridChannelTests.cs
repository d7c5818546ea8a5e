using System.Text.Json;
using CpSbl.Testing;
using MathNet.Numerics;

namespace CpSbl.Experiments.Tests;

public class GridChannelTests
{
    public static TheoryData<char> Letters => ['a', 'b', 'c', 'd', 'e'];

    [SkippableTheory]
    [MemberData(nameof(Letters))]
    public void The_profiles_match_an_independent_copy_of_the_tables(char letter)
    {
        JsonElement cdl = Table("CDL"), tdl = Table("TDL");
        CdlProfile profile = CdlProfile.Of(letter), taps = CdlProfile.OfTdl(letter);
        double[][] c = [.. "delays powers aod aoa zod zoa".Split().Select(name => Column(cdl, name))];
        double[] spreads = [.. "cASD cASA cZSD cZSA".Split().Select(name => cdl.GetProperty(name).GetDouble())];
        Assert.Equal(
            c[0].Select((_, i) => new CdlCluster(c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i])),
            profile.Clusters);
        Assert.Equal((spreads[0], spreads[1], spreads[2], spreads[3]), profile.Spreads);
        Assert.Equal(cdl.GetProperty("los").GetInt32() == 1, profile.HasLineOfSight);
        Assert.Equal(
            Column(tdl, "delays").Zip(Column(tdl, "powers")), taps.Clusters.Select(tap => (tap.Delay, tap.PowerDb)));

        JsonElement Table(string kind) =>
            JsonElement.Parse(File.ReadAllText(PublicData.PathOf($"3gpp/{kind}-{char.ToUpperInvariant(letter)}.json")));

        static double[] Column(JsonElement table, string name) => table.GetProperty(name).Deserialize<double[]>()!;
    }

    [Theory]
    [MemberData(nameof(Letters))]
    public void A_profile_has_unit_power_and_the_delay_spread_asked_for(char letter) => Assert.All(
        ["cdl", "tdl"], kind =>
        {
            IReadOnlyList<ChannelPath> paths = Study.Scenario(
                $"model={kind}-{letter} antennas=1 subcarriers=12 delay_spread_s=300e-9").Draw(0, 0).Users[0].Paths!;
            double Moment(int order) => paths.Sum(p => p.Gain.SquaredMagnitude() * Math.Pow(p.DelaySeconds, order));
            Assert.Equal(1, Moment(0), 12);
            Assert.Equal(300e-9, Math.Sqrt(Moment(2) - (Moment(1) * Moment(1))), 3e-9);
        });

    [Fact]
    public void A_cluster_has_twenty_rays_with_the_tables_angles_and_spreads()
    {
        IReadOnlyList<ChannelPath> paths = Study.Scenario(
            "model=cdl-d antennas=2 subcarriers=12 turn_deg=0 timing_offset_s=0").Draw(0, 0).Users[0].Paths!;
        Assert.Equal(1 + (13 * 20), paths.Count);
        Assert.Equal((0, 0), (paths[0].Source.AzimuthRadians, paths[0].DelaySeconds));
        Assert.Equal(-8.5, double.RadiansToDegrees(paths[0].Source.ElevationRadians), 9);
        double[] azimuths = [.. paths.TakeLast(20).Select(path => double.RadiansToDegrees(path.Source.AzimuthRadians))];
        Assert.Equal(77.2, azimuths.Average(), 9);
        Assert.Equal(5, Math.Sqrt(azimuths.Average(azimuth => Math.Pow(azimuth - 77.2, 2))), 2);
    }

    [Fact]
    public void A_3gpp_model_alone_gives_an_NR_slot()
    {
        Scenario slot = Study.Scenario("model=cdl-c");
        Assert.Equal(
            (64, 4, 624, 14, 3.5e9, 30e3, 35.0),
            (slot.Array.Count, slot.Users, slot.Tones.Count, slot.PilotLength, slot.Tones.Average(),
                slot.Tones[1] - slot.Tones[0], slot.Grid.MaxDopplerHz));
        Assert.Equal(0.5e-3 * 13 / 14, slot.Grid.TimesSeconds![^1], 15);
        Assert.Null(Study.Scenario("model=cdl-c speed_m_s=0").Grid.TimesSeconds);
        Assert.Null(Study.Scenario("model=cdl-c pilot_type=dft subcarriers=1").FrequenciesHz);
    }

    [Theory]
    [InlineData("cdl-e", false)]
    [InlineData("paper", true)]
    public void A_moving_channel_is_the_sum_of_its_paths_on_a_planar_array(string model, bool squints)
    {
        Scenario scenario = Study.Scenario(
            $"model={model} array=3x2 carrier_hz=3e9 pilot_type=dmrs subcarriers=12 subcarrier_spacing_hz=1e6 "
            + "speed_m_s=50 symbol_duration_s=1e-4");
        Trial trial = scenario.Draw(2, 0);
        foreach ((int s, int n, int m) in new[] { (0, 0, 0), (11, 13, 5), (4, 7, 2) })
        {
            double offset = (s - 5.5) * 1e6;
            var antenna = new Point3(0, ((m % 3) - 1) * 0.05, ((m / 3) - 0.5) * 0.05);
            Complex expected = trial.Users[1].Paths!.Aggregate(Complex.Zero, (sum, path) =>
            {
                var towards = Point3.FromAngles(path.Source.AzimuthRadians, path.Source.ElevationRadians);
                double range = path.Source.RangeMeters;
                double extra = squints ? towards.Times(range).Minus(antenna).Length - range : -towards.Dot(antenna);
                return sum + (path.Gain * Phasor.OfTurns((500 * path.DopplerShare * n * 1e-4)
                    - (offset * path.DelaySeconds) - (extra * (3e9 + (squints ? offset : 0)) / 3e8)));
            });
            Assert.Equal(0, (trial.Channels[(s * 14) + n][m, 1] - expected).Magnitude, 9);
        }
    }

    [Theory]
    [InlineData("model=paper")]
    [InlineData("model=clustered rician_k_db=0")]
    [InlineData("rays=RAYS carrier_hz=1e9 unit_power=false")]
    public void A_speed_moves_the_channel_away_from_the_still_one(string keys)
    {
        using var study = new Study();
        File.WriteAllText(study["rays.txt"], "90 1e-9 -20 0 0 30 0\n0 2e-9 -23 0 0 -10 5");
        keys = $"antennas=8 users=1 {keys.Replace("RAYS", study["rays.txt"])}";
        Trial still = Study.Scenario(keys).Draw(5, 1), moving = Study.Scenario($"{keys} speed_m_s=30").Draw(5, 1);
        Assert.Equal(0, (moving.Channels[0] - still.Channels[0]).SquaredNorm(), 12);
        Assert.True((moving.Channels[19] - still.Channels[0]).SquaredNorm() > 1e-4);
        Assert.All(moving.Users[0].Paths!, path => Assert.InRange(Math.Abs(path.DopplerShare), 1e-9, 1));
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(30)]
    public void A_taps_paths_have_the_correlation_of_Jakes_to_the_last_symbol(double turns)
    {
        ChannelPath[] tap = [.. new TdlModel(CdlProfile.OfTdl('a'), 1e-7, turns)
            .Draw(AntennaArray.UniformLinear(1), new(0)).Where(path => path.DelaySeconds == 0)];
        Assert.All([0.3 * turns, turns], lag => Assert.Equal(
            SpecialFunctions.BesselJ(0, Math.Tau * lag),
            tap.Average(path => Math.Cos(Math.Tau * lag * path.DopplerShare)), 1e-5));
    }

    [Theory]
    [InlineData('c', 0)]
    [InlineData('d', 0.8878)]
    public void Tdl_antennas_fade_independently_about_the_line_of_sight(char letter, double direct)
    {
        // The greatest Doppler shift turns by 0.25 between the two symbols.
        ComplexMatrix h = Study.Scenario(
            $"model=tdl-{letter} antennas=4000 users=1 subcarriers=1 pilot_type=dft pilots=2 carrier_hz=3e9 "
            + "speed_m_s=25 symbol_duration_s=1e-3").Draw(0, 0).Users[0].Values;
        Complex Mean(Func<int, Complex> of) => Enumerable.Range(1, 3999).Select(of).Aggregate(Complex.Add) / 3999;
        Complex expected = (direct * Phasor.OfTurns(0.7 * 0.25)) + ((1 - direct) * 0.472);
        Assert.Equal(1, h.MeanPower(), 0.05);
        Assert.InRange((Mean(m => h[m, 1] * Complex.Conjugate(h[m, 0])) - expected).Magnitude, 0, 0.05);
        Assert.InRange(Mean(m => h[m, 0] * Complex.Conjugate(h[m - 1, 0])).Magnitude, 0, 0.05);
        Assert.Equal(2 - (direct * direct), Mean(m => Math.Pow(h[m, 0].Magnitude, 4)).Real, 0.2);
    }

    [Theory]
    [InlineData("model=cdl-a users=5", "users", "has 4 ports")]
    [InlineData("model=cdl-a subcarriers=100", "subcarriers", "multiple of 12")]
    [InlineData("model=cdl-a symbols=20", "symbols", "4 to 14")]
    [InlineData("model=cdl-a dmrs_length=2 dmrs_additional_positions=2", "dmrs_additional_positions", "0 or 1")]
    [InlineData("model=cdl-a speed_m_s=5000", "speed_m_s", "half the rate")]
    [InlineData("model=cdl-a carrier_hz=3.5", "subcarrier_spacing_hz", "raise carrier_hz")]
    [InlineData("model=cdl-a pilots=10", "pilots", "belongs to dft, random and qpsk pilots")]
    [InlineData("model=cdl-a bandwidth_hz=1e7 subcarrier_spacing_hz=1e4", "subcarrier_spacing_hz", "keep one")]
    [InlineData("model=tdl-a turn_deg=3", "turn_deg", "belongs to the cdl model")]
    [InlineData("delay_spread_s=1e-7", "delay_spread_s", "belongs to the cdl and tdl model")]
    [InlineData("symbol_duration_s=1e-3", "symbol_duration_s", "set speed_m_s")]
    [InlineData("pilot_type=comb symbols=7", "pilot_symbols", "from 0 to 6")]
    [InlineData("pilot_type=comb subcarriers=8 comb=9", "comb", "leaves a user 0 pilots")]
    [InlineData("pilot_type=zadoff-chu subcarriers=12 zadoff_chu_root=11", "zadoff_chu_root", "prime length, 11")]
    public void A_grid_that_cannot_be_is_refused_with_its_key(string keys, string key, string phrase)
    {
        var fault = Assert.Throws<InvalidInputException>(() => Study.Scenario(keys));
        Assert.Equal(key, fault.Variable);
        Assert.Contains(phrase, fault.Message);
    }
}
