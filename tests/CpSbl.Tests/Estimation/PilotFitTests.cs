namespace CpSbl.Tests;

/// <summary>On a grid, only the measured pilots are judged.</summary>
public sealed class PilotFitTests
{
    private const int S = 48, N = 8;
    private const double Noise = 0.01;

    [Theory]
    [InlineData(1)]
    [InlineData(N)]
    [InlineData(32)]
    public void Data_gaps_junk_uneven_noise_and_motion_raise_no_doubt(int antennas)
    {
        for (int seed = 0; seed < 30; seed++)
        {
            Assert.Null(PilotFit.Doubt(Grid(antennas, seed)));
            Assert.Null(PilotFit.Doubt(Grid(antennas, seed, noiseSpread: 1000)));
            Assert.Null(PilotFit.Doubt(Grid(antennas, seed, turnPerSymbol: 0.1 * seed) with
            {
                TimesSeconds = [.. Enumerable.Range(0, N).Select(n => 1e-4 * n)],
            }));
        }
    }

    [Fact]
    public void Mistakes_are_still_found_among_them()
    {
        PilotObservation grid = Grid(32, seed: 0);
        ComplexMatrix[] conjugates = [.. grid.PilotsBySubcarrier.Select(p => p.Conjugate())];
        Assert.Contains("conjugate of P", PilotFit.Doubt(new(grid.Received, conjugates, grid.FrequenciesHz!)));
        Assert.Contains(
            "noise_var is 0.1,", PilotFit.Doubt(grid with { NoiseVarianceBySubcarrier = null, NoiseVariance = 0.1 }));
        Assert.Contains("give times_s", PilotFit.Doubt(Grid(32, seed: 0, turnPerSymbol: 0.1)));
    }

    // Pilots in the even symbols of the even subcarriers. The guards and one antenna are zero, one subcarrier is
    // jammed, and some entries are NaN.
    private static PilotObservation Grid(int antennas, int seed, double noiseSpread = 1, double turnPerSymbol = 0)
    {
        var random = new SeededRandom(seed);
        double[] noise = [.. Enumerable.Range(0, S).Select(s => s % 8 == 0 ? Noise * noiseSpread : Noise)];
        ComplexMatrix[] pilots =
            [.. noise.Select((_, s) => random.ComplexNormal(1, N).ScaleColumns(n => s % 2 + (n % 2) == 0 ? 1 : 0))];
        ComplexMatrix[] received = [.. pilots.Select((p, s) =>
        {
            ComplexMatrix h = random.ComplexNormal(antennas, 1), e = random.ComplexNormal(antennas, N);
            return ComplexMatrix.Create(antennas, N, (m, n) => s < 6 || m == 3 ? 0
                : (m + n + s) % 23 == 0 ? double.NaN
                : p[0, n] == 0 || s == 24 ? 30 * e[m, n]
                : (h[m, 0] * p[0, n] * Complex.FromPolarCoordinates(1, turnPerSymbol * n))
                    + (Math.Sqrt(noise[s]) * e[m, n]));
        })];
        return new(received, pilots, [.. noise.Select((_, s) => 1e9 + s)]) { NoiseVarianceBySubcarrier = noise };
    }
}
