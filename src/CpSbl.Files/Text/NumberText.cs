using System.Globalization;

namespace CpSbl.Files;

/// <summary>Numbers as MATLAB, NumPy, Julia, spreadsheets and people write them.</summary>
internal static class NumberText
{
    private static readonly string[] ImaginaryUnits = ["*im", "*i", "*j", "im", "i", "j"];

    public static bool TryParseReal(ReadOnlySpan<char> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        ReadOnlySpan<char> word = text is ['+' or '-', ..] ? text[1..] : text;
        bool isInfinite = word.Equals("inf", StringComparison.OrdinalIgnoreCase);
        value = !isInfinite ? double.NaN : text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        return isInfinite || word is "NA";
    }

    /// <summary>Reads 1, 2i, 1+2j, (1+2j), 1+-2i, 1 - 2i, 1e-3-2E-4i, 1+i, 1+2*i, 1 + 2im and the pair (1,2).</summary>
    /// <param name="text">One number, with a decimal point.</param>
    /// <param name="value">Its value.</param>
    /// <param name="isComplex">Whether it was written with an imaginary part, even a zero one.</param>
    public static bool TryParse(ReadOnlySpan<char> text, out Complex value, out bool isComplex)
    {
        double real = 0, imaginary = 0;
        bool isBracketed = text is ['(', .., ')'];
        text = (isBracketed ? text[1..^1] : text).Trim();
        int comma = isBracketed ? text.IndexOf(',') : -1, unit = UnitLength(text);
        isComplex = comma >= 0 || unit > 0;

        // Brackets around a real number may be a spreadsheet's way to show that it is negative.
        bool isNumber = comma >= 0
            ? TryParseReal(text[..comma], out real) && TryParseReal(text[(comma + 1)..], out imaginary)
            : unit > 0 ? TryParseSum(text[..^unit].TrimEnd(), out real, out imaginary)
            : !isBracketed && TryParseReal(text, out real);
        value = new Complex(real, imaginary);
        return isNumber;
    }

    /// <summary>The shortest text that reads back as the same double, in NumPy, MATLAB and Octave.</summary>
    public static string Format(double value) =>
        double.IsInfinity(value) ? (value > 0 ? "Inf" : "-Inf") : value.ToString("R", CultureInfo.InvariantCulture);

    public static string Format(Complex value)
    {
        string imaginary = Format(value.Imaginary);
        return $"{Format(value.Real)}{(imaginary[0] == '-' ? "" : "+")}{imaginary}j";
    }

    private static int UnitLength(ReadOnlySpan<char> text)
    {
        foreach (string unit in ImaginaryUnits)
        {
            // On its own, I heads a column of in-phase samples.
            if (text.EndsWith(unit, StringComparison.OrdinalIgnoreCase)
                && (text.Length > unit.Length || text is "i" or "j"))
            {
                return unit.Length;
            }
        }

        return 0;
    }

    /// <summary>Reads "a+b" or "b", where the imaginary part b may be just a sign, or have two.</summary>
    private static bool TryParseSum(ReadOnlySpan<char> text, out double real, out double imaginary)
    {
        int split = 1;
        while (split < text.Length && (text[split] is not ('+' or '-') || text[split - 1] is 'e' or 'E'))
        {
            split++;
        }

        split = split < text.Length ? split : 0;
        ReadOnlySpan<char> first = text[..split].TrimEnd(), second = text[split..];
        int sign = 1;
        for (int signs = 0; signs < 2 && second is ['+' or '-', ..]; signs++)
        {
            sign *= second[0] == '-' ? -1 : 1;
            second = second[1..].TrimStart();
        }

        (real, imaginary) = (0, 1);
        bool isNumber = (first.IsEmpty || TryParseReal(first, out real))
            && (second.IsEmpty || (second[0] is not ('+' or '-') && TryParseReal(second, out imaginary)));
        imaginary *= sign;
        return isNumber;
    }
}
