using OxyPlot;

namespace CpSbl.Experiments;

/// <summary>
/// Measures SVG text without any font file. The plotting library's own tables take a list of fonts for Times, and
/// give most letters beyond ASCII no width, which makes labels collide.
/// </summary>
internal sealed class TextMeasurer() : PdfRenderContext(1, 1, OxyColors.White)
{
    // The tables give points, where SVG counts pixels, and a viewer without Arial may choose a wider font.
    private const double Allowance = 1.05 * 96 / 72;

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        string plain = string.Concat(text.Select(c => c < 127 ? c : c < '\u2E80' ? 'n' : 'W'));
        OxySize size = base.MeasureText(plain, "Arial", fontSize, fontWeight);
        return new(Allowance * size.Width, size.Height);
    }
}
