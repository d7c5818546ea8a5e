using CpSbl.Numerics;

namespace CpSbl.Propagation;

/// <summary>Which user sends what on each element of a grid. Every pilot has modulus 1.</summary>
internal interface IPilotPattern
{
    /// <summary>N.</summary>
    int Symbols { get; }

    /// <summary>
    /// The extent of a block of a user's neighbouring pilots, over which it is orthogonal to all other users; null if
    /// there is no such block.
    /// </summary>
    (int Subcarriers, int Symbols)? Cover { get; }

    /// <summary>Users of one group send on the same elements, and those of different groups never do.</summary>
    int GroupOf(int user);

    /// <summary>P for each subcarrier, K x N.</summary>
    IReadOnlyList<ComplexMatrix> Draw(int subcarriers, SeededRandom random);
}
