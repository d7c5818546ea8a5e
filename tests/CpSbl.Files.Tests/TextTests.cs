using System.Text;

namespace CpSbl.Files.Tests;

public sealed class TextTests
{
    private const string Clean = "1-0.5i,2-1i,3-1.5i\n4-2i,5-2.5i,6-3i\n";

    public static TheoryData<string> Tables =>
    [
        Clean,
        Clean.TrimEnd(),
        Clean.Replace("\n", "\r\n"),
        Clean.Replace('\n', '\r'),
        Clean.Replace(',', '\t'),
        Clean.Replace(",", ",\t"),
        Clean.Replace(",", "   "),
        Clean.Replace("-", " - ").Replace(",", "  "),
        Clean.Replace("-", "+-"),
        Clean.Replace('-', '\u2212'),
        Clean.Replace(',', ';').Replace('.', ','),
        Clean.Replace(',', '\t').Replace('.', ','),
        Clean.Replace("\n", ",\n\n,,,\n"),
        Clean.Replace("\n", ";\n"),
        "sep=|\n" + Clean.Replace(',', '|'),
        "# from NumPy\n% from MATLAB\n" + Clean,
        "Received pilots, run 3\n\nslot 1,slot 2,slot 3\n" + Clean,
        "2024-05-01 lab; room 2\n" + Clean,
        "I,Q,R,status\n" + Clean.Replace("\n", ",checked\n"),
        "Run 3,,\n" + Clean,
        "\"1-0,5i\",\"2-1i\",\"3-1,5i\"\n\"4-2i\",\"5-2,5i\",\"6-3i\"",
        " (1-0.5j), (2-1j), (3-1.5j)\n (4-2j), (5-2.5j), (6-3j)",
        ",0,1,2\n0,(1-0.5j),(2-1j),(3-1.5j)\n1,(4-2j),(5-2.5j),(6-3j)",
        "0,1,2\n(1-0.5j),(2-1j),(3-1.5j)\n(4-2j),(5-2.5j),(6-3j)",
        "antenna,a,b,c\nleft,1-0.5i,2-i,3-1.5i\nright,4-2i,5-2.5i,6-3i",
        ",1-0.5i,2-i,3-1.5i\n,4-2i,5-2.5i,6-3i",
        "(1,-0.5) (2,-1) (3,-1.5)\n(4,-2) (5,-2.5) (6,-3)",
    ];

    [Theory]
    [MemberData(nameof(Tables))]
    public void A_table_as_people_have_it_gives_the_clean_matrix(string text) =>
        AssertIsY(Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16LE", true)]
    [InlineData("utf-16LE", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public void Any_Unicode_encoding_gives_the_same_text(string name, bool hasMark)
    {
        const string Text = "Mesuré à 20 °C\n" + Clean;
        Encoding encoding = Encoding.GetEncoding(name);
        byte[] bytes = [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text.Replace("\n", "\r\n"))];
        using var files = new TestFiles();
        File.WriteAllBytes(files.PathOf("a.txt"), bytes);

        Assert.Equal(Text, TextDecoding.ReadFile(files.PathOf("a.txt")));
        AssertIsY(bytes);
    }

    [Fact]
    public void A_legacy_code_page_is_refused_only_where_letters_matter()
    {
        byte[] bytes = Encoding.Latin1.GetBytes("Pilots\nà 20 °C\n" + Clean);
        using var files = new TestFiles();
        File.WriteAllBytes(files.PathOf("a.txt"), bytes);

        Assert.Contains(
            "a.txt: line 2 is not UTF-8",
            Assert.Throws<InvalidInputException>(() => TextDecoding.ReadFile(files.PathOf("a.txt"))).Message);
        AssertIsY(bytes);
    }

    [Theory]
    [InlineData("1+2i", 1, 2)]
    [InlineData("(1+2J)", 1, 2)]
    [InlineData("1+-2i", 1, -2)]
    [InlineData("1 - 2i", 1, -2)]
    [InlineData("1e-3-2E-4i", 1e-3, -2e-4)]
    [InlineData("-2e+3j", 0, -2e3)]
    [InlineData("-i", 0, -1)]
    [InlineData("i", 0, 1)]
    [InlineData("+.5+2*i", 0.5, 2)]
    [InlineData("1.0 + 2.0im", 1, 2)]
    [InlineData("-Inf+Infi", double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData("(nan+nanj)", double.NaN, double.NaN)]
    [InlineData("inf", double.PositiveInfinity, 0)]
    public void Every_spelling_of_a_number_is_read(string text, double real, double imaginary) => Assert.Equal(
        [new Complex(real, imaginary)],
        ArrayFiles.Read("z.csv", Encoding.UTF8.GetBytes(text)).Arrays[0].Array.ToComplex());

    [Theory]
    [InlineData("1,2,3\n4,5", "line 2 has 2 cells and line 1 has 3")]
    [InlineData("1,2\n3,4,5", "line 2 has 3 cells and line 1 has 2")]
    [InlineData("1,,3\n4,5,6", "line 1, column 2 is empty")]
    [InlineData("1,2x\n3,4", "line 1, column 2: '2x' is not a number")]
    [InlineData("1+2k\n3+4i", "'1+2k' is not a number")]
    [InlineData("(3.5),1", "'(3.5)' is not a number")]
    [InlineData("1+2\n3", "'1+2' is not a number")]
    [InlineData("#N/A,2\n3,4", "'#N/A' is not a number")]
    [InlineData("1,2\n3,4\nTotal", "line 3")]
    [InlineData("1,234\t5\n6\t7", "decimals or thousands")]
    [InlineData("1.5;2,5", "decimals or thousands")]
    [InlineData("1.234,5;2", "is not a number")]
    [InlineData("0,05\n1,25", "two cells could be one number")]
    [InlineData("1 -2i\n3 +4i", "two cells could be one number")]
    [InlineData("0,1\n0.5,1.5", "numbers of the columns")]
    [InlineData("a,b\nc,d", "no table of numbers")]
    public void A_doubtful_table_is_refused_with_the_cause(string text, string cause) =>
        Assert.Contains(cause, TestFiles.Refusal("Y.csv", Encoding.UTF8.GetBytes(text)));

    private static void AssertIsY(byte[] contents)
    {
        NumericArray matrix = ArrayFiles.Read("Y.csv", contents).Require("Y").Array;
        Assert.Equal([2, 3], matrix.Shape);
        Assert.Equal(TestFiles.Y, matrix.ToComplex());
    }
}
