using System.Runtime.CompilerServices;

namespace CpSbl.Benchmarks;

/// <summary>The GFLOP/s of multiply and Cholesky beside OpenBLAS's, packing included, at estimators' sizes.</summary>
internal static class KernelBenchmarks<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int PeakRounds = 100_000;

    public static void Run(string precision)
    {
        var random = new SeededRandom(1);
        (int, int, int)[] shapes = [(256, 5, 20), (128, 128, 128), (256, 256, 256), (640, 640, 640)];
        foreach ((int rows, int columns, int depth) in shapes)
        {
            ComplexMatrix a = random.ComplexNormal(rows, depth), b = random.ComplexNormal(columns, depth);
            ComplexMatrix c = new(rows, columns);
            SplitMatrix<T> ourA = SplitMatrix<T>.From(a), ourB = SplitMatrix<T>.From(b), ourC = SplitMatrix<T>.From(c);
            T[] theirA = OpenBlas<T>.Interleave(a), theirB = OpenBlas<T>.Interleave(b);
            T[] theirC = OpenBlas<T>.Interleave(c);
            Compare($"Multiply {rows} x {depth} x {columns}, {precision}", 8.0 * rows * columns * depth,
                () => Gemm<T>.Multiply(ourA, Form.Plain, ourB, Form.Adjoint, ourC),
                () => OpenBlas<T>.MultiplyAdjoint(rows, columns, depth, theirA, theirB, theirC));
        }

        foreach (int size in new[] { 96, 256, 1280 })
        {
            ComplexMatrix root = random.ComplexNormal(size, size);
            ComplexMatrix matrix = (root * root.Adjoint()) + (size * ComplexMatrix.Identity(size));
            SplitMatrix<T> ours = SplitMatrix<T>.From(matrix), ourCopy = new(size, size);
            T[] theirs = OpenBlas<T>.Interleave(matrix), theirCopy = new T[theirs.Length];
            Compare(
                $"Cholesky {size}, {precision}",
                4.0 * size * size * size / 3,
                () =>
                {
                    ours.CopyTo(ourCopy);
                    Cholesky<T>.Factor(ourCopy);
                },
                () =>
                {
                    theirs.CopyTo(theirCopy, 0);
                    OpenBlas<T>.Cholesky(size, theirCopy);
                });
        }

        (double seconds, _) = Timing.Medians(() => MultiplyAdds(T.One), () => { }, seconds: 0.3);
        double peak = 2.0 * 12 * Lanes<T>.Count * PeakRounds / seconds;
        Console.WriteLine($"Arithmetic peak, {precision}\t{peak / 1e9}");
    }

    private static void Compare(string name, double operations, Action ours, Action theirs)
    {
        (double our, double their) = Timing.Medians(ours, theirs, seconds: 0.7);
        Console.WriteLine($"{name}\t{operations / our / 1e9}\t{operations / their / 1e9}");
    }

    // Twelve independent chains hide the latency of the fused multiply-add.
    [MethodImpl(Jit.Kernel)]
    private static T MultiplyAdds(T seed)
    {
        Lanes<T> x = seed, a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x;
        Lanes<T> i = h + x, j = i + x, k = j + x, l = k + x;
        for (int round = 0; round < PeakRounds; round++)
        {
            (a, b, c, d, e, f) = (a.Plus(x, x), b.Plus(x, x), c.Plus(x, x), d.Plus(x, x), e.Plus(x, x), f.Plus(x, x));
            (g, h, i, j, k, l) = (g.Plus(x, x), h.Plus(x, x), i.Plus(x, x), j.Plus(x, x), k.Plus(x, x), l.Plus(x, x));
        }

        return (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
    }
}
