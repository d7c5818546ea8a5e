using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>What a user should know about a valid observation before trusting any estimate from it.</summary>
internal static class InputWarnings
{
    private const string UsersAlike = "There are fewer pilots than users, and the users' estimates are alike. Paths "
        + "that users share cannot be put down to the right ones, so H_hat may be far worse than H_var says. Give more "
        + "pilots, or, for the antennas of one terminal, user_positions_m on single subcarriers.";

    public const string ChainsDiffer = "The antennas' chains differ in gain or phase, which costs accuracy. "
        + "Calibrate them from a batch of such pilots with cpsbl learn.";

    private const int MostNamed = 8;

    // In wavelengths. Half a wavelength that was given as 0.5 m is 4 of them at 2.4 GHz, and more above.
    private const double LeastSpacing = 0.1;
    private const double MostSpacing = 3.9;

    /// <param name="problem">The measurements of the users who sent something.</param>
    /// <param name="sending">Those users' numbers.</param>
    /// <param name="users">The number of all users.</param>
    public static IEnumerable<string> About(ChannelProblem problem, int[] sending, int users)
    {
        int[] silent = [.. Enumerable.Range(0, users).Except(sending)];
        string?[] warnings =
        [
            silent.Length == 0 ? null
                : $"P has no pilot of {Named("user", silent)} where Y was measured, so H_hat is zero for them.",
            problem.IsLink ? null : Twins(problem, sending),
            Unseen(problem.Blocks.Select(block => block.TimeSeconds), problem.Wanted.TimesSeconds, "time", "motion"),
            Unseen(problem.FrequenciesHz, problem.Wanted.FrequenciesHz, "frequency", "delay"),
            problem is { Terminal: not null, IsLink: false }
                ? "user_positions_m is used only on one subcarrier without gaps or times_s. Here the terminal's "
                    + "antennas are estimated as users of their own."
                : null,
            AboutUnits(problem.Array),
        ];
        return warnings.OfType<string>();
    }

    /// <summary>A question when the spacing is so far from half a wavelength that a unit is probably wrong.</summary>
    public static string? AboutUnits(AntennaArray? array) => (array?.SpacingMeters / array?.WavelengthMeters) switch
    {
        > 0 and < LeastSpacing => "The antennas are under a tenth of a wavelength apart. Give carrier_hz, in hertz: "
            + "without it, lengths are in wavelengths.",
        > MostSpacing and double spacing => $"Neighbouring antennas are {spacing:F0} wavelengths apart. Is positions_m "
            + "or spacing_m in millimetres, or in wavelengths? It must be in metres, and carrier_hz in hertz.",
        _ => null,
    };

    /// <summary>A warning if an estimate tells users apart by their paths alone, though they share them.</summary>
    public static IEnumerable<string> AboutSharedPaths(ChannelProblem problem, ChannelEstimate estimate)
    {
        if (problem.IsLink || !problem.IsUniform || problem.PilotStructure.SeparatesUsers)
        {
            return [];
        }

        // Such users share a quarter of their power, which unrelated ones seldom do.
        const double MostCorrelation = 0.5;
        ComplexMatrix[] channels = estimate.Channels.AtMost(16);
        ComplexMatrix gram = channels.Select(h => h.Adjoint() * h).Mean();
        double[] powers = gram.RealDiagonal();
        double claimed = estimate.ErrorVariances.AtMost(16).Average(each => each.Sum()) / powers.Sum();
        bool alike = powers.Index().Any(
            k => Enumerable.Range(0, k.Index)
                .Any(l => gram[k.Index, l].Magnitude > MostCorrelation * Math.Sqrt(k.Item * powers[l])));

        // An estimate that owns to a good part of what the pilots miss has told the truth.
        return alike && claimed < (1 - problem.PilotStructure.Shares.Average()) / 4 ? [UsersAlike] : [];
    }

    public static IEnumerable<string> AboutJunk(int[] subcarriers) => subcarriers.Length == 0 ? [] :
    [
        $"Y holds something other than the channel, such as a DC bin or a jammer, on {Named("subcarrier", subcarriers)}"
        + ". It is left out, and H_hat there follows from the other subcarriers.",
    ];

    public static IEnumerable<string> AboutFaults(IReadOnlyDictionary<int, AntennaFault> faults) => faults
        .GroupBy(fault => fault.Value, fault => fault.Key)
        .OrderBy(alike => alike.Key)
        .Select(alike => $"Set aside as {alike.Key.ToString().ToLowerInvariant()}: {Named("antenna", [.. alike])}. "
            + alike.Key switch
            {
                AntennaFault.Dead => "Y holds only noise there, and H_hat is zero.",
                AntennaFault.Noisy => "H_hat there follows from the other antennas.",
                _ => "H_hat there follows from the other antennas, with a gain of its own.",
            });

    private static string Named(string noun, int[] numbers) =>
        $"{noun}{(numbers.Length > 1 ? "s" : "")} {Listed(numbers.Select(i => $"{i + 1}"))} (counting from 1)";

    private static string Listed(IEnumerable<string> items)
    {
        string[] first = [.. items.Take(MostNamed + 1)];
        return string.Join(", ", first.Take(MostNamed)) + (first.Length > MostNamed ? " and more" : "");
    }

    private static string? Twins(ChannelProblem problem, int[] sending)
    {
        ComplexMatrix gram = problem.IsUniform ? problem.Pilots * problem.Pilots.Adjoint()
            : problem.Blocks.Select(block => block.Pilots * block.Pilots.Adjoint())
                .Aggregate((sum, term) => sum + term);
        string pairs = Listed(
            from k in Enumerable.Range(0, problem.Users)
            from l in Enumerable.Range(0, k)
            where gram[k, l].Magnitude > (1 - 1e-9) * Math.Sqrt(gram[k, k].Real) * Math.Sqrt(gram[l, l].Real)
            select $"{sending[l] + 1} and {sending[k] + 1}");
        return pairs.Length == 0
            ? null
            : $"Users {pairs} (counting from 1) have the same pilot in P, so their channels cannot be told apart.";
    }

    private static string? Unseen(
        IEnumerable<double> measured, IEnumerable<double> wanted, string axis, string cause) =>
        measured.Distinct().Take(2).ToArray() is [double only] && wanted.Any(point => point != only)
            ? $"All pilots lie at one {axis}, so they show no {cause}. H_hat is the same at every {axis}, and H_var "
                + $"leaves out the error that {cause} causes."
            : null;
}
