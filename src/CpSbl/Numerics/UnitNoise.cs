namespace CpSbl.Numerics;

/// <summary>What complex white noise of unit variance can and cannot account for.</summary>
internal static class UnitNoise
{
    /// <summary>
    /// The energy that <paramref name="terms"/> entries together exceed as rarely as one entry exceeds
    /// <paramref name="single"/>, by Chernoff's bounds on both tails.
    /// </summary>
    public static double Peak(double single, int terms)
    {
        single = Math.Max(single, 2);
        double exponent = single - 1 - Math.Log(single), energy = terms + single + (2 * Math.Sqrt(terms * single));
        for (int step = 0; step < 5; step++)
        {
            energy -= (energy - terms - (terms * Math.Log(energy / terms)) - exponent) / (1 - (terms / energy));
        }

        return energy;
    }

    /// <summary>A residual's power per unfitted entry above the noise's; zero where chance could explain it.</summary>
    public static double Excess(double energy, double entries, double fitted)
    {
        // The noise's energy varies by sqrt(free). The more that dwarfs the fit's own error, the more proof is asked.
        double free = Math.Max(1, entries - fitted);
        double deviations = 0.5 + Math.Sqrt(Math.Log(1 + (free / Math.Pow(1 + fitted, 2))));
        double excess = (energy / free) - 1, chance = deviations / Math.Sqrt(free);
        return excess > chance ? excess - (chance * chance / excess) : 0;
    }

    /// <summary>
    /// The energy that a search leaves in components under its threshold, from the energies of those that it found, of
    /// <paramref name="terms"/> entries each: many just above the threshold mean many just below.
    /// </summary>
    public static double Missed(IEnumerable<double> energies, double threshold, int terms)
    {
        double margin = threshold - (terms - 1);
        return energies.Sum(energy => margin * Math.Pow(margin / Math.Max(margin, energy - (terms - 1)), 2));
    }
}
