namespace CpSbl.Files;

/// <summary>On which side of a matrix the axes of subcarriers and of a batch stand.</summary>
internal enum BatchAxes
{
    /// <summary>trials x subcarriers x M x N, as in NumPy and HDF5. The code here works in this order.</summary>
    Leading,

    /// <summary>M x N x subcarriers x trials, as in MATLAB: the further axes are mirrored.</summary>
    Trailing,
}

/// <summary>Views of an array from either side, given the rank of one item's value.</summary>
internal static class BatchAxesViews
{
    public static NumericArray ToLeading(this NumericArray array, BatchAxes from, int rank) => from == BatchAxes.Leading
        ? array
        : array.Permute([.. Enumerable.Range(rank, array.Rank - rank).Reverse(), .. Enumerable.Range(0, rank)]);

    public static NumericArray FromLeading(this NumericArray array, BatchAxes to, int rank) => to == BatchAxes.Leading
        ? array
        : array.Permute(
            [.. Enumerable.Range(array.Rank - rank, rank), .. Enumerable.Range(0, array.Rank - rank).Reverse()]);

    /// <summary>A shape in leading order, as the user of that side would write it.</summary>
    public static string Show(this BatchAxes side, IEnumerable<int> further, params IEnumerable<int> matrix) =>
        string.Join(" x ", side == BatchAxes.Leading ? further.Concat(matrix) : matrix.Concat(further.Reverse()));
}
