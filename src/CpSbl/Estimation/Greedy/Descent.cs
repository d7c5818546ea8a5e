using System.Numerics.Tensors;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Greedy;

/// <summary>
/// P-SIGW's descent of ‖z - W A g‖² + penalty x sum over paths of ln ‖g‖², for one user. The logarithm, handled by
/// reweighting the least-squares gains, lets one path take over from the atoms that stood in for it. Each slope is
/// divided by its own curvature, so that one step length suits strong and weak paths.
/// </summary>
/// <param name="model">The receiver, with free gains.</param>
/// <param name="measured">The measurement z.</param>
/// <param name="threshold">The energy of the best atom in noise.</param>
internal sealed class Descent(PathModel model, ScaledMeasurements measured, double threshold)
{
    // Armijo's rule: halve the step until it gains this share of what its slope promises.
    private const double SufficientShare = 0.1;
    private const int MostHalvings = 10;

    // A round that gains less than this, in units of the noise variance, is the last.
    private const double Tolerance = 0.1;

    // Reweighting drives a lone path to zero if its energy is under four times the penalty, and else leaves it more
    // energy than the penalty. Noise reaches about 1.6 times the threshold once its atom may move.
    private readonly double penalty = threshold / 2.5;

    // Least squares, but for a trace of ridge that keeps paths apart when they meet.
    private readonly double leastRidge = 1e-12 * model.Combining.Energy;

    public FitReport Run(Wave[] start, int iterations, CancellationToken cancellationToken)
    {
        State state = At(start, [.. start.Select(_ => double.PositiveInfinity)]);
        List<double> objective = [];
        bool converged = false;
        while (objective.Count < iterations && !converged)
        {
            cancellationToken.ThrowIfCancellationRequested();
            State moved = Step(Step(state, ofRanges: false), ofRanges: true), pruned = Prune(moved);
            converged = pruned == moved && state.Cost - moved.Cost < Tolerance;
            state = pruned;
            objective.Add(state.Cost / measured.Entries);
        }

        var projection = new Projection(model, measured, (_, _) => leastRidge);
        return new(projection, projection.At(state.Waves), threshold, objective, converged);
    }

    private State Step(State state, bool ofRanges)
    {
        Span<double> step = new double[state.Slopes.Length];
        double promised = 0;
        for (int j = 0; j < step.Length; j++)
        {
            bool isRange = j % model.Parameters == model.Fronts.Angles;
            bool held = isRange && model.Fronts.HoldsRange(state.Waves[j / model.Parameters], state.Slopes[j]);
            step[j] = isRange == ofRanges && !held ? state.Slopes[j] / state.Curvatures[j] : 0;
            promised += 2 * step[j] * state.Slopes[j];
        }

        for (int halvings = 0; halvings < MostHalvings && promised > 0; halvings++, promised /= 2)
        {
            State trial = At(model.Move(state.Waves, step), state.Energies);
            if (state.Cost - trial.Cost >= SufficientShare * promised)
            {
                return trial;
            }

            TensorPrimitives.Multiply(step, 0.5, step);
        }

        return state;
    }

    private State Prune(State state)
    {
        int[] kept = [.. Enumerable.Range(0, state.Waves.Length).Where(l => state.Energies[l] > penalty)];
        return kept.Length == state.Waves.Length ? state
            : At([.. kept.Select(l => state.Waves[l])], [.. kept.Select(l => state.Energies[l])]);
    }

    // Fits gains that are weighted by the paths' earlier energies.
    private State At(Wave[] waves, double[] earlier)
    {
        int count = waves.Length, unknowns = count * model.Parameters;
        double responseEnergy = model.Combining.Energy;
        var state = new State(waves, new double[unknowns], new double[unknowns], new double[count]);
        state.Cost = count == 0 ? measured.Energy : 0;
        using var outer = new Scratch<double>();
        Span<double> traces = model.Trace(waves, outer);
        for (int s = 0; s < model.Blocks && count > 0; s++)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> atAntennas = scratch.Matrix(model.Antennas, count), gram = scratch.Matrix(count, count);
            SplitMatrix<double> residual = scratch.Matrix(model.Outputs, 1);
            SplitSpan<double> z = measured.Values[s];
            SplitSpan<double> gains = scratch.Vector(count), product = scratch.Vector(model.Antennas);
            model.Respond(waves, traces, s, atAntennas);
            SplitMatrix<double> responses = model.Combining[s].Apply(atAntennas, scratch);

            // g = (A^H A + weights)^-1 A^H z.
            gram.Clear();
            Gram.Add(responses, gram);
            for (int l = 0; l < count; l++)
            {
                gram[l, l] += leastRidge + (penalty * responseEnergy / (earlier[l] + 1));
            }

            Gemv<double>.Multiply(responses, Form.Adjoint, z, gains);
            Cholesky<double>.Factor(gram, leastRidge).Solve(gains);
            z.CopyTo(residual[0]);
            Gemv<double>.Add(-1, responses, Form.Plain, gains, residual[0]);
            for (int l = 0; l < count; l++)
            {
                state.Energies[l] += gains[l].SquaredMagnitude() * responseEnergy;
            }

            state.Cost += Vectors.SquaredNorm(residual[0]);

            // Half the slope is Re(residual^H W g da), where da = -j a dphase.
            SplitSpan<double> back = model.Combining[s].ApplyAdjoint(residual, scratch)[0];
            for (int l = 0; l < count; l++)
            {
                Vectors.MultiplyConjugate(atAntennas[l], back, product);
                Vectors.Scale(Math.Tau * model.Ratio(s) * gains[l], product, product);
                for (int p = 0; p < model.Parameters; p++)
                {
                    state.Slopes[(l * model.Parameters) + p] += TensorPrimitives.Dot<double>(
                        product.Im, model.Slopes(traces, l, p));
                }
            }
        }

        for (int j = 0; j < unknowns; j++)
        {
            // The gain takes up the mean of a change in phase, which leaves its variance over the antennas.
            Span<double> slopes = model.Slopes(traces, j / model.Parameters, j % model.Parameters);
            double mean = TensorPrimitives.Average<double>(slopes);
            double variance = (TensorPrimitives.SumOfSquares<double>(slopes) / slopes.Length) - (mean * mean);
            state.Curvatures[j] = 1 + (Math.Tau * Math.Tau * Math.Abs(variance) * state.Energies[j / model.Parameters]);
        }

        state.Cost += penalty * state.Energies.Sum(energy => Math.Log(energy + 1));
        return state;
    }

    /// <summary>
    /// Waves with half the cost's downhill slope and curvature in each parameter, and the energy of each.
    /// </summary>
    private sealed record State(Wave[] Waves, double[] Slopes, double[] Curvatures, double[] Energies)
    {
        public double Cost { get; set; }
    }
}
