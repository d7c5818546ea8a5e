using System.Buffers;
using System.Runtime.InteropServices;

namespace CpSbl.Files;

/// <summary>
/// A real or complex array of any rank. Values keep their stored type and place, in memory or on disk, until they are
/// asked for; they then come in row-major order, whatever the file's. Views copy nothing. Safe for many threads.
/// </summary>
internal sealed class NumericArray
{
    private const int BlockEntries = 1 << 18;

    /// <summary>Where the slowest axis changes, each block takes a pass over the whole store.</summary>
    private const int TransposedBlockEntries = 1 << 22;

    private readonly Layout layout;
    private readonly Lazy<Planes> planes;

    /// <summary>An array whose values <paramref name="load"/> finds or decodes when they are first needed.</summary>
    public NumericArray(Layout layout, ElementType type, bool isComplex, Func<Planes> load)
        : this(layout, type, isComplex, new Lazy<Planes>(load))
    {
    }

    private NumericArray(Layout layout, ElementType type, bool isComplex, Lazy<Planes> planes)
    {
        this.layout = layout;
        this.planes = planes;
        Type = type;
        IsComplex = isComplex;
    }

    /// <summary>The shape that the program which saved the array shows; empty for a scalar.</summary>
    public IReadOnlyList<int> Shape => layout.Shape;

    public int Rank => layout.Shape.Length;

    public long Count => layout.Count;

    public ElementType Type { get; }

    public bool IsComplex { get; }

    /// <summary>The type as NumPy names it, such as <c>complex64</c>.</summary>
    public string TypeName =>
        !IsComplex ? Type.Name : Type.Kind == NumberKind.Float ? $"complex{16 * Type.Size}" : $"complex {Type.Name}";

    /// <summary>The shape for a message, such as <c>256 x 20</c>.</summary>
    public string ShapeText => Rank == 0 ? "scalar" : string.Join(" x ", Shape);

    /// <summary>The shape after "is", where a bare number would read as a value.</summary>
    public string ShapePhrase => Rank == 0 ? "a scalar" : Rank == 1 ? $"a vector of {Count}" : ShapeText;

    public static NumericArray FromComplex(ReadOnlySpan<Complex> values, params ReadOnlySpan<int> shape) =>
        FromBytes(MemoryMarshal.AsBytes(values), ElementType.Float64, isComplex: true, shape);

    public static NumericArray FromReal(ReadOnlySpan<double> values, params ReadOnlySpan<int> shape) =>
        FromBytes(MemoryMarshal.AsBytes(values), ElementType.Float64, isComplex: false, shape);

    public static NumericArray FromIntegers(ReadOnlySpan<long> values, params ReadOnlySpan<int> shape) =>
        FromBytes(MemoryMarshal.AsBytes(values), ElementType.Signed(8), isComplex: false, shape);

    /// <summary>Doubles to be filled in with <c>Set</c>. A large array lives in a temporary file.</summary>
    public static NumericArray Zeros(bool isComplex, params ReadOnlySpan<int> shape) =>
        Zeros(ElementType.Float64, isComplex, shape);

    /// <summary>The array at one index of an axis, without that axis.</summary>
    public NumericArray Slice(int axis, int index) => View(layout.Slice(axis, index));

    /// <summary>A run of indices along one axis.</summary>
    public NumericArray Narrow(int axis, int start, int length) => View(layout.Narrow(axis, start, length));

    /// <summary>The entries of an array from <c>Zeros</c>, in another shape.</summary>
    public NumericArray Reshape(params ReadOnlySpan<int> shape) => layout.IsContiguous && Layout.CountOf(shape) == Count
        ? View(Layout.RowMajor(shape) with { Offset = layout.Offset })
        : throw new ArgumentException($"A {ShapeText} array cannot take that shape.", nameof(shape));

    /// <summary>The complex array whose two parts lie along an axis of this real one.</summary>
    public NumericArray PairUp(int axis) => new(layout.Slice(axis, 0), Type, isComplex: true, () =>
    {
        Plane real = planes.Value.Real;
        return new Planes(real, real with { Start = real.Start + (layout.Strides[axis] * real.Step) });
    });

    /// <summary>The array whose axis i is this one's axis <c>axes[i]</c>.</summary>
    public NumericArray Permute(params ReadOnlySpan<int> axes) =>
        axes.ToArray().Order().SequenceEqual(Enumerable.Range(0, Rank))
            ? View(layout.Select(axes))
            : throw new ArgumentException("Each axis must be named once.", nameof(axes));

    /// <summary>The array with its axes reversed: its row-major order is this one's column-major order.</summary>
    public NumericArray Transpose() => Permute([.. Enumerable.Range(0, Rank).Reverse()]);

    /// <summary>The array with a new axis of length 1.</summary>
    public NumericArray InsertAxis(int axis) => View(layout.InsertAxis(axis));

    /// <summary>The array without its axes of length 1.</summary>
    public NumericArray Squeeze() => View(layout.Squeeze());

    /// <summary>The same values, to be written as another type.</summary>
    public NumericArray As(ElementType type) => new(layout, type, IsComplex, planes);

    /// <summary>The same array, with <paramref name="guard"/> run around the decoding of its values.</summary>
    public NumericArray Guarded(Func<Func<Planes>, Planes> guard) =>
        new(layout, Type, IsComplex, () => guard(() => planes.Value));

    /// <summary>Decodes the values now, so that a fault in them is found before other work.</summary>
    public void Load() => _ = planes.Value;

    public Complex[] ToComplex()
    {
        Complex[] values = Allocate<Complex>();
        CopyTo(values);
        return values;
    }

    /// <summary>The real parts.</summary>
    public double[] ToReal()
    {
        double[] values = Allocate<double>();
        CopyTo(ArrayParts.Real, layout, ElementType.Float64, MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public void CopyTo(Span<Complex> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Length, Count);
        destination.Clear();
        CopyTo(ArrayParts.Both, layout, ElementType.Float64, MemoryMarshal.AsBytes(destination));
    }

    /// <summary>Writes the values in row-major order, as little-endian <see cref="Type"/>, a block at a time.</summary>
    public void WriteTo(Stream stream, ArrayParts parts = ArrayParts.Both)
    {
        parts = IsComplex ? parts : ArrayParts.Real;
        foreach (Layout block in layout.Blocks(layout.FollowsStorage ? BlockEntries : TransposedBlockEntries))
        {
            int length = (int)block.Count * Type.Size * (parts == ArrayParts.Both ? 2 : 1);
            byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
            CopyTo(parts, block, Type, buffer);
            stream.Write(buffer, 0, length);
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>Fills a complex array from <c>Zeros</c>, or a slice along its leading axes.</summary>
    public void Set(ReadOnlySpan<Complex> values) => Set(MemoryMarshal.AsBytes(values));

    /// <summary>Fills a real array from <c>Zeros</c>, or a slice along its leading axes.</summary>
    public void Set(ReadOnlySpan<double> values) => Set(MemoryMarshal.AsBytes(values));

    private static NumericArray Zeros(ElementType type, bool isComplex, ReadOnlySpan<int> shape)
    {
        ByteStore store = ByteStore.Allocate(Layout.CountOf(shape) * type.Size * (isComplex ? 2 : 1));
        return new NumericArray(
            Layout.RowMajor(shape), type, isComplex, () => Planes.Interleaved(store, 0, type, isComplex));
    }

    private static NumericArray FromBytes(
        ReadOnlySpan<byte> bytes, ElementType type, bool isComplex, ReadOnlySpan<int> shape)
    {
        NumericArray array = Zeros(type, isComplex, shape);
        array.Set(bytes);
        return array;
    }

    private void Set(ReadOnlySpan<byte> bytes)
    {
        Plane plane = planes.Value.Real;
        if (bytes.Length != Count * plane.Step || !layout.IsContiguous)
        {
            throw new ArgumentException($"The values do not fill a contiguous {ShapeText} {TypeName} array.");
        }

        plane.Store.Write(plane.Start + (layout.Offset * plane.Step), bytes);
    }

    private NumericArray View(Layout view) => new(view, Type, IsComplex, planes);

    private T[] Allocate<T>()
    {
        FileLimits.CheckFitsInMemory(this);
        Load();
        return new T[Count];
    }

    private void CopyTo(ArrayParts parts, Layout block, ElementType type, Span<byte> destination)
    {
        (Plane real, Plane? imaginary) = planes.Value;
        if (parts != ArrayParts.Both)
        {
            (parts == ArrayParts.Real ? real : imaginary)?.CopyTo(block, type, destination, type.Size);
        }
        else if (block.Count > 0)
        {
            real.CopyTo(block, type, destination, 2 * type.Size);
            imaginary?.CopyTo(block, type, destination[type.Size..], 2 * type.Size);
        }
    }
}

/// <summary>Which parts of a complex array to take; <see cref="Both"/> interleaves them.</summary>
internal enum ArrayParts
{
    Both,
    Real,
    Imaginary,
}
