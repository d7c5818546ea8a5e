namespace CpSbl.Files;

/// <summary>What a file may hold. A header's claims are checked before anything is allocated.</summary>
internal static class FileLimits
{
    public const long ArrayBytes = 64L << 30;

    /// <summary>What a file may unpack to whatever its size; beyond this, <see cref="ExpansionRatio"/> holds.</summary>
    public const long FreeExpansionBytes = 512L << 20;

    public const int ExpansionRatio = 100;

    /// <summary>Entries taken into memory at once: one problem's matrix, not a whole batch.</summary>
    public const int EntriesInMemory = 100_000_000;

    /// <summary>An HDF5 chunk, which is unpacked in memory.</summary>
    public const int ChunkBytes = 1 << 30;

    public const int TextFileBytes = 256 << 20;

    public const int Axes = 32;

    public const int Nesting = 32;

    public const int Variables = 100_000;

    /// <summary>Characters in the dotted name of a field or member.</summary>
    public const int NameLength = 1024;

    /// <summary>Characters in a text value.</summary>
    public const int TextLength = 4096;

    /// <summary>The shape that a header claims, once it is known to be within the limits.</summary>
    public static int[] CheckShape(string name, IReadOnlyList<double> shape, int entryBytes)
    {
        CheckAxes(name, shape.Count);
        if (shape.Any(length => length < 0 || !double.IsInteger(length)))
        {
            throw new InvalidDataException($"'{name}' has the impossible shape {string.Join(" x ", shape)}");
        }

        // An axis of length 0 must not excuse the others, over which callers loop.
        double bytes = shape.Aggregate((double)entryBytes, (product, length) => product * Math.Max(length, 1));
        if (bytes > ArrayBytes || shape.Any(length => length > int.MaxValue))
        {
            throw new OverLimitException(
                name,
                $"{string.Join(" x ", shape)} ({Describe(bytes)}), over the limit of {Describe(ArrayBytes)} an array " +
                "and 2^31 - 1 entries an axis; to use it, save it in parts");
        }

        return [.. shape.Select(length => (int)length)];
    }

    public static void CheckAxes(string name, long rank)
    {
        if (rank > Axes)
        {
            throw new OverLimitException(name, $"an array of {rank} axes, over the limit of {Axes}");
        }
    }

    public static void CheckVariables(int count)
    {
        if (count > Variables)
        {
            throw new InvalidDataException(
                $"it holds more than the limit of {Variables:N0} variables; stack them into a batch");
        }
    }

    public static void CheckNesting(int depth)
    {
        if (depth > Nesting)
        {
            throw new InvalidDataException(
                $"its structs or groups nest deeper than the limit of {Nesting}; save the arrays at the top level");
        }
    }

    public static void CheckFitsInMemory(NumericArray array)
    {
        if (array.Count > EntriesInMemory)
        {
            throw new InvalidInputException(
                $"An array of {array.ShapeText} is over the limit of {EntriesInMemory:N0} entries in one problem.");
        }
    }

    public static string Describe(double bytes) => bytes switch
    {
        < 1 << 10 => $"{bytes} bytes",
        < 1 << 20 => $"{bytes / (1 << 10):0.#} KiB",
        < 1 << 30 => $"{bytes / (1 << 20):0.#} MiB",
        < 1L << 40 => $"{bytes / (1 << 30):0.#} GiB",
        _ => $"{bytes / (1L << 40):G4} TiB",
    };
}
