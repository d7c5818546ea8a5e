using System.Runtime.InteropServices;

namespace CpSbl.Files;

/// <summary>
/// One matrix as delimited text. The separator and the decimal mark are found from the content; what could be read
/// in two ways is refused with the line and the mend.
/// </summary>
internal sealed class CsvReader(char separator)
{
    private readonly List<Complex> values = [];
    private bool isComplex;
    private string? firstPoint;
    private string? firstComma;
    private bool commaIsDecimal = separator == ';';

    public static DataFile Read(DataFileBuilder file)
    {
        string text = TextDecoding.DecodeLeniently(file.Bytes);
        List<CsvLine> lines = [.. CsvLine.AllOf(text)];
        char separator = CsvLine.SeparatorOf(lines);
        CsvFrame frame = CsvFrame.Find(lines, separator);
        NumericArray matrix = new CsvReader(separator).ReadMatrix(frame);
        file.Add(new NamedArray(file.Stem, matrix) { Headers = frame.Headers(text, separator) });
        return file.Build("CSV", batchAxesTrail: false) with { HoldsOneUnnamedArray = true };
    }

    private NumericArray ReadMatrix(CsvFrame frame)
    {
        int width = frame.Rows[0].Cells(separator).Count;
        foreach (CsvLine row in frame.Rows)
        {
            List<string> cells = row.Cells(separator);
            for (int column = frame.FirstColumn; column < cells.Count - frame.LabelsAfter; column++)
            {
                values.Add(ReadCell(cells[column], new Place(row.Number, column + 1)));
            }

            CheckSeparators(row, cells);
            if (cells.Count != width)
            {
                throw new InvalidDataException(
                    $"line {row.Number} has {cells.Count} cells and line {frame.Rows[0].Number} has {width}; " +
                    "a matrix needs the same number in every row");
            }
        }

        if (firstComma is not null && (firstPoint is not null || !commaIsDecimal))
        {
            throw new InvalidDataException(
                (firstPoint is null ? "" : $"{firstPoint} has a decimal point, so ") +
                $"the comma in {firstComma} could mark decimals or thousands; write 1234.5, with no commas");
        }

        int[] shape = [frame.Rows.Count, width - frame.FirstColumn - frame.LabelsAfter];
        return isComplex
            ? NumericArray.FromComplex(CollectionsMarshal.AsSpan(values), shape)
            : NumericArray.FromReal([.. values.Select(value => value.Real)], shape);
    }

    private Complex ReadCell(string cell, Place place)
    {
        string withPoints = CsvCell.WithPoints(cell);
        if (!NumberText.TryParse(withPoints, out Complex value, out bool hasImaginaryPart))
        {
            throw new InvalidDataException(cell.Length == 0
                ? $"{place} is empty; write 0 if that is what it means"
                : $"{place}: {CsvCell.Quote(cell)} is not a number; write numbers as 1234.5 or 1.5-2i");
        }

        if (cell.Contains('.'))
        {
            firstPoint ??= $"{CsvCell.Quote(cell)} ({place})";
        }
        else if (cell != withPoints)
        {
            firstComma ??= $"{CsvCell.Quote(cell)} ({place})";
            commaIsDecimal |= !CsvCell.LooksGrouped(cell);
        }

        isComplex |= hasImaginaryPart;
        return value;
    }

    /// <summary>Refuses a separator that may lie inside a number, as in "1 -2i" or "0,05".</summary>
    private void CheckSeparators(CsvLine row, List<string> cells)
    {
        bool isDoubtful = separator switch
        {
            CsvLine.Spaces => cells.Zip(cells.Skip(1)).Any(pair => pair.Second is ['+' or '-', .., 'i' or 'j']
                && NumberText.TryParseReal(pair.First, out _)
                && NumberText.TryParseReal(pair.Second.AsSpan(..^1), out _)),
            ',' => cells is [string whole, ['0', _, ..] part] && CsvCell.IsInteger(whole) && CsvCell.IsInteger(part),
            _ => false,
        };
        if (isDoubtful)
        {
            throw new InvalidDataException(
                $"line {row.Number}: in {CsvCell.Quote(row.Text)} two cells could be one number; " +
                "write decimal points, and commas between the cells");
        }
    }

    private readonly record struct Place(int Line, int Column)
    {
        public override string ToString() => $"line {Line}, column {Column}";
    }
}
