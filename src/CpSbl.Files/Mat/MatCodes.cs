using System.Text;

namespace CpSbl.Files;

/// <summary>The type of a MAT file's data element.</summary>
internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>The class of a MATLAB array.</summary>
internal enum MatClass
{
    Cell = 1,
    Struct = 2,
    Char = 4,
    Sparse = 5,
    Double = 6,
    Single = 7,
    Int8 = 8,
    UInt8 = 9,
    Int16 = 10,
    UInt16 = 11,
    Int32 = 12,
    UInt32 = 13,
    Int64 = 14,
    UInt64 = 15,
    Function = 16,
    Opaque = 17,
}

/// <summary>MATLAB's numeric types, and what the readers of its formats say of its other ones.</summary>
internal static class MatCodes
{
    public const int HeaderBytes = 128;
    public const uint ComplexFlag = 0x800;
    public const uint LogicalFlag = 0x200;

    public const string Cell = "a cell array; join its matrices with cat(3, c{:})";
    public const string StructArray = "an array of structs; join a field with cat(3, s.field)";
    public const string EmptyStruct = "a struct with no fields";
    public const string TextArray = "an array of text";
    public const string Function = "a function handle";
    public const string Object = "an object; save its numbers as a plain array";

    public static readonly MatNumber[] Numbers =
    [
        new("double", MatClass.Double, MatType.Double, ElementType.Float64),
        new("single", MatClass.Single, MatType.Single, ElementType.Float32),
        new("int8", MatClass.Int8, MatType.Int8, ElementType.Signed(1)),
        new("uint8", MatClass.UInt8, MatType.UInt8, ElementType.Unsigned(1)),
        new("int16", MatClass.Int16, MatType.Int16, ElementType.Signed(2)),
        new("uint16", MatClass.UInt16, MatType.UInt16, ElementType.Unsigned(2)),
        new("int32", MatClass.Int32, MatType.Int32, ElementType.Signed(4)),
        new("uint32", MatClass.UInt32, MatType.UInt32, ElementType.Unsigned(4)),
        new("int64", MatClass.Int64, MatType.Int64, ElementType.Signed(8)),
        new("uint64", MatClass.UInt64, MatType.UInt64, ElementType.Unsigned(8)),
        new("logical", MatClass.UInt8, MatType.UInt8, ElementType.Boolean),
    ];

    /// <summary>The type of the numeric class that MATLAB calls <paramref name="className"/>, if it is one.</summary>
    public static ElementType? TypeOf(string className) => Array.Find(Numbers, n => n.ClassName == className)?.Element;

    /// <summary>Whether a character array of this shape is one short line.</summary>
    public static bool IsLine(IReadOnlyList<double> shape) => shape is [0 or 1, >= 0 and <= FileLimits.TextLength];

    /// <summary>The text of a row of character codes: UTF-8 if they are bytes, and otherwise UTF-16.</summary>
    public static string ToText(NumericArray codes) => codes.Type.Size == 1
        ? Encoding.UTF8.GetString([.. codes.ToReal().Select(code => (byte)(int)code)])
        : string.Concat(codes.ToReal().Select(code => (char)code));

    public static InvalidDataException Damaged(string part) => new($"{part} is damaged; copy or save the file again");
}

/// <summary>One numeric type, as MATLAB names it, as a MAT file codes it, and as we do.</summary>
internal sealed record MatNumber(string ClassName, MatClass Class, MatType Stored, ElementType Element);
