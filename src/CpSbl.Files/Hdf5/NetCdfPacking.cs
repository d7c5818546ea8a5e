using System.Runtime.InteropServices;

namespace CpSbl.Files;

/// <summary>
/// The convention of netCDF, xarray and MATLAB's ncwrite: a value is the stored one times scale_factor plus
/// add_offset, and a stored _FillValue or missing_value stands for NaN.
/// </summary>
internal static class NetCdfPacking
{
    private const string Scale = "scale_factor";
    private const string Offset = "add_offset";
    private const int BlockEntries = 1 << 16;

    private static readonly string[] Fills = ["_FillValue", "missing_value"];

    /// <summary>Whether an attribute is applied here, and so is no variable of the user's.</summary>
    public static bool Uses(string attribute) => attribute is Scale or Offset || Fills.Contains(attribute);

    /// <summary>The values that a dataset stands for: the stored ones, if it has none of these attributes.</summary>
    public static NumericArray Unpack(string name, Hdf5Object dataset, NumericArray stored)
    {
        Complex? Factor(string key) => dataset.Attribute(key) is not { } attribute
            ? null
            : attribute.Number ?? throw new NotSupportedException($"packed with a {key} that is not one number");
        Complex scale = Factor(Scale) ?? 1, offset = Factor(Offset) ?? 0;
        HashSet<Complex> fills = [.. Fills
            .SelectMany(key => dataset.Attribute(key)?.ToArray(name)?.ToComplex() ?? [])
            .Where(fill => !Complex.IsNaN(fill))];
        if (scale == 1 && offset == 0 && fills.Count == 0)
        {
            return stored;
        }

        Layout layout = Layout.RowMajor([.. stored.Shape]);
        int parts = stored.IsComplex ? 2 : 1;
        return new NumericArray(layout, ElementType.Float64, stored.IsComplex, () =>
        {
            stored.Load();
            ByteStore store = ByteStore.Allocate(layout.Count * parts * sizeof(double));
            stored.As(ElementType.Float64).WriteTo(store.AsStream());
            Transform(store, parts, value => fills.Contains(value) ? Complex.NaN : Scaled(value));
            return Planes.Interleaved(store, 0, ElementType.Float64, stored.IsComplex);
        });

        Complex Scaled(Complex value) => new((value.Real * scale.Real) + offset.Real, value.Imaginary * scale.Real);
    }

    private static void Transform(ByteStore store, int parts, Func<Complex, Complex> change)
    {
        long blockBytes = BlockEntries * parts * sizeof(double);
        for (long start = 0; start < store.Length; start += blockBytes)
        {
            byte[] block = store.Read(start, Math.Min(blockBytes, store.Length - start));
            Span<double> numbers = MemoryMarshal.Cast<byte, double>(block.AsSpan());
            for (int i = 0; i < numbers.Length; i += parts)
            {
                Complex value = change(new(numbers[i], parts == 2 ? numbers[i + 1] : 0));
                numbers[i + parts - 1] = value.Imaginary;
                numbers[i] = value.Real;
            }

            store.Write(start, block);
        }
    }
}
