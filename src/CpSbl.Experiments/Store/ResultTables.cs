using System.Globalization;
using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>A sweep's CSV files. All but the timings are the same, byte for byte, however the sweep was run.</summary>
internal static class ResultTables
{
    public const string ResultsName = "results.csv";
    public const string FailuresName = "failures.csv";

    private const string DetailsName = "details.csv";
    private const string TimingsName = "timings.csv";
    private const string EfficiencyName = "spectral-efficiency.csv";
    private const string PositionsName = "positions.csv";
    private const string ComparisonsName = "comparisons.csv";

    private static readonly string[] Names =
        [ResultsName, DetailsName, TimingsName, FailuresName, EfficiencyName, PositionsName, ComparisonsName];

    /// <summary>Refuses, before any trial is run, a table that could not be replaced afterwards.</summary>
    public static void EnsureWritable(SweepFolder folder)
    {
        foreach (string name in Names)
        {
            AtomicFile.EnsureWritable(folder[name]);
        }
    }

    public static void Write(SweepResults results, SweepFolder folder)
    {
        ResultRow[] rows = results.Rows();
        Table(
            ResultsName, "nmse,nmse_low,nmse_high,trials", row => [$"{Cells(row.Summary.Nmse)},{row.Summary.Trials}"]);
        Table(
            DetailsName,
            "user_nmse,user_nmse_low,user_nmse_high,reported_over_true,failures,needs_truth",
            row =>
            [
                $"{Cells(row.Summary.UserNmse)},{Number(row.Summary.ReportedOverTrue)},{row.Summary.Failures.Count},"
                + Key.Show(row.Method.NeedsTruth),
            ]);
        Table(TimingsName, "median_seconds", row => [Number(row.Summary.MedianSeconds)]);
        Table(FailuresName, "trial,message", row => row.Summary.Failures.Select(f => $"{f.Trial},{Text(f.Message)}"));
        Table(
            EfficiencyName,
            "se_mr,se_mr_low,se_mr_high,se_mr_perfect,se_mmse,se_mmse_low,se_mmse_high,se_mmse_perfect",
            row =>
            [
                $"{Cells(row.Summary.Efficiency.Mr)},{Number(row.Summary.Perfect.Mr.Value)},"
                + $"{Cells(row.Summary.Efficiency.Mmse)},{Number(row.Summary.Perfect.Mmse.Value)}",
            ]);
        Table(
            PositionsName,
            "position_rms_m,position_rms_low_m,position_rms_high_m,position_median_m,located,sources",
            row =>
            [
                $"{Cells(row.Summary.Position.Rms)},{Number(row.Summary.Position.Median)},"
                + $"{row.Summary.Position.Located},{row.Summary.Position.Sources}",
            ]);
        Table(
            ComparisonsName,
            "against,difference_db,difference_low_db,difference_high_db,shared_trials",
            row =>
                from other in results.Manifest.Methods
                where other != row.Method
                let ratio = results.Compare(row, other)
                select $"{Text(other.Label)},{Cells(ratio.Interval.Decibels)},{ratio.Count}");

        void Table(string name, string headings, Func<ResultRow, IEnumerable<string>> linesOf)
        {
            IReadOnlyList<SweptKey> keys = results.Manifest.Keys;
            IEnumerable<string> lines =
                from row in rows
                let place = keys.Zip(row.Values, (key, value) => $"{(key.IsNumeric ? value : Text(value))},")
                from line in linesOf(row)
                select $"{string.Concat(place)}{Text(row.Method.Label)},{line}\n";
            AtomicFile.WriteAllText(
                folder[name],
                $"{string.Concat(keys.Select(key => $"{key.Name},"))}method,{headings}\n{string.Concat(lines)}");
        }
    }

    /// <summary>Seven digits; empty where there is no figure.</summary>
    public static string Number(double value) =>
        double.IsFinite(value) ? value.ToString("0.000000e+00", CultureInfo.InvariantCulture) : "";

    private static string Cells(Interval interval) =>
        $"{Number(interval.Value)},{Number(interval.Low)},{Number(interval.High)}";

    // A leading apostrophe keeps a spreadsheet from taking text for a formula.
    private static string Text(string text)
    {
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.Any(",;\"\t\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
