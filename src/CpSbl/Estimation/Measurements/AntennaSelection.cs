namespace CpSbl.Estimation.Measurements;

/// <summary>A W whose output i is antenna Antennas[i] times Gains[i], as uneven noise and dead antennas give.</summary>
internal sealed record AntennaSelection(int[] Antennas, double[] Gains)
{
    /// <summary>Null for a W that mixes antennas, turns their phase or changes their order.</summary>
    public static AntennaSelection? Of(FrontEnd w)
    {
        if (w.IsDiagonal)
        {
            return new([.. Enumerable.Range(0, w.Antennas)], w.Gains ?? [.. Enumerable.Repeat(1.0, w.Antennas)]);
        }

        List<int> antennas = [];
        List<double> gains = [];
        for (int m = 0; m < w.Antennas; m++)
        {
            Span<Complex> column = w.Matrix!.Column(m);
            int output = column.IndexOfAnyExcept(Complex.Zero);
            if (output < 0)
            {
                continue;
            }

            if (output != antennas.Count || column.LastIndexOfAnyExcept(Complex.Zero) != output
                || column[output].Imaginary != 0)
            {
                return null;
            }

            antennas.Add(m);
            gains.Add(column[output].Real);
        }

        return antennas.Count == w.Outputs ? new([.. antennas], [.. gains]) : null;
    }
}
