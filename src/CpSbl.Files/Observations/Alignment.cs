namespace CpSbl.Files;

/// <summary>Lines a variable's axes up with those of Y from their lengths, where the user has not named them.</summary>
internal static class Alignment
{
    /// <summary>The values with all of one item's axes, and any further ones in front.</summary>
    public static NumericArray Leading(this Variable variable)
    {
        NumericArray array = variable.Array;
        int rank = variable.Role.Rank;
        if (rank == 1 && array.Squeeze().Rank <= 1)
        {
            array = array.Squeeze();
        }

        while (array.Rank < rank)
        {
            array = array.InsertAxis(array.Rank);
        }

        // Numbers may be shaped to broadcast against Y: trials x 1 x 1.
        array = array.ToLeading(variable.BatchAxes, rank);
        return rank == 0 && array.Shape is [_, .., 1, 1]
            ? array.Slice(array.Rank - 1, 0).Slice(array.Rank - 2, 0)
            : array;
    }

    public static bool IsVector(this NumericArray matrix) => matrix.Shape is [1, _] or [_, 1];

    public static NumericArray Orient(this NumericArray vector, bool asRow) =>
        vector.Shape[asRow ? 0 : 1] == 1 ? vector : vector.Transpose();

    /// <summary>
    /// The values with one axis in front for each of <paramref name="target"/>, of that length or of 1; null if there
    /// is no way to match them, or several.
    /// </summary>
    public static NumericArray? Along(this NumericArray leading, int rank, int[] target)
    {
        int[] own = [.. leading.Shape.SkipLast(rank)];
        if (Spread(own, target) is not { } lengths)
        {
            return null;
        }

        for (int axis = own.Length - 1; axis >= 0; axis--)
        {
            leading = own[axis] == 1 ? leading.Slice(axis, 0) : leading;
        }

        for (int axis = 0; axis < lengths.Length; axis++)
        {
            leading = lengths[axis] == 1 ? leading.InsertAxis(axis) : leading;
        }

        return leading;
    }

    /// <summary>The rest of a message about values that follow neither the batch nor the subcarriers.</summary>
    public static string Misfit(Variable variable, NumericArray leading, BatchShape batch)
    {
        Role role = variable.Role;
        int[] value = [.. leading.Shape.TakeLast(role.Rank)];
        string one = value.Length == 0 ? "one number" : string.Join(" x ", value);
        List<string> others = [];
        if (batch.Axes.Length > 0)
        {
            others.Add($"{variable.BatchAxes.Show(batch.Axes, value)} for each item of Y");
        }

        if (role.MayFollowSubcarriers && batch.Subcarriers is { } count)
        {
            others.Add($"{variable.BatchAxes.Show([count], value)} for each of the {count} subcarriers of Y");
        }

        string hint = role == Role.NoiseVariance ? " For one on each antenna, give antenna_noise_var." : "";
        return others.Count == 0
            ? $", but must be {one} ({role.Meaning}), since Y is not a batch.{hint}"
            : $", but must be {one} if shared, or {string.Join(", or ", others)}.{hint}";
    }

    // The lengths of `own` spread over the axes of `target`: by broadcasting, or else by the only way to match them.
    private static int[]? Spread(int[] own, int[] target)
    {
        int[] padded = [.. Enumerable.Repeat(1, target.Length), .. own];
        if (padded.SkipLast(target.Length).All(length => length == 1)
            && padded[^target.Length..].Zip(target).All(pair => pair.First == 1 || pair.First == pair.Second))
        {
            return padded[^target.Length..];
        }

        int[] wanted = [.. own.Where(length => length != 1)];
        int[]? early = Match(wanted, target);
        int[]? late = Match([.. Enumerable.Reverse(wanted)], [.. Enumerable.Reverse(target)]);
        return early is not null && early.SequenceEqual(Enumerable.Reverse(late!)) ? early : null;
    }

    private static int[]? Match(int[] wanted, int[] target)
    {
        int next = 0;
        int[] lengths =
            [.. target.Select(length => next < wanted.Length && length == wanted[next] ? wanted[next++] : 1)];
        return next == wanted.Length ? lengths : null;
    }
}
