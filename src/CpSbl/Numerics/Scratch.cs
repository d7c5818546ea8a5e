using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>
/// Temporary matrices from a per-thread stack, given back on disposal. Their content is arbitrary.
/// The stack grows to the deepest need and stays, so a loop allocates nothing once it is warm.
/// </summary>
internal readonly ref struct Scratch<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [ThreadStatic]
    private static Arena? ofThread;

    private readonly Arena arena;
    private readonly int mark;

    [MethodImpl(Jit.Inline)]
    public Scratch()
    {
        arena = ofThread ??= new Arena();
        mark = arena.Used;
    }

    public SplitMatrix<T> Matrix(int rows, int columns) =>
        new(Memory(SplitMatrix<T>.Footprint(rows, columns)), rows, columns);

    public SplitMatrix<T> Copy(ComplexMatrix source) => Matrix(source.Rows, source.Columns).Fill(source);

    public SplitMatrix<T> Copy(SplitMatrix<T> source)
    {
        SplitMatrix<T> copy = Matrix(source.Rows, source.Columns);
        source.CopyTo(copy);
        return copy;
    }

    /// <summary>a b, with either factor in any form.</summary>
    public SplitMatrix<T> Product(SplitMatrix<T> a, Form formOfA, SplitMatrix<T> b, Form formOfB = Form.Plain)
    {
        SplitMatrix<T> product = Matrix(
            (formOfA & Form.Transposed) == 0 ? a.Rows : a.Columns,
            (formOfB & Form.Transposed) == 0 ? b.Columns : b.Rows);
        Gemm<T>.Multiply(a, formOfA, b, formOfB, product);
        return product;
    }

    public ArraySegment<T> Memory(int length) => arena.Take(length);

    public SplitSpan<T> Vector(int length) => new(Reals(length), Reals(length));

    public Span<T> Reals(int length) => arena.Take(Aligned.RoundUp(length) + Aligned.Elements).AsSpan(0, length);

    public void Dispose() => arena.Used = mark;

    private sealed class Arena
    {
        private ArraySegment<T> memory = Aligned.Allocate<T>(1 << 14);

        public int Used { get; set; }

        // Earlier loans keep the outgrown array alive for as long as they need it.
        [MethodImpl(Jit.Inline)]
        public ArraySegment<T> Take(int count)
        {
            int end = checked(Used + count);
            if (end > memory.Count)
            {
                Grow(end);
            }

            ArraySegment<T> loan = memory.Slice(Used, count);
            Used = end;
            return loan;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Grow(int needed)
        {
            int length = (int)Math.Min(needed * 1.5, Array.MaxLength - Aligned.Elements);
            memory = Aligned.Allocate<T>(length, zeroed: false);
        }
    }
}
