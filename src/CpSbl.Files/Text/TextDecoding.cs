using System.Text;
using System.Text.Unicode;

namespace CpSbl.Files;

/// <summary>Turns a text file, as any editor or spreadsheet saves it, into a string whose lines end in \n.</summary>
internal static class TextDecoding
{
    private const int SniffedBytes = 512;

    /// <summary>Reads UTF-8, UTF-16 or UTF-32. A legacy code page is refused, since its letters are a guess.</summary>
    public static string ReadFile(string path) => DataFileBuilder.Blame(path, () =>
    {
        byte[] bytes = ReadBytes(ByteStore.Open(path));
        string text = Decode(bytes, out bool isLegacy);
        if (isLegacy)
        {
            Utf8.ToUtf16(bytes, new char[bytes.Length], out int valid, out _, replaceInvalidSequences: false);
            throw new InvalidDataException(
                $"line {Decode(bytes.AsSpan(0, valid), out _).AsSpan().Count('\n') + 1} is not UTF-8 " +
                $"(byte 0x{bytes[valid]:X2}), so the file is in a legacy code page or is not text; save it as UTF-8");
        }

        return text;
    });

    /// <summary>Decodes a file of numbers, in which a legacy code page can touch only labels and comments.</summary>
    public static string DecodeLeniently(ByteStore file) => Decode(ReadBytes(file), out _);

    /// <summary>The start of a file as text, or null if it is binary.</summary>
    public static string? Sniff(ByteStore file)
    {
        string head = Decode(file.Head(SniffedBytes), out _);
        return head.Any(c => c is < '\t' or (> '\r' and < ' ')) ? null : head;
    }

    private static byte[] ReadBytes(ByteStore file) => file.Length <= FileLimits.TextFileBytes
        ? file.Read(0, file.Length)
        : throw new InvalidDataException(
            $"it is {FileLimits.Describe(file.Length)}, over the limit of " +
            $"{FileLimits.Describe(FileLimits.TextFileBytes)} for text; save arrays as .mat or .npz");

    private static string Decode(ReadOnlySpan<byte> bytes, out bool isLegacy)
    {
        Encoding? wide = WideEncodingOf(bytes);
        isLegacy = wide is null && !Utf8.IsValid(bytes);
        string text = (wide ?? Encoding.UTF8).GetString(bytes);

        // Joined files have a byte-order mark in the middle, and DOS tools end a file with Ctrl-Z.
        return text.Replace("\uFEFF", "").Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n')
            .TrimEnd('\u001A');
    }

    private static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when HasAsciiPairs(bytes, low: 0) => Encoding.Unicode,
        _ when HasAsciiPairs(bytes, low: 1) => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>UTF-16 without a mark shows in its ASCII characters, of which every other byte is zero.</summary>
    private static bool HasAsciiPairs(ReadOnlySpan<byte> bytes, int low)
    {
        int pairs = Math.Min(bytes.Length, SniffedBytes) / 2, ascii = 0;
        for (int i = 0; i < pairs; i++)
        {
            ascii += bytes[(2 * i) + low] != 0 && bytes[(2 * i) + 1 - low] == 0 ? 1 : 0;
        }

        return 2 * ascii > pairs;
    }
}
