using System.Diagnostics;

namespace CpSbl.Experiments;

/// <summary>Runs every contender on the same draws of one point. Safe for many threads.</summary>
internal sealed class TrialRunner(Scenario scenario, int point, long seed, IReadOnlyList<Assessor> assessors)
{
    public int Point => point;

    public TrialRecord Run(int index, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Trial trial;
        try
        {
            trial = scenario.Draw(seed, index, cancellationToken: cancellationToken);
        }
        catch (WorkerFailedException fault)
        {
            return new(point, index, 0, [.. assessors.Select(_ => Outcome.Failed(fault.Message, 0))]);
        }

        double[] powers = [.. trial.Users.Select(user => user.Values.SquaredNorm())];
        return new(point, index, powers.Sum(), [.. assessors.Select(Attempt)], EfficiencyWith(trial.Channels));

        SpectralEfficiency? EfficiencyWith(IReadOnlyList<ComplexMatrix>? estimate) =>
            estimate is null ? null : SpectralEfficiency.Of(estimate, trial.Channels, scenario.NoiseVariance);

        Outcome Attempt(Assessor assessor)
        {
            var watch = Stopwatch.StartNew();
            try
            {
                Assessment result = assessor(trial, cancellationToken);
                double seconds = result.Seconds ?? watch.Elapsed.TotalSeconds, error = result.UserErrors.Sum();
                if (!double.IsFinite(error))
                {
                    return Outcome.Failed("The estimate holds NaN or infinity.", seconds);
                }

                IReadOnlyList<double>? misses = result.Sources is { } found
                    ? SourcePositions.Errors(found, trial, scenario)
                    : result.PositionBounds;
                return new(
                    error, result.UserErrors.Zip(powers, (own, power) => own / power).Average(), result.ReportedError,
                    seconds, Efficiency: EfficiencyWith(result.Channels), PositionErrors: misses is [] ? null : misses);
            }
            catch (Exception fault) when (!cancellationToken.IsCancellationRequested
                && fault is not (OutOfMemoryException or WorkerUnavailableException))
            {
                // Those two tell of the machine and not of the method, so they are never stored.
                return Outcome.Failed(fault.Message, watch.Elapsed.TotalSeconds);
            }
        }
    }
}
