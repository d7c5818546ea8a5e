using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>
/// In the pilot symbols, user k sends on every <paramref name="Comb"/>th subcarrier from k mod that number: its own
/// random QPSK, or its own cyclic shift of one Zadoff-Chu sequence.
/// </summary>
internal sealed record CombPilots(int Users, int Symbols, IReadOnlyList<int> PilotSymbols, int Comb) : IPilotPattern
{
    /// <summary>The root of the Zadoff-Chu sequence; null for QPSK.</summary>
    public int? Root { get; init; }

    /// <summary>The most users on one set of subcarriers, and so the number of evenly spaced cyclic shifts.</summary>
    public int Shifts => (Users + Comb - 1) / Comb;

    public (int Subcarriers, int Symbols)? Cover => Root is null && Shifts > 1 ? null : (Shifts, 1);

    /// <summary>The greatest prime up to the number of pilots. The sequence repeats to fill the rest.</summary>
    public static int ZadoffChuLength(int pilots) =>
        Enumerable.Range(2, (int)Math.Sqrt(pilots)).Any(factor => factor < pilots && pilots % factor == 0)
            ? ZadoffChuLength(pilots - 1)
            : pilots;

    public int GroupOf(int user) => user % Comb;

    public IReadOnlyList<ComplexMatrix> Draw(int subcarriers, SeededRandom random)
    {
        int length = ZadoffChuLength(subcarriers / Comb);
        ComplexMatrix[] pilots = [.. Enumerable.Range(0, subcarriers).Select(_ => new ComplexMatrix(Users, Symbols))];
        for (int k = 0; k < Users; k++)
        {
            foreach (int n in PilotSymbols)
            {
                SeededRandom own = random.Fork(k).Fork(n);
                for (int s = GroupOf(k); s < subcarriers; s += Comb)
                {
                    pilots[s][k, n] = Root is { } root ? Shifted(root, length, s / Comb, k / Comb) : Qpsk.Draw(own);
                }
            }
        }

        return pilots;
    }

    // TS 38.211, 5.2.2: exp(2 pi j i shift / shifts) exp(-pi j root m (m + 1) / length), with m = i mod length.
    private Complex Shifted(long root, int length, int index, int shift)
    {
        long m = index % length, steps = root * (m * (m + 1) / 2) % length;
        return Phasor.OfTurns(((double)index * shift / Shifts) - ((double)steps / length));
    }
}
