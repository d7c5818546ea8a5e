using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// Users whom the pilots cannot separate. Only H P P^+ is measured; the rest of H is inferred from sparsity, and no
/// held-out pilot can test it.
/// </summary>
internal sealed class Contamination(ChannelProblem problem, int[] users)
{
    // The energy, over the noise and for each fitted value, from which a path is seldom put down to the wrong user.
    private const double Traceable = 50;

    /// <summary>The users, each alone, but for those who contaminate each other.</summary>
    public static IEnumerable<int[]> Groups(ChannelProblem problem)
    {
        ComplexMatrix overlap = Overlap(problem);
        return problem.PilotStructure.Groups.SelectMany(
            group => group.GroupBy(k => overlap[k, k].Real > 1 - 1e-9 ? k : -1, (_, party) => party.ToArray()));
    }

    /// <summary>True if all pilots differ, and the paths are few and strong enough to show whose they are.</summary>
    public bool CanTrace(PathFit[] paths)
    {
        PilotStructure pilots = problem.PilotStructure;
        ComplexMatrix overlap = Overlap(problem);
        double measurements = users.Sum(k => overlap[k, k].Real) * problem.Outputs * problem.Subcarriers;
        double unknowns = paths.Sum(fit => fit.DegreesOfFreedom);
        double energy = users
            .Zip(paths, (k, fit) => pilots.Energies[k] * problem.Combine(fit.Channel).SquaredNorm()).Sum();
        return !users.Any(k => users.Any(other => other < k && pilots.Correlation(k, other) > 1 - 1e-6))
            && unknowns < measurements / 5 && energy > Traceable * problem.NoiseVariance * unknowns;
    }

    /// <summary>The columns of H P P^+, from those of H.</summary>
    public ComplexMatrix[] Seen(ComplexMatrix[] channels)
    {
        ComplexMatrix? overlap = users.Length > 1 ? Overlap(problem) : null;
        return overlap is null ? channels : [.. users.Select(k =>
            users.Select((other, i) => overlap[other, k] * channels[i]).Aggregate((sum, term) => sum + term))];
    }

    /// <summary>Keeps the unseen part of a mix only as far as the paths and CP-SBL agree on it.</summary>
    public CandidateFit[] ShrinkUnmeasured(CandidateFit[] mix, PathFit[] paths, Sample whole)
    {
        ComplexMatrix[] ofMix = Unseen(mix), ofPaths = Unseen([.. paths.Select(CandidateFit.Of)]);
        ComplexMatrix[] ofAtoms = Unseen([.. users.Select(k => CandidateFit.Of(whole.CrossPredictive, k))]);
        double shared = ofPaths.Zip(ofAtoms, (a, b) => a.RealDot(b)).Sum();
        double energy = ofPaths.Sum(part => part.SquaredNorm());
        double doubt = energy > 0 ? Math.Clamp(1 - (shared / energy), 0, 1) : 1;
        ComplexMatrix overlap = Overlap(problem);
        return [.. mix.Select((fit, i) =>
        {
            // What is dropped is taken to be as strong, for its share of the pilots, as what was seen.
            double seenPower = (fit.Channel - ofMix[i]).SquaredNorm() / fit.Channel.AsSpan().Length;
            double dropped = seenPower * ((1 / overlap[users[i], users[i]].Real) - 1);
            return new CandidateFit(fit.Channel - (doubt * ofMix[i]))
            {
                ErrorVariance = fit.ErrorVariance + (doubt * Math.Max(0, dropped - fit.ErrorVariance)),
            };
        })];
    }

    private static ComplexMatrix Overlap(ChannelProblem problem) =>
        problem.Pilots * problem.PilotStructure.PseudoInverse;

    private ComplexMatrix[] Unseen(CandidateFit[] fits) =>
        [.. Seen([.. fits.Select(fit => fit.Channel)]).Select((seen, i) => fits[i].Channel - seen)];
}
