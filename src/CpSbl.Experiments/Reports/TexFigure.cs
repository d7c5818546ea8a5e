using System.Text;

namespace CpSbl.Experiments;

/// <summary>Writes a figure for pgfplots, with its data inside. The file compiles alone, and can be \input.</summary>
internal static class TexFigure
{
    private static readonly Dictionary<int, string> GreekLetters = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ".Zip(
        ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi "
        + "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega").Split(' '),
        (letter, name) => ((int)letter, $"$\\{name}$")).ToDictionary();

    public static string Draw(Figure figure)
    {
        Trace[] drawn = [.. figure.Traces.Where(trace => trace.Points.Any(point => point.Y.Value > 0))];
        var scale = VerticalScale.Of(figure);
        string ticks = figure.Axis.IsNumeric
            ? $"xmode={(figure.IsLogarithmic ? "log" : "normal")}, enlarge x limits=0.04"
            : $"xmin=-0.5, xmax={figure.Places.Length - 0.5}, xtick={List(figure.Places)}, "
                + (figure.HasCrowdedWords ? "xticklabel style={rotate=30, anchor=north east}, " : "")
                + $"xticklabels={List(figure.Places.Select((_, i) => Braced(figure.TickLabel(i))))}";
        return $$"""
            % Compile this file alone, or \input it into a document that loads pgfplots. Bars are 95% intervals.
            \expandafter\ifx\csname @nodocument\endcsname\relax\def\cpsblend{}\else
              \documentclass{article}\usepackage{pgfplots}\pgfplotsset{compat=1.16}\pagestyle{empty}
              \def\cpsblend{\end{document} }\begin{document}
            \fi
            \begin{tikzpicture}
            {{string.Join('\n', drawn.Select(trace => trace.Style.Colour).Distinct().Select(DefineColour))}}
            \begin{axis}[
              width=0.95\linewidth, height=0.7\linewidth, font=\small, grid=both, minor grid style={black!6},
              {{ticks}},
              ymode={{(figure.IsLinear ? "normal" : "log")}}, unbounded coords=jump,
              ymin={{Short(scale.Bottom)}}, ymax={{Short(scale.Top)}},
              ytick={{List(scale.Labelled.Select(tick => Short(tick.Value)))}},
              yticklabels={{List(scale.Labelled.Select(tick => tick.Tex))}},
              minor ytick={{List(scale.Minor.Select(Short))}},
              title={{Braced(figure.Subtitle)}},
              xlabel={{Braced(figure.Axis.Caption)}}, ylabel={{Braced(figure.Quantity)}},
              legend columns=2, legend cell align=left,
              legend style={at={(xticklabel cs:0.5)}, anchor=north, yshift=-2em, draw=none, font=\footnotesize},
              error bars/y dir=both, error bars/y explicit, error bars/error bar style={solid, thin},
            ]
            {{string.Concat(drawn.Select(trace => Plot(trace, figure)))}}\end{axis}
            \end{tikzpicture}%
            \cpsblend

            """;
    }

    /// <summary>Any text, as TeX that prints it.</summary>
    public static string Escape(string text) => string.Concat(text.EnumerateRunes().Select(rune => rune.Value switch
    {
        '#' or '$' or '%' or '&' or '{' or '}' => $"\\{rune}",
        '_' or '\\' or '^' or '~' or '"' => $"\\texttt{{\\char{rune.Value}}}",
        '<' or '>' or '|' => $"${rune}$",
        '-' or '`' or '\'' => $"{rune}{{}}",
        < ' ' => " ",
        < 127 => $"{rune}",
        _ => GreekLetters.GetValueOrDefault(rune.Value) ?? IfTheEngineHasIt(rune),
    }));

    // pdfTeX stops at a character that its encoding has not declared.
    private static string IfTheEngineHasIt(Rune rune) =>
        $"\\ifdefined\\Umathchar {rune}\\else\\ifcsname u8:\\detokenize{{{rune}}}\\endcsname {rune}\\else?\\fi\\fi{{}}";

    private static string Braced(string text) => $"{{{Escape(text)}}}";

    private static string List<T>(IEnumerable<T> items) => $"{{{string.Join(',', items)}}}";

    private static string Short(double value) => $"{value:0.######e0}";

    private static string DefineColour(string colour) => $"\\definecolor{{cpsbl{colour}}}{{HTML}}{{{colour}}}";

    private static string Plot(Trace trace, Figure figure)
    {
        string line = !figure.Axis.IsNumeric ? "only marks"
            : trace.Style.Dashes is not { } dashes ? "solid"
            : $"dash pattern={string.Join(' ', dashes.Chunk(2).Select(pair => $"on {pair[0]}pt off {pair[1]}pt"))}";
        IEnumerable<string> rows = trace.Points.Select(point => point.Y is var (nmse, low, high) && nmse > 0
            ? $"{point.X} {Cell(nmse)} {Cell(nmse - low)} {Cell(high - nmse)}"
            : $"{point.X} nan 0 0");
        return $$"""
            \addplot[cpsbl{{trace.Style.Colour}}, thick, {{line}}, mark={{trace.Style.TexMarker}}, mark options={solid}]
              table[y error minus=below, y error plus=above, row sep=\\] {
                x y below above \\
            {{string.Concat(rows.Select(row => $"    {row} \\\\\n"))}}  };
            \addlegendentry{{Braced(trace.Label)}}

            """;

        static string Cell(double value) => double.IsFinite(value) ? ResultTables.Number(value) : "0";
    }
}
