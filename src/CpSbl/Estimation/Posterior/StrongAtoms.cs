using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>The atoms that stand far above both the noise and the typical atom, kept in beamspace between iterations.</summary>
internal sealed class StrongAtoms<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly float Prominence = (float)Stats.Env("KAPPA", 4);

    // Variances are ranked by the leading bits of their floats: four levels an octave.
    private const int LevelShift = 21;
    private const int Levels = 1 << (31 - LevelShift);

    private readonly SplitMatrix<T> inBeams;
    private readonly int[] indices;
    private readonly bool[] isHeld;
    private Atoms<T>? source;
    private int count;

    public StrongAtoms(int rows, int atoms)
    {
        // Setting up costs M n², so n may grow only slowly with M.
        Capacity = (int)Stats.Env("CAP", 32 * (int)Math.Round(Math.Pow(rows, 0.25) / 2));
        (inBeams, indices, isHeld) = (new(rows, Capacity), new int[Capacity], new bool[atoms]);
    }

    public int Capacity { get; }

    public ReadOnlySpan<int> Indices => indices.AsSpan(0, count);

    public SplitMatrix<T> InBeams => inBeams.ColumnRange(0, count);

    /// <summary>Chooses the atoms anew, and returns the variance that all of them exceed.</summary>
    [MethodImpl(Jit.Kernel)]
    public T Choose(Atoms<T> atoms, ReadOnlySpan<T> variances)
    {
        T threshold = Threshold(variances);
        for (int slot = count - 1; slot >= 0; slot--)
        {
            if (variances[indices[slot]] <= threshold || source != atoms)
            {
                isHeld[indices[slot]] = false;
                indices[slot] = indices[--count];
                inBeams[count].CopyTo(inBeams[slot]);
            }
        }

        source = atoms;
        for (int atom = 0; atom < variances.Length && count < Capacity; atom++)
        {
            if (variances[atom] > threshold && !isHeld[atom])
            {
                (isHeld[atom], indices[count]) = (true, atom);
                atoms.Atom(atom, inBeams[count]);
                atoms.Beamspace!.ToBeams(inBeams.ColumnRange(count++, 1));
            }
        }

        return threshold;
    }

    [MethodImpl(Jit.Kernel)]
    private T Threshold(ReadOnlySpan<T> variances)
    {
        Span<int> atLevel = stackalloc int[Levels];
        int top = 0;
        foreach (T variance in variances)
        {
            int level = (BitConverter.SingleToInt32Bits(float.CreateTruncating(variance)) >> LevelShift) & (Levels - 1);
            atLevel[level]++;
            top = Math.Max(top, level);
        }

        float Ceiling(ReadOnlySpan<int> counts, int above)
        {
            int level = top;
            while (level > 0 && (above -= counts[level]) >= 0)
            {
                level--;
            }

            return BitConverter.Int32BitsToSingle((level + 1) << LevelShift);
        }

        return T.CreateTruncating(Math.Max(Ceiling(atLevel, Capacity), Prominence * (1 + Ceiling(atLevel, variances.Length / 2))));
    }
}
