using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>Writes the figures and the page of a sweep's folder, or of a folder of such folders.</summary>
/// <param name="along">The swept key along the figures' axis; null to choose one.</param>
/// <param name="perUser">Draws the NMSE that weighs every user equally.</param>
internal sealed class Report(string? along = null, bool perUser = false)
{
    private const string PageName = "report.html";

    private readonly List<string> written = [];
    private readonly List<string> caveats = [];

    public IReadOnlyList<string> Written => written;

    public IReadOnlyList<string> Caveats => caveats;

    public void Write(string path)
    {
        string[] inner = SweepFolder.IsAt(path) || !Directory.Exists(path)
            ? []
            : [.. Directory.GetDirectories(path).Where(SweepFolder.IsAt).Order(StringComparer.Ordinal)];
        if (inner.Length == 0)
        {
            WriteSweep(path, "");
            return;
        }

        ReportSection[] sections = [.. inner.Select(folder => WriteSweep(folder, $"{folder}: "))];
        Save(Path.Combine(path, PageName), HtmlPage.Write(new DirectoryInfo(path).Name, sections));
    }

    private ReportSection WriteSweep(string path, string caveatPrefix)
    {
        SweepFolder folder = SweepFolder.Open(path);
        SweepResults results = folder.WriteTables();
        var figures = new SweepFigures(results, along);
        var section = new ReportSection(results, Drawn(figures.Nmse(perUser)), Drawn(figures.Others()));
        foreach ((Figure figure, string svg) in section.Figures.Concat(section.FurtherFigures))
        {
            Save(folder[$"{figure.Name}.svg"], svg);
            Save(folder[$"{figure.Name}.tex"], TexFigure.Draw(figure));
        }

        Save(folder[PageName], HtmlPage.Write(results.Manifest.Title, [section]));
        caveats.AddRange(results.Caveats().Select(caveat => caveatPrefix + caveat));
        return section;
    }

    private static (Figure, string)[] Drawn(IEnumerable<Figure> figures) =>
        [.. figures.Select(figure => (figure, SvgFigure.Draw(figure)))];

    private void Save(string path, string text)
    {
        AtomicFile.WriteAllText(path, text);
        written.Add(path);
    }
}
