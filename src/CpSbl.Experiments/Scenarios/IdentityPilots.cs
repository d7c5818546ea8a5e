namespace CpSbl.Experiments;

/// <summary>P = I: each user sends alone in a symbol of its own, so that Y is the channel plus noise.</summary>
internal sealed record IdentityPilots(int Symbols) : IPilotPattern
{
    public (int Subcarriers, int Symbols)? Cover => (1, 1);

    public int GroupOf(int user) => user;

    public IReadOnlyList<ComplexMatrix> Draw(int subcarriers, SeededRandom random) =>
        [.. Enumerable.Repeat(ComplexMatrix.Identity(Symbols), subcarriers)];
}
