namespace CpSbl;

/// <summary>Where H is wanted: at each time on each frequency, in that order.</summary>
/// <param name="FrequenciesHz">The carrier, when narrowband.</param>
/// <param name="TimesSeconds">Counted from the first symbol; a lone 0 for a channel that stands still.</param>
internal sealed record WantedGrid(IReadOnlyList<double> FrequenciesHz, IReadOnlyList<double> TimesSeconds)
{
    public int Count => FrequenciesHz.Count * TimesSeconds.Count;
}
