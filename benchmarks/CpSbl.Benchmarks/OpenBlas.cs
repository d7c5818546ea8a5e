using System.Runtime.InteropServices;

namespace CpSbl.Benchmarks;

/// <summary>The baseline for the kernels: the system's OpenBLAS, on interleaved column-major matrices.</summary>
internal static unsafe class OpenBlas<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly nint Library =
        NativeLibrary.Load(Environment.GetEnvironmentVariable("CPSBL_OPENBLAS") ?? "libopenblas.so.0");
    private static readonly string Prefix = typeof(T) == typeof(float) ? "c" : "z";
    private static readonly nint Gemm = NativeLibrary.GetExport(Library, Prefix + "gemm_");
    private static readonly nint Potrf = NativeLibrary.GetExport(Library, Prefix + "potrf_");

    public static T[] Interleave(ComplexMatrix matrix) =>
        [.. matrix.Parts.ToArray().Select(T.CreateTruncating)];

    /// <summary>c = a b^H, for a of rows x depth and b of columns x depth.</summary>
    public static void MultiplyAdjoint(int rows, int columns, int depth, T[] a, T[] b, T[] c)
    {
        byte plain = (byte)'N', adjoint = (byte)'C';
        T* factors = stackalloc T[] { T.One, T.Zero, T.Zero, T.Zero };
        var gemm = (delegate* unmanaged<
            byte*, byte*, int*, int*, int*, void*, void*, int*, void*, int*, void*, void*, int*, void>)Gemm;
        fixed (T* pa = a, pb = b, pc = c)
        {
            gemm(&plain, &adjoint, &rows, &columns, &depth, factors, pa, &rows, pb, &columns, factors + 2, pc, &rows);
        }
    }

    public static void Cholesky(int size, T[] matrix)
    {
        byte lower = (byte)'L';
        int status;
        fixed (T* entries = matrix)
        {
            ((delegate* unmanaged<byte*, int*, void*, int*, int*, void>)Potrf)(&lower, &size, entries, &size, &status);
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(status, 0);
    }
}
