namespace CpSbl.Estimation.Preparation;

/// <summary>Finds what an observation did not measure: NaN, and whole antennas or subcarriers of zeros.</summary>
internal sealed class Gaps
{
    private readonly PilotObservation observation;
    private readonly bool[] antennaIsHeard;
    private readonly bool[] subcarrierIsHeard;

    /// <param name="observation">A valid observation.</param>
    /// <param name="rowsAreAntennas">False for a plain linear model, in which a row may well be zero.</param>
    public Gaps(PilotObservation observation, bool rowsAreAntennas)
    {
        this.observation = observation;
        var symbolsOf = Memo.Of<ComplexMatrix, int[]>(PilotSymbolsOf);
        PilotSymbols = [.. observation.PilotsBySubcarrier.Select(symbolsOf)];
        antennaIsHeard = new bool[observation.Received[0].Rows];
        subcarrierIsHeard = new bool[PilotSymbols.Length];
        bool[] antennaHasZero = new bool[antennaIsHeard.Length], subcarrierHasZero = new bool[PilotSymbols.Length];
        long missing = 0;
        for (int s = 0; s < PilotSymbols.Length; s++)
        {
            foreach (int n in PilotSymbols[s])
            {
                Span<Complex> column = observation.Received[s].Column(n);
                for (int i = 0; i < column.Length; i++)
                {
                    if (!Complex.IsFinite(column[i]))
                    {
                        missing++;
                    }
                    else if (column[i] == Complex.Zero)
                    {
                        antennaHasZero[i] = subcarrierHasZero[s] = true;
                    }
                    else
                    {
                        antennaIsHeard[i] = subcarrierIsHeard[s] = true;
                    }
                }
            }
        }

        // Zeros are measurements too where there is nothing else, or where there is no noise to rule them out.
        bool zerosCount = !subcarrierIsHeard.Contains(true) || observation.NoiseVariance == 0;
        LeftOut = new()
        {
            MissingEntries = missing,
            ZeroAntennas = Unheard(antennaIsHeard, antennaHasZero, zerosCount || !rowsAreAntennas),
            ZeroSubcarriers = Unheard(subcarrierIsHeard, subcarrierHasZero, zerosCount),
        };
    }

    public Omissions LeftOut { get; }

    /// <summary>For each subcarrier, the symbols in which some user sends.</summary>
    public int[][] PilotSymbols { get; }

    /// <summary>A '1' for each output that measured an element and a '0' for each other.</summary>
    public string MaskOf(int subcarrier, int symbol) => string.Create(antennaIsHeard.Length, this, (mask, gaps) =>
    {
        Span<Complex> column = gaps.observation.Received[subcarrier].Column(symbol);
        for (int i = 0; i < mask.Length; i++)
        {
            mask[i] = gaps.subcarrierIsHeard[subcarrier] && gaps.antennaIsHeard[i] && Complex.IsFinite(column[i])
                ? '1'
                : '0';
        }
    });

    /// <summary>The symbols in which some user sends. The others may carry data.</summary>
    public static int[] PilotSymbolsOf(ComplexMatrix pilots) =>
        [.. Enumerable.Range(0, pilots.Columns).Where(n => pilots.Column(n).ContainsAnyExcept(Complex.Zero))];

    private static int[] Unheard(bool[] isHeard, bool[] hasZero, bool zerosCount)
    {
        for (int i = 0; zerosCount && i < isHeard.Length; i++)
        {
            isHeard[i] |= hasZero[i];
        }

        return [.. Enumerable.Range(0, isHeard.Length).Where(i => !isHeard[i] && hasZero[i])];
    }
}
