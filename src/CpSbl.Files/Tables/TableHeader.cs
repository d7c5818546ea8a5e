namespace CpSbl.Files;

/// <summary>Words around a matrix in a text file that could be the names of its columns, or of its rows.</summary>
/// <param name="Headings">One for each column of numbers, or each row, unless the words are a title.</param>
/// <param name="NamesRows">Whether they stand beside the rows.</param>
internal sealed record TableHeader(IReadOnlyList<Heading> Headings, bool NamesRows = false);
