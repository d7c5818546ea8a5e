using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// One user's coherent paths at any frequency and time. Among the pilots the channel is their sum. Beyond them each
/// fades as the error in its delay and shift turns its phase to chance, and its power passes into the variance.
/// </summary>
/// <param name="model">The receiver.</param>
/// <param name="fit">All users' paths.</param>
/// <param name="own">This user's.</param>
/// <param name="errors">The covariance of the coefficients of [A, D].</param>
/// <param name="covariance">That of the waves' parameters.</param>
internal sealed class PathChannel(
    PathModel model, Linearisation fit, int[] own, ComplexMatrix errors, Func<int, int, double> covariance)
{
    private readonly Wave[] waves = [.. own.Select(l => fit.Waves[l])];
    private readonly (double Low, double High) offsets = Range(model, model.Offset);
    private readonly (double Low, double High) times = Range(model, model.Time);

    /// <summary>
    /// The channel, antennas x wanted points, and its error variance at each point as a mean over antennas.
    /// </summary>
    public (ComplexMatrix Channel, double[] Variances) Evaluate()
    {
        using var scratch = new Scratch<double>();
        WantedGrid wanted = model.Problem.Wanted;
        (int count, int instants) = (waves.Length, wanted.TimesSeconds.Count);
        (ComplexMatrix channel, double[] variances) = (new(model.Antennas, wanted.Count), new double[wanted.Count]);
        Span<double> traces = model.Trace(waves, scratch);
        SplitMatrix<double> form = scratch.Copy(MeanOverAntennas(traces));
        SplitMatrix<double> responses = scratch.Matrix(model.Antennas, count), gains = scratch.Matrix(count, instants);
        SplitMatrix<double> slopes = scratch.Matrix(form.Rows, instants);
        for (int s = 0; s < wanted.FrequenciesHz.Count && count > 0; s++)
        {
            using var inner = new Scratch<double>();
            double offset = model.HasDelays ? model.OffsetOf(wanted.FrequenciesHz[s]) : 0;
            for (int n = 0; n < instants; n++)
            {
                variances[(s * instants) + n] =
                    Write(offset, model.TimeOf(wanted.TimesSeconds[n]), gains[n], slopes[n]);
            }

            model.ArrayFactor(waves, traces, model.RatioOf(wanted.FrequenciesHz[s]), responses);
            SplitMatrix<double> h = inner.Product(responses, Form.Plain, gains);
            SplitMatrix<double> images = inner.Product(form, Form.Plain, slopes);
            for (int n = 0; n < instants; n++)
            {
                h[n].CopyTo(channel.Column((s * instants) + n));
                variances[(s * instants) + n] += Math.Max(0, Vectors.Dot(slopes[n], images[n]).Real);
            }
        }

        return (channel, variances);
    }

    private static (double, double) Range(PathModel model, Func<int, double> of) =>
        (Enumerable.Range(0, model.Blocks).Min(of), Enumerable.Range(0, model.Blocks).Max(of));

    // Writes the gains at a point, and the grid's factors of [A, D] at the nearest point among the pilots. Returns the
    // power that has faded between the two.
    private double Write(double offset, double time, SplitSpan<double> gains, SplitSpan<double> slopes)
    {
        double nearOffset = Math.Clamp(offset, offsets.Low, offsets.High), faded = 0;
        double nearTime = Math.Clamp(time, times.Low, times.High);
        for (int l = 0; l < waves.Length; l++)
        {
            double fading = 0;
            for (int p = model.Fronts.Parameters, j = (own[l] * model.Parameters) + p; p < model.Parameters; p++, j++)
            {
                fading += Math.Tau * Math.Tau * covariance(j, j)
                    * (Math.Pow(model.Slope(p, offset, time), 2) - Math.Pow(model.Slope(p, nearOffset, nearTime), 2));
            }

            gains[l] = Math.Exp(-fading / 2) * fit.Gains[own[l], 0] * Phasor.OfTurns(waves[l].Turns(offset, time));
            slopes[l] = Phasor.OfTurns(waves[l].Turns(nearOffset, nearTime));
            faded += fit.Power(own[l]) * (1 - Math.Exp(-fading));
        }

        for (int j = waves.Length; j < slopes.Length; j++)
        {
            slopes[j] = slopes[model.WaveOf(j, waves.Length)] * model.GridFactor(j, waves.Length, nearOffset, nearTime);
        }

        return faded;
    }

    // The form C for which u^H C u is the variance at a point whose factors are u.
    private ComplexMatrix MeanOverAntennas(Span<double> traces)
    {
        using var scratch = new Scratch<double>();
        int[] columns = [.. own, .. own.SelectMany(
            l => Enumerable.Range(fit.Waves.Length + (l * model.Parameters), model.Parameters))];
        SplitMatrix<double> a = scratch.Matrix(model.Antennas, columns.Length);
        model.ArrayFactor(waves, traces, model.Ratio(model.Blocks / 2), a);
        SplitMatrix<double> gram = scratch.Product(a, Form.Adjoint, a);
        return ComplexMatrix.Create(
            columns.Length, columns.Length, (i, j) => gram[i, j] * errors[columns[j], columns[i]] / model.Antennas);
    }
}
