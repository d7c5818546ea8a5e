using System.Runtime.CompilerServices;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>The atoms V whose variance stands far above both the noise and the typical atom, up to a limit.</summary>
internal sealed class StrongAtoms<T>(int capacity)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const float Prominence = 6;

    // Variances are ranked by the leading bits of their floats: four levels an octave.
    private const int LevelShift = 21;
    private const int Levels = 1 << (31 - LevelShift);

    private readonly int[] indices = new int[capacity];
    private int count;

    /// <summary>In ascending order.</summary>
    public ReadOnlySpan<int> Indices => indices.AsSpan(0, count);

    /// <summary>The median variance of all atoms.</summary>
    public float Median { get; private set; }

    /// <summary>The variance that the chosen atoms exceed.</summary>
    public float Threshold { get; private set; }

    /// <summary>Chooses the atoms anew. False if there were too many, and only the strongest were kept.</summary>
    [MethodImpl(Jit.Kernel)]
    public bool Choose(ReadOnlySpan<T> variances)
    {
        Span<int> atLevel = stackalloc int[Levels];
        foreach (T variance in variances)
        {
            atLevel[(BitConverter.SingleToInt32Bits(float.CreateTruncating(variance)) >> LevelShift) & (Levels - 1)]++;
        }

        Median = LeastExceededBy(variances.Length / 2, atLevel);
        float wanted = Prominence * (1 + Median);
        Threshold = Math.Max(wanted, LeastExceededBy(capacity, atLevel));
        T threshold = T.CreateTruncating(Threshold);
        int chosen = 0;
        for (int atom = 0; atom < variances.Length && chosen < indices.Length; atom++)
        {
            indices[chosen] = atom;
            chosen += variances[atom] > threshold ? 1 : 0;
        }

        count = chosen;
        return Threshold == wanted;
    }

    /// <summary>shares = V^H x, followed by zeros. The whole fast F costs less than V would as a matrix.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Analyze(Atoms<T> atoms, SplitMatrix<T> x, SplitSpan<T> shares)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> coefficients = scratch.Matrix(atoms.Count, 1);
        SplitSpan<T> all = coefficients[0];
        ReadOnlySpan<int> chosen = Indices;
        atoms.Analyze(x, coefficients);
        shares.Clear();
        for (int j = 0; j < chosen.Length; j++)
        {
            (shares.Re[j], shares.Im[j]) = (all.Re[chosen[j]], all.Im[chosen[j]]);
        }
    }

    /// <summary>x = V shares.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Synthesize(Atoms<T> atoms, SplitSpan<T> shares, SplitMatrix<T> x)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> coefficients = scratch.Matrix(atoms.Count, 1);
        SplitSpan<T> all = coefficients[0];
        ReadOnlySpan<int> chosen = Indices;
        all.Clear();
        for (int j = 0; j < chosen.Length; j++)
        {
            (all.Re[chosen[j]], all.Im[chosen[j]]) = (shares.Re[j], shares.Im[j]);
        }

        atoms.Synthesize(coefficients, x);
    }

    // The lowest edge between levels that at most this many variances exceed.
    private static float LeastExceededBy(int count, ReadOnlySpan<int> atLevel)
    {
        int level = atLevel.LastIndexOfAnyExcept(0);
        while (level > 0 && (count -= atLevel[level]) >= 0)
        {
            level--;
        }

        return BitConverter.Int32BitsToSingle((level + 1) << LevelShift);
    }
}
