using System.Net;
using System.Text;

namespace CpSbl.Experiments;

/// <summary>One sweep's part of a page: its results, its figures of NMSE, and the others.</summary>
internal sealed record ReportSection(
    SweepResults Results,
    IReadOnlyList<(Figure Figure, string Svg)> Figures,
    IReadOnlyList<(Figure Figure, string Svg)> FurtherFigures);

/// <summary>A report as one page that needs no other file, no network and no script.</summary>
internal static class HtmlPage
{
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 74rem;
          margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
        h1, h2 { line-height: 1.2; } h2 { margin-top: 2.5rem; }
        img { max-width: 100%; height: auto; margin-right: 1rem; vertical-align: top; }
        .caveat { background: #fff4e0; border-left: 4px solid #c77700; padding: .5rem .8rem; }
        .note { color: #555; font-size: .9rem; }
        .wide { overflow-x: auto; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .9rem; margin: .6rem 0; }
        th, td { padding: .2rem .8rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #e2e2e2; }
        th { border-bottom: 2px solid #555; }
        summary { cursor: pointer; margin-top: .5rem; }
        pre { background: #f5f5f5; padding: .8rem; overflow-x: auto; }
        """;

    public static string Write(string title, IReadOnlyList<ReportSection> sections) => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy"
          content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        {Element("title", title)}
        <style>
        {Style}
        </style>
        </head>
        <body>
        {Element("h1", title)}
        <p class="note">NMSE is the sum of the squared errors over the sum of the channel powers. Bars and ± give its
        95% interval, and ×/÷ a wide one as a factor. All methods see the same channels and noise. A * marks a
        reference that needs the truth. SE is the uplink's spectral efficiency, summed over users, with combiners
        built from the estimate. A position's error is over the sources that the method located.</p>
        {string.Concat(sections.Select(section => Section(section, isHeaded: sections.Count > 1)))}</body>
        </html>

        """;

    private static string Section(ReportSection section, bool isHeaded)
    {
        SweepResults results = section.Results;
        Manifest manifest = results.Manifest;
        string[] keys = [.. manifest.Keys.Select(key => key.Name)];
        ResultRow[] rows = results.Rows();
        string overview = Table(
            [.. keys, "trials", .. manifest.Methods.Select(method => method.MarkedLabel)],
            results.Points.Select((point, i) => (string[])
            [
                .. manifest.ValuesAt(i),
                point.IsComplete ? $"{point.Finished}" : $"{point.Finished} of {point.Wanted}",
                .. results.RowsAt(i).Select(row => row.Summary.Brief.Replace("+-", "±").Replace("x/", "×/÷")),
            ]));
        string details = Table(
            [
                .. keys, "method", "NMSE (dB)", "per user (dB)", "reported / true error", "SE, MR", "SE, MMSE",
                "position, RMS (m)", "located", "median time (ms)", "failures",
            ],
            rows.Select(row => (string[])
            [
                .. row.Values,
                row.Method.MarkedLabel,
                Fixed(10 * Math.Log10(row.Summary.Nmse.Value)),
                Fixed(10 * Math.Log10(row.Summary.UserNmse.Value)),
                Fixed(row.Summary.ReportedOverTrue),
                Fixed(row.Summary.Efficiency.Mr.Value),
                Fixed(row.Summary.Efficiency.Mmse.Value),
                row.Summary.Position.Located > 0 ? $"{row.Summary.Position.Rms.Value:G3}" : "-",
                row.Summary.Position is { Sources: > 0 } position ? $"{position.Located} of {position.Sources}" : "-",
                Fixed(1000 * row.Summary.MedianSeconds),
                $"{row.Summary.Failures.Count}",
            ]));
        return $"""
            {(isHeaded ? Element("h2", manifest.Title) : "")}
            {string.Concat(results.Caveats().Select(caveat => $"<p class=\"caveat\">{Encode(caveat)}</p>\n"))}
            {string.Concat(section.Figures.Select(drawn => Image(drawn.Figure, drawn.Svg)))}
            {overview}
            {string.Concat(manifest.Published?.Select(Published) ?? [])}
            {string.Concat(section.FurtherFigures.Select(drawn => Image(drawn.Figure, drawn.Svg)))}
            {string.Concat(manifest.Methods.Select(method => Comparison(results, rows, method)))}
            <details><summary>Decibels, each user weighted equally, error variances, SE, positions and times</summary>
            {details}
            </details>
            <details><summary>The experiment, run by cpsbl {Encode(manifest.Program)}</summary>
            {Element("pre", manifest.Source)}
            </details>

            """;
    }

    private static string Published(PublishedCurve curve) => "<p class=\"note\">" + Encode(
        $"{curve.Label}: {string.Join(", ", curve.NmseDb)} dB at {curve.Key} = {string.Join(", ", curve.Values)}. "
        + $"Not run here; from {curve.Source}") + "</p>\n";

    private static string Comparison(SweepResults results, ResultRow[] rows, Curve method)
    {
        Curve[] others = [.. results.Manifest.Methods.Where(other => other != method)];
        return others is [] ? "" : $"""
            <details><summary>{Encode(method.Label)} minus each other method: NMSE in dB on their shared trials, with
            its 95% interval</summary>
            {Table(
                [.. results.Manifest.Keys.Select(key => key.Name), .. others.Select(other => other.MarkedLabel)],
                from row in rows
                where row.Method == method
                select (string[])[.. row.Values, .. others.Select(other => Difference(results.Compare(row, other)))])}
            </details>

            """;

        static string Difference(RatioOfSums ratio)
        {
            (double value, _, double high) = ratio.Interval.Decibels;
            return ratio.Count > 1 ? $"{Fixed(value)} ± {Fixed(high - value)}" : Fixed(value);
        }
    }

    private static string Image(Figure figure, string svg) =>
        $"<img alt=\"{Encode($"{figure.Quantity} against {figure.Axis.Caption} {figure.Subtitle}".Trim())}\" "
        + $"src=\"data:image/svg+xml;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(svg))}\">\n";

    private static string Table(string[] headings, IEnumerable<string[]> rows) =>
        $"<div class=\"wide\"><table>\n{Row("th", headings)}"
        + $"{string.Concat(rows.Select(row => Row("td", row)))}</table></div>";

    private static string Row(string tag, string[] cells) =>
        $"<tr>{string.Concat(cells.Select(cell => Element(tag, cell)))}</tr>\n";

    private static string Fixed(double value) => double.IsFinite(value) ? $"{value:F2}" : "-";

    private static string Element(string tag, string text) => $"<{tag}>{Encode(text)}</{tag}>";

    private static string Encode(string text) => WebUtility.HtmlEncode(text);
}
