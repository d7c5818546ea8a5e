using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>
/// Many small square matrices D[m], each acting on row m of an operand. Column k + size l of <see cref="Entries"/>
/// holds entry (k, l) of all of them, so that SIMD runs across the matrices.
/// </summary>
internal sealed class BlockDiagonal<T>(int count, int size)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public SplitMatrix<T> Entries { get; } = new(count, size * size);

    public int Size => size;

    public SplitSpan<T> this[int row, int column] => Entries[row + (size * column)];

    /// <summary>Makes every matrix equal to <paramref name="block"/>, and returns this.</summary>
    public BlockDiagonal<T> Fill(ComplexMatrix block)
    {
        Entries.Fill(ComplexMatrix.Create(count, size * size, (_, entry) => block.AsSpan()[entry]));
        return this;
    }

    /// <summary>Row m of the destination becomes D[m] times row m of x. The two must not overlap.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Apply(SplitMatrix<T> x, SplitMatrix<T> destination)
    {
        SplitMatrix<T> entries = Entries;
        SplitRef<T> operand = new(ref x.Re, ref x.Im);
        nint nextEntry = size * entries.Stride, nextOperand = x.Stride, end = size * nextOperand;
        for (int k = 0; k < size; k++)
        {
            SplitRef<T> row = entries[k];
            SplitSpan<T> products = destination[k];
            for (int i = 0; i < count; i += Lanes<T>.Count)
            {
                ComplexLanes<T> sum = default;
                for (nint at = 0, entry = i; at < end; at += nextOperand, entry += nextEntry)
                {
                    sum += row.Load(entry) * operand.Load(at + i);
                }

                products.Store(i, sum);
            }
        }
    }

    /// <summary>Writes diag(scale) (D + diag(shift))^-1, for positive semidefinite D and a positive shift.</summary>
    [MethodImpl(Jit.Kernel)]
    public void InvertShifted(ReadOnlySpan<double> shift, ReadOnlySpan<double> scale, BlockDiagonal<T> destination)
    {
        using var scratch = new Scratch<T>();
        int width = Lanes<T>.Count, next = size * width;
        SplitSpan<T> a = scratch.Vector(size * next);
        for (int i = 0; i < count; i += width)
        {
            for (int entry = 0; entry < size * size; entry++)
            {
                a.StoreWhole(entry * width, Entries[entry].LoadWhole(i));
            }

            // Gauss-Jordan in place; a definite matrix needs no pivoting.
            for (int p = 0; p < size; p++)
            {
                Lanes<T> floor = T.CreateTruncating(shift[p]);
                Lanes<T> reciprocal = T.One / (a.LoadWhole((p * next) + (p * width)).Re + floor).AtLeast(floor);
                for (int l = 0; l < size; l++)
                {
                    if (l != p)
                    {
                        ComplexLanes<T> factor = a.LoadWhole((l * next) + (p * width)) * -reciprocal;
                        for (nint k = 0, own = l * next, pivot = p * next; k < next; k += width)
                        {
                            a.StoreWhole(own + k, a.LoadWhole(own + k).Plus(a.LoadWhole(pivot + k), factor));
                        }

                        a.StoreWhole((l * next) + (p * width), new(-factor.Re, -factor.Im));
                    }
                }

                for (int k = 0; k < size; k++)
                {
                    a.StoreWhole((p * next) + (k * width), k == p
                        ? new(reciprocal, default)
                        : a.LoadWhole((p * next) + (k * width)) * -reciprocal);
                }
            }

            for (int entry = 0; entry < size * size; entry++)
            {
                ComplexLanes<T> scaled = a.LoadWhole(entry * width) * T.CreateTruncating(scale[entry % size]);
                destination.Entries[entry].StoreWhole(i, scaled);
            }
        }
    }

    /// <summary>Writes R and R^H with R^H R = D, for semidefinite D: Cholesky's method, skipping zero pivots.</summary>
    public void Root(BlockDiagonal<T> root, BlockDiagonal<T> rootAdjoint)
    {
        for (int m = 0; m < count; m++)
        {
            for (int k = 0; k < size; k++)
            {
                double reciprocal = 0;
                for (int l = k; l < size; l++)
                {
                    Complex rest = this[k, l][m];
                    for (int p = 0; p < k; p++)
                    {
                        rest -= rootAdjoint[k, p][m] * root[p, l][m];
                    }

                    if (l == k && rest.Real > 1e-11 * this[k, k][m].Real)
                    {
                        reciprocal = 1 / Math.Sqrt(rest.Real);
                    }

                    SplitSpan<T> upper = root[k, l], lower = rootAdjoint[l, k];
                    upper[m] = reciprocal * rest;
                    lower[m] = reciprocal * Complex.Conjugate(rest);
                }
            }
        }
    }
}
