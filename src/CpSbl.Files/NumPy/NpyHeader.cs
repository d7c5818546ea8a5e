using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace CpSbl.Files;

/// <summary>
/// The header of a .npy file: a Python dictionary such as
/// <c>{'descr': '&lt;c16', 'fortran_order': False, 'shape': (256, 20)}</c>. It is scanned, never evaluated.
/// </summary>
/// <param name="Descriptor">NumPy's code for the type; null for a record type.</param>
/// <param name="FortranOrder">Whether the values are in column-major order.</param>
/// <param name="Shape">The shape that the header claims.</param>
/// <param name="DataStart">The position of the values.</param>
internal sealed record NpyHeader(string? Descriptor, bool FortranOrder, double[] Shape, long DataStart)
{
    private const int Alignment = 64;
    private const int MaxLength = 1 << 20;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NpyHeader Read(ByteStore store)
    {
        byte[] start = store.Read(0, 12);
        (int prefix, long length) = start[6] switch
        {
            1 => (10, BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8))),
            2 or 3 => (12, BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8))),
            _ => throw Damaged(),
        };
        string text = Encoding.UTF8.GetString(store.Read(prefix, length <= MaxLength ? length : throw Damaged()));
        text = string.Concat(text.Split((char[]?)null)).Replace('"', '\'');

        string? descriptor = text.Contains("'descr':[") ? null : Between(text, "'descr':'", '\'');
        bool fortranOrder = text.Contains("'fortran_order':True");
        if (!fortranOrder && !text.Contains("'fortran_order':False"))
        {
            throw Damaged();
        }

        string[] lengths = Between(text, "'shape':(", ')').Split(',', StringSplitOptions.RemoveEmptyEntries);
        return new NpyHeader(descriptor, fortranOrder, Array.ConvertAll(lengths, ParseLength), prefix + length);
    }

    public static void Write(Stream stream, string descriptor, IReadOnlyList<int> shape)
    {
        string tuple = string.Join(", ", shape) + (shape.Count == 1 ? "," : "");
        string text = $"{{'descr': '{descriptor}', 'fortran_order': False, 'shape': ({tuple}), }}";
        int length = ((10 + text.Length + Alignment) / Alignment * Alignment) - 10;
        stream.Write([.. Magic, 1, 0, (byte)length, (byte)(length >> 8)]);
        stream.Write(Encoding.ASCII.GetBytes(text.PadRight(length - 1) + "\n"));
    }

    // Python 2 wrote long integers as 256L.
    private static double ParseLength(string text) =>
        double.TryParse(text.TrimEnd('L'), NumberStyles.Integer, CultureInfo.InvariantCulture, out double length)
            ? length
            : throw Damaged();

    private static string Between(string text, string opening, char closing)
    {
        int start = text.IndexOf(opening, StringComparison.Ordinal);
        int end = start < 0 ? -1 : text.IndexOf(closing, start + opening.Length);
        return end < 0 ? throw Damaged() : text[(start + opening.Length)..end];
    }

    private static InvalidDataException Damaged() => new("its NumPy header is damaged; save it again with numpy.save");
}
