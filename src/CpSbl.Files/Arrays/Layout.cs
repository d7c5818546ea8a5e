namespace CpSbl.Files;

/// <summary>Where each entry of an array lies: at Offset + sum of index x stride, counted in entries.</summary>
internal sealed record Layout(int[] Shape, long[] Strides, long Offset)
{
    public long Count => CountOf(Shape);

    /// <summary>Whether the entries lie one after another in row-major order.</summary>
    public bool IsContiguous => Squeeze().Strides.AsSpan().SequenceEqual(RowMajor(Shape).Squeeze().Strides);

    /// <summary>Whether the first axis is also the slowest in storage.</summary>
    public bool FollowsStorage => Squeeze().Strides is not [long first, ..] strides || first == strides.Max();

    public static long CountOf(ReadOnlySpan<int> shape)
    {
        long count = 1;
        foreach (int length in shape)
        {
            count *= length;
        }

        return count;
    }

    public static Layout RowMajor(ReadOnlySpan<int> shape)
    {
        var strides = new long[shape.Length];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            strides[axis] = CountOf(shape[(axis + 1)..]);
        }

        return new Layout(shape.ToArray(), strides, 0);
    }

    public static Layout ColumnMajor(ReadOnlySpan<int> shape)
    {
        var strides = new long[shape.Length];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            strides[axis] = CountOf(shape[..axis]);
        }

        return new Layout(shape.ToArray(), strides, 0);
    }

    public Layout Narrow(int axis, int start, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, Shape[axis] - start);
        int[] shape = [.. Shape];
        shape[axis] = length;
        return new Layout(shape, Strides, Offset + (start * Strides[axis]));
    }

    public Layout Slice(int axis, int index) => Narrow(axis, index, 1).Keep(other => other != axis);

    public Layout Squeeze() => Keep(axis => Shape[axis] != 1);

    public Layout InsertAxis(int axis) => new(
        [.. Shape.AsSpan(0, axis), 1, .. Shape.AsSpan(axis)],
        [.. Strides.AsSpan(0, axis), 0, .. Strides.AsSpan(axis)],
        Offset);

    /// <summary>The layout whose axis i is this one's axis <c>axes[i]</c>.</summary>
    public Layout Select(ReadOnlySpan<int> axes)
    {
        var selected = new Layout(new int[axes.Length], new long[axes.Length], Offset);
        for (int i = 0; i < axes.Length; i++)
        {
            selected.Shape[i] = Shape[axes[i]];
            selected.Strides[i] = Strides[axes[i]];
        }

        return selected;
    }

    /// <summary>Consecutive pieces, in row-major order, of at most <paramref name="maxCount"/> entries.</summary>
    public IEnumerable<Layout> Blocks(long maxCount)
    {
        if (Count <= maxCount)
        {
            yield return this;
            yield break;
        }

        int axis = Array.FindIndex(Shape, length => length > 1);
        long step = Math.Max(1, maxCount / (Count / Shape[axis]));
        for (long start = 0; start < Shape[axis]; start += step)
        {
            Layout slab = Narrow(axis, (int)start, (int)Math.Min(step, Shape[axis] - start));
            foreach (Layout block in slab.Blocks(maxCount))
            {
                yield return block;
            }
        }
    }

    private Layout Keep(Func<int, bool> isKept) => Select([.. Enumerable.Range(0, Shape.Length).Where(isKept)]);
}
