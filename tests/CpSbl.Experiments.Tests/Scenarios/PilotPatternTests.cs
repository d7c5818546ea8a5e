using CpSbl.Files;
using CpSbl.Testing;

namespace CpSbl.Experiments.Tests;

public class PilotPatternTests
{
    [SkippableTheory]
    [InlineData("reference_dmrs_1.npy", 12)]
    [InlineData("reference_dmrs_2.npy", 48)]
    public void Dmrs_matches_an_independent_implementation(string name, int subcarriers)
    {
        NumericArray reference = ArrayFiles.Read(PublicData.PathOf($"3gpp/{name}")).Arrays[0].Array;
        int[] slots = [0, 1, 5, 9], ports = [0, 3, 4, 9, 11], symbols = [2, 3, 10, 11];
        Assert.Equal(120, reference.Shape[1]);
        for (int column = 0; column < 120; column++)
        {
            IReadOnlyList<ComplexMatrix> p = Pilots(
                $"subcarriers={subcarriers} users=12 dmrs_type=2 dmrs_length=2 dmrs_scrambling_id=4 "
                + $"dmrs_slot={slots[column / 5 % 4]}");
            Assert.Equal(
                reference.Slice(1, column).ToComplex(),
                symbols.SelectMany(n => p.Select(each => each[ports[column % 5], n])).Where(entry => entry != 0),
                (a, b) => (a - b).Magnitude < 1e-6);
        }
    }

    [Fact]
    public void Type_1_dmrs_follows_the_standards_recurrences_with_the_largest_seed()
    {
        // The formulas of TS 38.211, 5.2.1 and 6.4.1.1, as they are written there.
        long initial = ((131_072L * ((14 * 159) + 11 + 1) * ((2 * 65_535) + 1)) + (2 * 65_535)) % (1L << 31);
        List<long> x1 = [1, .. new long[30]], x2 = [.. Enumerable.Range(0, 31).Select(i => (initial >> i) & 1)];
        for (int n = 0; n < 1700; n++)
        {
            x1.Add((x1[n + 3] + x1[n]) % 2);
            x2.Add((x2[n + 3] + x2[n + 2] + x2[n + 1] + x2[n]) % 2);
        }

        double Part(int n) => (1 - (2 * ((x1[n + 1600] + x2[n + 1600]) % 2))) / Math.Sqrt(2);
        int[] delta = [0, 0, 1, 1, 0, 0, 1, 1], frequencyCover = [1, -1, 1, -1, 1, -1, 1, -1];
        int[] timeCover = [1, 1, 1, 1, -1, -1, -1, -1];
        IReadOnlyList<ComplexMatrix> p =
            Pilots("subcarriers=24 users=8 dmrs_length=2 dmrs_scrambling_id=65535 dmrs_slot=159");
        for (int port = 0; port < 8; port++)
        {
            for (int m = 0; m < 12; m++)
            {
                var r = new Complex(Part(2 * m), Part((2 * m) + 1));
                Assert.Equal(
                    (m % 2 == 1 ? frequencyCover[port] : 1) * timeCover[port] * r, p[(2 * m) + delta[port]][port, 11]);
                Assert.Equal(0, p[(2 * m) + 1 - delta[port]][port, 11]);
            }
        }
    }

    [Theory]
    [InlineData(14, 1, 0, new[] { 2 })]
    [InlineData(14, 1, 1, new[] { 2, 11 })]
    [InlineData(13, 1, 2, new[] { 2, 7, 11 })]
    [InlineData(12, 1, 2, new[] { 2, 6, 9 })]
    [InlineData(12, 1, 3, new[] { 2, 5, 8, 11 })]
    [InlineData(11, 1, 3, new[] { 2, 6, 9 })]
    [InlineData(10, 1, 1, new[] { 2, 9 })]
    [InlineData(8, 1, 3, new[] { 2, 7 })]
    [InlineData(7, 1, 3, new[] { 2 })]
    [InlineData(14, 2, 1, new[] { 2, 3, 10, 11 })]
    [InlineData(10, 2, 1, new[] { 2, 3, 8, 9 })]
    [InlineData(9, 2, 1, new[] { 2, 3 })]
    public void Dmrs_lies_in_the_symbols_of_the_standards_tables(int symbols, int length, int more, int[] expected)
    {
        ComplexMatrix p = Pilots($"symbols={symbols} dmrs_length={length} dmrs_additional_positions={more}")[0];
        Assert.Equal(expected, Enumerable.Range(0, symbols).Where(n => p[0, n] != 0));
    }

    [Theory]
    [InlineData("users=4", 4 * 12 * 2)]
    [InlineData("users=8 dmrs_length=2", 8 * 12 * 4)]
    [InlineData("users=12 dmrs_type=2 dmrs_length=2", 12 * 8 * 4)]
    [InlineData("users=3 pilot_type=comb", 3 * 8 * 2)]
    [InlineData("users=6 pilot_type=zadoff-chu comb=2 pilot_symbols=0,5,9", 6 * 12 * 3)]
    public void Users_are_orthogonal_and_pilots_have_modulus_one(string keys, int count)
    {
        IReadOnlyList<ComplexMatrix> p = Pilots($"subcarriers=24 {keys}");
        Complex[] sent = [.. p.SelectMany(each => each.AsSpan().ToArray()).Where(entry => entry != 0)];
        Assert.Equal(count, sent.Length);
        Assert.All(sent, entry => Assert.Equal(1, entry.Magnitude, 12));
        ComplexMatrix gram = p.Select(each => each * each.Adjoint()).Aggregate((a, b) => a + b);
        Assert.Equal(0, (gram - (count / gram.Rows * ComplexMatrix.Identity(gram.Rows))).SquaredNorm(), 12);
    }

    [Fact]
    public void Zadoff_Chu_has_no_sidelobes_and_a_shift_is_a_phase_ramp()
    {
        IReadOnlyList<ComplexMatrix> p = Pilots("subcarriers=36 users=3 pilot_type=zadoff-chu zadoff_chu_root=5");
        Assert.Equal(0, (p[2][0, 2] - Complex.FromPolarCoordinates(1, -Math.PI * 5 * 2 * 3 / 31)).Magnitude, 12);
        Assert.Equal(p[4][0, 2], p[35][0, 2]);
        Assert.All(Enumerable.Range(1, 30), lag => Assert.Equal(0, Enumerable.Range(0, 31)
            .Aggregate(Complex.Zero, (sum, i) => sum + (p[i][0, 2] / p[(i + lag) % 31][0, 2])).Magnitude, 9));
        Assert.All(p.Index(), each => Assert.Equal(
            0, ((each.Item[1, 2] / each.Item[0, 2]) - Phasor.OfTurns(each.Index / 3.0)).Magnitude, 9));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    public void Elements_without_pilots_carry_QPSK_from_every_user(int speed)
    {
        Scenario scenario = Study.Scenario(
            $"model=tdl-a antennas=4 subcarriers=12 users=2 snr_db=300 speed_m_s={speed}");
        Trial trial = scenario.Draw(1, 0);
        HashSet<(double, double)> data = [];
        foreach ((int s, ComplexMatrix p) in trial.Observation.PilotsBySubcarrier.Index())
        {
            for (int n = 0; n < 14; n++)
            {
                ComplexMatrix h = trial.Channels[speed == 0 ? s : (s * 14) + n];
                ComplexMatrix sent = new RowBasis(h).PseudoInverse() * trial.Observation.Received[s];
                if (p[0, n] != 0)
                {
                    Assert.Equal(0, (sent[0, n] - p[0, n]).Magnitude + (sent[1, n] - p[1, n]).Magnitude, 9);
                    continue;
                }

                data.UnionWith(
                    sent.Column(n).ToArray().Select(x => (Math.Round(x.Real, 4), Math.Round(x.Imaginary, 4))));
            }
        }

        Assert.Equal([(-0.7071, -0.7071), (-0.7071, 0.7071), (0.7071, -0.7071), (0.7071, 0.7071)], data.Order());
    }

    private static IReadOnlyList<ComplexMatrix> Pilots(string keys)
    {
        Scenario scenario = Study.Scenario($"model=tdl-a antennas=1 {keys}");
        return scenario.Pattern.Draw(scenario.Tones.Count, new(0));
    }
}
