using System.Buffers;
using System.Runtime.CompilerServices;

namespace CpSbl.Files;

/// <summary>The real or the imaginary parts of an array, as they are stored.</summary>
/// <param name="Store">The bytes.</param>
/// <param name="Start">The position of entry 0.</param>
/// <param name="Type">The stored type, which in a MAT file may be narrower than the array's.</param>
/// <param name="Step">Bytes from one entry to the next.</param>
/// <param name="BigEndian">The byte order.</param>
internal sealed record Plane(ByteStore Store, long Start, ElementType Type, int Step, bool BigEndian = false)
{
    /// <summary>Reading through a gap of this size costs less than a second read.</summary>
    private const int GapBytes = 2048;
    private const int WindowBytes = 1 << 20;

    private delegate void RunCopier(Span<byte> source, int from, Span<byte> destination, int to, int count);

    // The types in which large grids come: from NumPy and MATLAB, from Sionna, and from a radio.
    private RunCopier? ToDoubles => Type switch
    {
        (NumberKind.Float, 8) => CopyAsDoubles<double>,
        (NumberKind.Float, 4) => CopyAsDoubles<float>,
        (NumberKind.Signed, 2) => CopyAsDoubles<short>,
        _ => null,
    };

    /// <summary>
    /// Copies the entries of <paramref name="layout"/> in row-major order, as little-endian values of
    /// <paramref name="type"/> that lie <paramref name="step"/> bytes apart.
    /// </summary>
    public void CopyTo(Layout layout, ElementType type, Span<byte> destination, int step)
    {
        if (layout.Count == 0)
        {
            return;
        }

        // Walking the axes in the order of storage reads the store forwards, in runs as long as possible.
        Layout source = layout.Squeeze().InsertAxis(0);
        int[] order = [.. Enumerable.Range(0, source.Shape.Length)];
        order.AsSpan(1).Sort((a, b) => source.Strides[b].CompareTo(source.Strides[a]));
        var walk = new Walk(source.Select(order), Layout.RowMajor(source.Shape).Select(order), type, step);
        Fetch(walk, 0, Start + (layout.Offset * Step), destination);
    }

    /// <summary>Reads the axes from <paramref name="axis"/> on at once, unless they skip most of their range.</summary>
    private void Fetch(Walk walk, int axis, long position, Span<byte> destination)
    {
        (int[] shape, long[] strides, _) = walk.Source;
        long extent = Type.Size;
        for (int inner = axis; inner < shape.Length; inner++)
        {
            extent += (shape[inner] - 1) * strides[inner] * Step;
        }

        long wanted = Layout.CountOf(shape.AsSpan(axis)) * Step;
        bool hasSmallGaps = axis < shape.Length && extent <= (long)shape[axis] * GapBytes;
        if (extent > Math.Min((hasSmallGaps ? WindowBytes : 0) + (2 * wanted), Array.MaxLength))
        {
            for (int i = 0; i < shape[axis]; i++)
            {
                Fetch(walk, axis + 1, position + (i * strides[axis] * Step), destination[(i * walk.Jump(axis))..]);
            }

            return;
        }

        byte[] window = ArrayPool<byte>.Shared.Rent((int)extent);
        Store.Read(position, window.AsSpan(0, (int)extent));
        Scatter(walk, axis, window, destination);
        ArrayPool<byte>.Shared.Return(window);
    }

    private void Scatter(Walk walk, int axis, Span<byte> source, Span<byte> destination)
    {
        int rank = walk.Source.Shape.Length;
        if (axis == rank)
        {
            Convert(source, walk.Type, destination);
            return;
        }

        int length = walk.Source.Shape[axis], from = (int)walk.Source.Strides[axis] * Step, to = walk.Jump(axis);
        if (axis == rank - 1 && !BigEndian && walk.Type == ElementType.Float64 && ToDoubles is { } copy)
        {
            copy(source, from, destination, to, length);
            return;
        }

        for (int i = 0; i < length; i++)
        {
            Scatter(walk, axis + 1, source[(i * from)..], destination[(i * to)..]);
        }
    }

    // The common case, and most of the time that reading takes. Slicing checks the last entry, and so all of them.
    [MethodImpl(Jit.Kernel)]
    private static void CopyAsDoubles<T>(Span<byte> source, int from, Span<byte> destination, int to, int count)
        where T : unmanaged, INumberBase<T>
    {
        ref byte read = ref source[..checked(((count - 1) * from) + Unsafe.SizeOf<T>())][0];
        ref byte written = ref destination[..checked(((count - 1) * to) + sizeof(double))][0];
        for (nint i = 0; i < count; i++)
        {
            T value = Unsafe.ReadUnaligned<T>(ref Unsafe.Add(ref read, i * from));
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref written, i * to), double.CreateTruncating(value));
        }
    }

    private void Convert(Span<byte> source, ElementType type, Span<byte> destination)
    {
        Span<byte> value = source[..Type.Size];
        if (BigEndian)
        {
            value.Reverse();
        }

        if (type == Type)
        {
            value.CopyTo(destination);
        }
        else if (type.IsInteger && Type.IsInteger)
        {
            type.WriteInteger(Type.ReadInteger(value), destination);
        }
        else
        {
            type.Write(Type.Read(value), destination);
        }
    }

    private sealed record Walk(Layout Source, Layout Destination, ElementType Type, int Step)
    {
        public int Jump(int axis) => (int)Destination.Strides[axis] * Step;
    }
}

/// <summary>An array's stored values. A real array has no <paramref name="Imaginary"/> plane.</summary>
internal sealed record Planes(Plane Real, Plane? Imaginary = null)
{
    /// <summary>Values that lie one after another, each real part followed by its imaginary part.</summary>
    public static Planes Interleaved(
        ByteStore store, long start, ElementType type, bool isComplex, bool bigEndian = false)
    {
        var real = new Plane(store, start, type, isComplex ? 2 * type.Size : type.Size, bigEndian);
        return new Planes(real, isComplex ? real with { Start = start + type.Size } : null);
    }
}
