using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>One P on every subcarrier, in which all users send all the time: DFT rows, or random phases.</summary>
internal sealed record BlockPilots(int Users, int Symbols, bool IsRandom) : IPilotPattern
{
    /// <summary>Whether random phases are those of QPSK.</summary>
    public bool IsQpsk { get; init; }

    public (int Subcarriers, int Symbols)? Cover =>
        Users == 1 ? (1, 1) : IsRandom || Users > Symbols ? null : (1, Symbols);

    public int GroupOf(int user) => 0;

    public IReadOnlyList<ComplexMatrix> Draw(int subcarriers, SeededRandom random)
    {
        ComplexMatrix pilots = IsRandom
            ? ComplexMatrix.Create(
                Users, Symbols, (_, _) => IsQpsk ? Qpsk.Draw(random) : Phasor.OfTurns(random.Uniform()))
            : Pilots.Dft(Users, Symbols);
        return [.. Enumerable.Repeat(pilots, subcarriers)];
    }
}
