using CpSbl.Numerics;

namespace CpSbl.Estimation.Preparation;

/// <summary>
/// On a still channel, what the pilots do not span is noise alone. So no other reading of Y and P should leave less
/// there, and what is left should agree with noise_var.
/// </summary>
internal sealed class PilotFit
{
    // Enough to judge by, however wide the band.
    private const int SubcarriersJudged = 12;

    private readonly Subcarrier[] judged;

    private PilotFit(PilotObservation observation)
    {
        Dictionary<ComplexMatrix, Pattern> patterns = [];
        int count = observation.Received.Count, stretches = Math.Min(count, SubcarriersJudged);
        judged = [.. Enumerable.Range(0, stretches).SelectMany(stretch =>
            Enumerable.Range(stretch * count / stretches, count / stretches)
                .Select(s => new Subcarrier(observation.Received[s], PatternOf(s), GivenNoise(s)))
                .Where(each => each.Measure(y => y).Entries > 0)
                .Take(1))];

        double? GivenNoise(int s) => observation.NoiseVarianceBySubcarrier?[s] ?? observation.NoiseVariance;

        Pattern PatternOf(int s)
        {
            ComplexMatrix pilots = observation.PilotsBySubcarrier[s];
            return patterns.GetValueOrDefault(pilots) ?? (patterns[pilots] = new(pilots));
        }
    }

    /// <summary>A warning, or null if the pilots explain the data as well as they should.</summary>
    public static string? Doubt(PilotObservation observation, bool judgesLevel = true) =>
        new PilotFit(observation) is { judged.Length: > 0 } fit
            ? fit.Judge(moves: observation.TimesSeconds is not null, judgesLevel)
            : null;

    private static IEnumerable<(string Mend, Func<ComplexMatrix, ComplexMatrix> Read)> OtherReadings(ComplexMatrix y)
    {
        yield return ("with the conjugate of P; if you write Y = H X', save P = X'", each => each.Conjugate());
        if (y.Rows == y.Columns)
        {
            yield return ("with the transpose of Y, which is antennas x symbols", each => each.Transpose());
            yield return ("with the conjugate transpose of Y, which is antennas x symbols", each => each.Adjoint());
        }
    }

    // Motion adds to what is left, by any amount, so then only a noise_var that is too large can be told.
    private string? Judge(bool moves, bool judgesLevel)
    {
        Residual left = Left(y => y);
        double rounding = 1e-10 * left.SignalPower;
        foreach ((string mend, Residual other) in OtherReadings(judged[0].Received).Where(_ => !moves)
            .Select(reading => (reading.Mend, Left: Left(reading.Read)))
            .OrderBy(reading => reading.Left.Power))
        {
            if (left.Power > 1.2 * Math.Max(left.Chance, other.Chance) * (other.Power + rounding))
            {
                return $"Y = H P fits the data poorly, and would fit better {mend}.";
            }
        }

        return judgesLevel && left.Power > rounding && judged.Average(each => each.Noise) is { } given
            && Math.Max(moves ? 0 : left.Power / given, given / left.Power) > 2 * left.Chance
            ? $"noise_var is {given:G3}, but the part of Y that P does not span has a power of {left.Power:G3}. "
                + "noise_var is the power of one complex entry, not decibels or a standard deviation; leave it out to "
                + $"have it measured.{(left.Power > given ? " If the channel moves, give times_s." : "")}"
            : null;
    }

    // Each subcarrier is scaled to the mean noise, and the worst quarter set aside, since it may hold junk.
    private Residual Left(Func<ComplexMatrix, ComplexMatrix> read)
    {
        double? mean = judged.All(each => each.Noise > 0) ? judged.Average(each => each.Noise) : null;
        Residual[] kept = [.. judged
            .Select(each => each.Measure(read).Times(mean / each.Noise ?? 1))
            .OrderBy(each => each.Power)
            .SkipLast(judged.Length / 4)];
        return new(kept.Sum(each => each.Energy), kept.Sum(each => each.Entries), kept.Max(each => each.SignalPower));
    }

    private readonly record struct Residual(double Energy, double Entries, double SignalPower)
    {
        public double Power => Energy / Entries;

        /// <summary>The logarithm of a power scatters by 1 / sqrt(entries), with a long tail if they are few.</summary>
        public double Chance => Math.Exp((8 / Math.Sqrt(Entries)) + (8 / Entries));

        public Residual Times(double factor) => new(factor * Energy, Entries, factor * SignalPower);
    }

    // The symbols in which someone sends, and an orthonormal basis of what is sent there; null if none is spare.
    private sealed class Pattern
    {
        public Pattern(ComplexMatrix pilots)
        {
            Symbols = [.. Enumerable.Range(0, pilots.Columns).Where(n => pilots.Column(n).ContainsAnyExcept(0))];
            RowBasis? rows = Symbols.Length < 2
                ? null
                : new(ComplexMatrix.Create(pilots.Rows, Symbols.Length, (k, n) => pilots[k, Symbols[n]]));
            Basis = rows?.Rank > 0 && rows.Rank < Symbols.Length ? rows.Basis.Adjoint() : null;
        }

        public int[] Symbols { get; }

        public ComplexMatrix? Basis { get; }
    }

    private sealed record Subcarrier(ComplexMatrix Received, Pattern Pattern, double? Noise)
    {
        // Over the antennas that measured every pilot.
        public Residual Measure(Func<ComplexMatrix, ComplexMatrix> read)
        {
            if (Pattern is not { Basis: { } basis, Symbols: var symbols })
            {
                return default;
            }

            ComplexMatrix all = read(Received);
            int[] antennas = [.. Enumerable.Range(0, all.Rows).Where(m =>
                symbols.All(n => Complex.IsFinite(all[m, n])) && symbols.Any(n => all[m, n] != 0))];
            if (antennas.Length == 0)
            {
                return default;
            }

            var y = ComplexMatrix.Create(antennas.Length, symbols.Length, (m, n) => all[antennas[m], symbols[n]]);
            double spare = (double)y.Rows * (basis.Rows - basis.Columns);
            return new(y.SquaredNorm() - (y * basis).SquaredNorm(), spare, y.MeanPower());
        }
    }
}
