namespace CpSbl.Tests;

/// <summary>Pilot patterns of real systems, written out from their definitions.</summary>
internal static class Patterns
{
    public static string[] Names { get; } =
        ["comb", "shifts", "cover", "pairs", "time cover", "staggered", "overlap", "sub-bands"];

    public static GridScene Scene(string name, int seed, int clusters = 3, int rays = 1)
    {
        Ray[] Of(int users, double dopplerHz = 0) => GridScene.Draw(seed, users, clusters, rays, dopplerHz);
        return name switch
        {
            "comb" => new(Of(2), (s, k, _) => s % 4 == k ? 1 : 0),
            "shifts" => new(Of(3), (s, k, _) => Phasor.OfTurns((-2.5 * s * (s + 1) / 97) + (s * k / 3.0))),
            "cover" => new(Of(2, 200), (s, k, n) => n is 2 or 11 && s % 2 == 0 ? Scrambling(s, n) * Sign(k * s / 2) : 0)
            {
                Symbols = 14,
            },
            "pairs" => new(Of(2), (s, k, _) => s % 6 < 2 ? Scrambling(s, 0) * Sign(k * s) : 0),
            "time cover" => new(Of(2, 200), (s, k, n) => n % 4 < 2 && s % 2 == 0 ? Scrambling(s, n) * Sign(k * n) : 0)
            {
                Symbols = 6,
            },
            "staggered" => new(Of(1, 300), (s, _, n) => n % 3 == 0 && (s + n) % 6 == 0 ? Scrambling(s, n) : 0)
            {
                Symbols = 10,
            },
            "overlap" => new(Of(2), (s, k, _) => Scrambling(s, k)),
            _ => new(Of(2), (s, k, n) => k == 0 || s >= 8 ? Scrambling(s, n) * Sign(k * n) : 0) { Symbols = 2 },
        };
    }

    private static int Sign(int exponent) => exponent % 2 == 0 ? 1 : -1;

    private static Complex Scrambling(int s, int n) => Phasor.OfTurns(new SeededRandom(s).Fork(n).Next(4) / 4.0);
}
