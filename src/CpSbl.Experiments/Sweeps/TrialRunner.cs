using System.Diagnostics;

namespace CpSbl.Experiments;

/// <summary>Runs every contender on the same draws of one point. Safe for many threads.</summary>
internal sealed class TrialRunner(Scenario scenario, int point, long seed, IReadOnlyList<Assessor> assessors)
{
    public int Point => point;

    public TrialRecord Run(int index, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Trial trial = scenario.Draw(seed, index);
        double[] powers = [.. trial.Users.Select(user => user.Values.SquaredNorm())];
        return new(point, index, powers.Sum(), [.. assessors.Select(Attempt)]);

        Outcome Attempt(Assessor assessor)
        {
            var watch = Stopwatch.StartNew();
            try
            {
                Assessment assessment = assessor(trial, cancellationToken);
                double error = assessment.UserErrors.Sum();
                double userNmse = assessment.UserErrors.Zip(powers, (own, power) => own / power).Average();
                return double.IsFinite(error)
                    ? new(error, userNmse, assessment.ReportedError, watch.Elapsed.TotalSeconds)
                    : Failed("The estimate holds NaN or infinity.");
            }
            catch (Exception fault)
                when (!cancellationToken.IsCancellationRequested && fault is not OutOfMemoryException)
            {
                // Running out of memory tells of the machine and not of the method, so it is never stored.
                return Failed(fault.Message);
            }

            Outcome Failed(string message) => new(0, 0, 0, watch.Elapsed.TotalSeconds, message);
        }
    }
}
