using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// The demodulation reference signal of the NR uplink, TS 38.211, 6.4.1.1, with user k on port k: mapping type A from
/// symbol 2, n_SCID = 0, and no transform precoding, hopping or power boost. Subcarrier 0 is the sequence's origin.
/// </summary>
/// <param name="Users">K, at most <see cref="Ports"/>.</param>
/// <param name="Symbols">The length of the allocation, from 4 to 14.</param>
/// <param name="Type">The configuration type, 1 or 2.</param>
/// <param name="Length">The neighbouring symbols at each position, 1 or 2.</param>
/// <param name="AdditionalPositions">Up to 3, or up to 1 with a length of 2.</param>
internal sealed record PuschDmrs(int Users, int Symbols, int Type, int Length, int AdditionalPositions) : IPilotPattern
{
    public const int SymbolsPerSlot = 14;
    public const int FewestSymbols = 4;
    public const int SubcarriersPerBlock = 12;

    /// <summary>N_ID.</summary>
    public int ScramblingIdentity { get; init; }

    /// <summary>The slot's number within its frame.</summary>
    public int Slot { get; init; }

    public int Ports => PortsPerSymbol * Length;

    public (int Subcarriers, int Symbols)? Cover => (2, Users > PortsPerSymbol ? 2 : 1);

    /// <summary>The first symbol of each position: tables 6.4.1.1.3-3 and 6.4.1.1.3-4.</summary>
    public int[] Positions => (Length, AdditionalPositions, Symbols) switch
    {
        (_, 0, _) or (1, _, < 8) or (2, _, < 10) => [2],
        (2, _, < 13) => [2, 8],
        (2, _, _) => [2, 10],
        (_, _, < 10) => [2, 7],
        (_, 1, < 13) => [2, 9],
        (_, 1, _) => [2, 11],
        (_, 3, >= 12) => [2, 5, 8, 11],
        (_, _, < 13) => [2, 6, 9],
        _ => [2, 7, 11],
    };

    private int PortsPerSymbol => Type == 1 ? 4 : 6;

    /// <summary>The CDM group: tables 6.4.1.1.3-1 and 6.4.1.1.3-2.</summary>
    public int GroupOf(int user) => user % PortsPerSymbol / 2;

    public IReadOnlyList<ComplexMatrix> Draw(int subcarriers, SeededRandom random)
    {
        ComplexMatrix[] pilots = [.. Enumerable.Range(0, subcarriers).Select(_ => new ComplexMatrix(Users, Symbols))];
        int count = 2 * subcarriers / PortsPerSymbol;
        foreach ((int symbol, int second) in
            Positions.SelectMany(_ => Enumerable.Range(0, Length), (first, second) => (first + second, second)))
        {
            long identity = 2L * ScramblingIdentity;
            int[] bits = GoldSequence.Bits(
                ((((SymbolsPerSlot * Slot) + symbol + 1) * (identity + 1)) << 17) + identity, 2 * count);
            for (int port = 0; port < Users; port++)
            {
                for (int i = 0; i < count; i++)
                {
                    // Odd ports have the cover +- over frequency, and the upper half of the ports over time.
                    int flips = (port * i) + (port / PortsPerSymbol * second);
                    int s = Type == 1 ? (2 * i) + GroupOf(port) : (6 * (i / 2)) + (i % 2) + (2 * GroupOf(port));
                    pilots[s][port, symbol] = (flips % 2 == 0 ? 1 : -1) * Qpsk.Of(bits[2 * i], bits[(2 * i) + 1]);
                }
            }
        }

        return pilots;
    }
}
