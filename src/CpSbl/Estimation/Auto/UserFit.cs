using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>One user's estimate and paths, each candidate's weight in it, and its risk for each measurement.</summary>
internal sealed record UserResult(
    int User, CandidateFit Fit, PropagationPath[] Paths, Dictionary<Candidate, double> Weights, double Risk);

/// <summary>Validates and mixes the candidates for one user, or for several whom the pilots cannot separate.</summary>
internal sealed class UserFit
{
    // Scattering that is fitted by paths always ends in weak or overlapping ones. A gain of this many standard errors,
    // squared, is several times what a search needs to find a path.
    private const double ResolvedSnr = 50;

    // 15 dB on an antenna, after despreading.
    private const double HighSnr = 30;

    // On noise alone, a mixture almost never predicts better than zero by this many times the noise variance.
    private const double DetectionThreshold = 16;

    private readonly Sample whole;
    private readonly Lazy<Folds> folds;
    private readonly int[] users;
    private readonly Team team;
    private readonly PathFit[] paths;
    private readonly Contamination contamination;
    private readonly bool isExact;

    public UserFit(Sample whole, Lazy<Folds> folds, Candidate[] offered, int[] users, Team team)
    {
        (this.whole, this.folds, this.users, this.team) = (whole, folds, users, team);
        contamination = new(whole.Problem, users);
        paths = offered.Contains(Candidates.Paths) ? [.. users.Select(whole.Paths)] : [];

        // Users who fade together can beat the bound of each alone.
        if (!offered.Contains(Candidates.Eigenmodes) && ExactPaths() is { } exact)
        {
            (Stacking, isExact) = (new([exact]), true);
            return;
        }

        // A search that gave up has shown that the channel is not a few paths.
        Candidate[] entrants = [.. offered.Where(candidate => (users.Length == 1 || candidate.IsJoint)
            && (candidate != Candidates.Paths || paths.All(fit => fit.Converged)))];
        bool defers = entrants.Contains(Candidates.Spectrum) && entrants.Contains(Candidates.Clusters)
            && Entries > PilotFolds.FewOutputs && Energy > HighSnr * Entries;
        Stacking = Mix(entrants.Where(candidate => !defers || candidate != Candidates.Spectrum));

        // A large array's spectrum is slow, and at a high SNR it adds little to paths and clusters that lead.
        if (defers && Stacking.WeightOf(Candidates.Paths) + Stacking.WeightOf(Candidates.Clusters) < 0.5)
        {
            Stacking = Stacking.With(folds.Value.Validate(Candidates.Spectrum, users, team));
        }

        // Even a little of a candidate that cannot part these users would spoil paths that can.
        if (users.Length > 1 && Stacking.WeightOf(Candidates.Paths) > 0.5 && contamination.CanTrace(paths))
        {
            Stacking = Stacking.Only(Candidates.Paths);
        }
    }

    public Stacking Stacking { get; private set; }

    /// <summary>What is known of the mixture's error; null where a model's own error variance is reported.</summary>
    public ErrorEstimate? Error => users.Length > 1 || PathsAlone ? null : Stacking.Error(Measurement.NoiseVariance);

    private UserMeasurement Measurement => whole[users[0]];

    // The estimate is then exactly the sum of the paths that are reported.
    private bool PathsAlone => Stacking.WeightOf(Candidates.Paths) == 1;

    // The channel's energy over the noise variance, which is the risk of estimating it by zero.
    private double Energy => (Measurement.Values.SquaredNorm() / Measurement.NoiseVariance) - Entries;

    private int Entries => Measurement.Values.AsSpan().Length;

    private bool IsUndetected => users.Length == 1 && !PathsAlone && paths.All(fit => fit.Paths.Count == 0)
        && Stacking.WeightOf(Candidates.Eigenmodes) < 0.5 && Energy - Stacking.Risk < DetectionThreshold;

    /// <summary>
    /// Beside a loud user, powers are spread widely, and one who is lost in the noise may lie far below it. Such users
    /// get zero, since any other estimate would pass more noise than they have power.
    /// </summary>
    public static void ZeroUndetected(IReadOnlyList<UserFit> fits)
    {
        bool anyLoud = fits.Any(fit => fit.Energy > 10 * Math.Sqrt(fit.Entries));
        foreach (UserFit fit in fits.Where(fit => anyLoud && fit.IsUndetected))
        {
            fit.Stacking = fit.Mix([Candidates.Zero]);
        }
    }

    /// <summary>The estimates, for the weights that the mixture has now.</summary>
    public IEnumerable<UserResult> Results(double calibration)
    {
        Dictionary<Candidate, double> weights = Candidates.All.ToDictionary(candidate => candidate, Stacking.WeightOf);
        double risk = Stacking.Risk / Stacking.Measurements;
        IEnumerable<PropagationPath> Reported(int i) => weights[Candidates.Clusters] > weights[Candidates.Paths]
            ? Stacking.Only(Candidates.Clusters).Fit(i).Paths.Select(path => path with { User = users[i] })
            : paths.ElementAtOrDefault(i)?.PathsOf(users[i]) ?? [];
        return Fits(calibration).Select((fit, i) => new UserResult(users[i], fit, [.. Reported(i)], weights, risk));
    }

    private Stacking Mix(IEnumerable<Candidate> candidates) =>
        new([.. candidates.Select(candidate => folds.Value.Validate(candidate, users, team))]);

    // Paths that are all well resolved, and leave only noise, are at the Cramér-Rao bound. Their search has already
    // tested the residual for any further direction, so nothing needs to be held out.
    private ValidatedFit? ExactPaths()
    {
        if (paths is not [{ Converged: true, Paths.Count: > 0 } fit] || fit.Paths.Any(path =>
            path.Gains.Average(gain => gain.SquaredMagnitude()) < ResolvedSnr * path.GainError * path.GainError))
        {
            return null;
        }

        ComplexMatrix residual = 1 / Math.Sqrt(Measurement.NoiseVariance) * whole.Rest(users[0], fit.Channel).Values;
        return Significance.ExceedsNoise(residual.SquaredNorm(), Entries - fit.DegreesOfFreedom) ? null
            : new(Candidates.Paths, residual, new([CandidateFit.Of(fit)]))
            {
                Optimism = fit.DegreesOfFreedom,
                Variance = 0,
                Gain = 1,
            };
    }

    private CandidateFit[] Fits(double calibration)
    {
        CandidateFit[] fits = [.. users.Select((_, i) => PathsAlone ? CandidateFit.Of(paths[i]) : Stacking.Fit(i))];
        if (users.Length == 1)
        {
            CandidateFit fit = isExact ? fits[0] : folds.Value.Complete(fits[0], users[0]);
            return [fit with { ErrorVariance = Error?.Variance(calibration) ?? fit.ErrorVariance }];
        }

        bool trusted = paths.Length == 0 || (PathsAlone && contamination.CanTrace(paths));
        return trusted ? fits : contamination.ShrinkUnmeasured(fits, paths, whole);
    }
}
