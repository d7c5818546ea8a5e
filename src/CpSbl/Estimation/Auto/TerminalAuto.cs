using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Estimation.Priors;
using CpSbl.Estimation.Terminals;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Auto;

/// <summary>
/// The default method for a narrowband channel between two arrays. A few links stand alone if they leave only noise.
/// Otherwise they are mixed with spectra at both ends, by how well each predicts held-out pilot energy.
/// </summary>
internal sealed class TerminalAuto
{
    private readonly ChannelProblem problem;
    private readonly LinkModel model;
    private readonly LinkSearch search;
    private readonly BothEnds spectra;
    private readonly CancellationToken cancellationToken;

    public TerminalAuto(ChannelProblem problem, AtomGrid grid, CancellationToken cancellationToken)
    {
        (this.problem, this.cancellationToken) = (Folds.Reduced(problem), cancellationToken);
        model = new(this.problem);
        AtomGrid terminal = PolarGrid.For(problem.Terminal!, double.PositiveInfinity, wideband: false);

        // The dictionary's range was chosen from single users, which says little where the pilots mix them.
        AtomGrid near = TilePyramid.Of(problem.Array!, wideband: false).Levels[0] is [var whole] ? whole.Grid : grid;
        search = new(this.problem, model, near, terminal);
        double frequencyHz = problem.FrequenciesHz[0];
        spectra = new(grid.At<double>(frequencyHz), terminal.At<double>(frequencyHz), problem.Terminal!.Layout);
    }

    public ChannelEstimate Estimate(SeededRandom random, Team team)
    {
        var links = LinkFit.Find(problem, model, search, cancellationToken);
        double excess = UnitNoise.Excess(links.Misfit, problem.Entries, links.Freedom);

        // What a fitted value takes in of the noise spreads over all that W and P let through.
        double unit = problem.NoiseVariance / (problem.Blocks[0].FrontEnd.Energy * problem.Pilots.SquaredNorm());
        CandidateFit fit = new(Sum(links)) { ErrorVariance = unit * (links.Freedom + (excess * problem.Entries)) };

        // Three or more links that leave only noise may as well be the peaks of clusters at a low SNR.
        bool suffice = links.Converged && excess == 0 && links.Links.Length is 1 or 2;
        Stacking? mixture = suffice ? null : Weigh(links, fit, random, team);
        fit = mixture?.Fit(0) ?? fit;
        return new(
            [fit.Channel], [DenseMatrix<double>.Of(problem.Antennas, problem.Users, (_, _) => fit.ErrorVariance)])
        {
            Paths = [.. LinkPaths.Of(problem, model, links)],
            CandidateWeights = Candidates.Weights(
                problem.Users,
                (candidate, _) => mixture?.WeightOf(candidate) ?? (candidate == Candidates.Paths ? 1 : 0)),
            Iterations = 1,
            Objective = [(mixture?.Risk ?? links.Freedom) / problem.Entries],
        };
    }

    private ComplexMatrix Sum(LinkFit links, int count = int.MaxValue) =>
        links.Channel(problem.Antennas, problem.Users, count);

    private ComplexMatrix Measured(ComplexMatrix channel) => problem.Combine(channel) * problem.Pilots;

    private Stacking Weigh(LinkFit links, CandidateFit ofLinks, SeededRandom random, Team team)
    {
        Fold[] folds = PilotFolds.Divide(problem, random);
        ComplexMatrix y = problem.Received[0];
        ValidatedFit Validated(Candidate candidate, CandidateFit fit, double optimism) => new(
            candidate, 1 / Math.Sqrt(problem.NoiseVariance) * (Measured(fit.Channel) - y), new([fit]))
        {
            Optimism = optimism,
            Variance = fit.ErrorVariance,
            Gain = 1,
        };

        // A link that was chosen among many follows about as much noise as it had to exceed.
        ValidatedFit Beside(int count)
        {
            (ComplexMatrix known, var fits) = (Sum(links, count), new CandidateFit[folds.Length]);
            team.For(folds.Length, b =>
            {
                ChannelProblem own = folds[b].Fitting;
                ChannelProblem rest = own.With([own.Received[0] - Measured(known)], own.Pilots, own.NoiseVariance);
                ChannelEstimate estimate = spectra.Estimate(rest, cancellationToken);
                fits[b] = new(estimate.Channel) { ErrorVariance = estimate.ErrorVariances[0].Average() };
            });
            double optimism =
                folds.Zip(fits, (fold, fit) => (y - fold.HeldOut.Received[0]).RealDot(Measured(fit.Channel))).Average();
            CandidateFit mean = CandidateFit.Mix(fits.Select(fit => (1.0 / fits.Length, fit)));

            // The noise that the folds add cancels in their mean.
            double variance = mean.ErrorVariance * problem.NoiseVariance / folds[0].Fitting.NoiseVariance;
            return Validated(
                Candidates.Terminal,
                new(mean.Channel + known) { ErrorVariance = variance },
                (optimism / problem.NoiseVariance) + (count * search.Threshold / 2));
        }

        ChannelEstimate plain = new LeastSquares().Solve(problem, cancellationToken);
        double ofPlain = plain.ErrorVariances[0].Average();

        // Held-out pilots cannot show what least squares loses where nothing was measured.
        ValidatedFit[] unstructured = problem.Entries < problem.Antennas * problem.Users ? []
            : [Validated(Candidates.LeastSquares, new(plain.Channel) { ErrorVariance = ofPlain }, problem.Entries)];
        return new(
        [
            Beside(0),
            .. links.Links.Length > 0 ? [Beside(1)] : Array.Empty<ValidatedFit>(),
            Validated(Candidates.Paths, ofLinks, links.Links.Length * search.Threshold / 2),
            .. unstructured,
        ]);
    }
}
