using System.Numerics.Tensors;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Linear;

/// <summary>Carries an estimate from the subcarriers of a uniform problem to the wanted ones, linearly.</summary>
internal static class SubcarrierInterpolation
{
    public static ChannelEstimate Extend(ChannelEstimate estimate, ChannelProblem problem)
    {
        IReadOnlyList<double> measured = problem.FrequenciesHz, wanted = problem.Wanted.FrequenciesHz;
        if (wanted.SequenceEqual(measured))
        {
            return estimate;
        }

        int[] order = [.. Enumerable.Range(0, measured.Count).DistinctBy(s => measured[s]).OrderBy(s => measured[s])];
        double[] known = [.. order.Select(s => measured[s])];
        Stencil[] stencils = [.. wanted.Select(frequency => Stencil.At(known, frequency))];
        T[] Along<T>(IReadOnlyList<T> values, Func<T, T, double, T> mix) =>
            [.. stencils.Select(each => mix(values[order[each.Left]], values[order[each.Right]], each.Share))];
        static ComplexMatrix Mix(ComplexMatrix left, ComplexMatrix right, double share) =>
            left + (share * (right - left));

        DenseMatrix<double>[] variances = Along(estimate.ErrorVariances, (left, right, share) =>
            left.Map((variance, m, k) => ((1 - share) * (1 - share) * variance) + (share * share * right[m, k])));
        for (int k = 0; k < problem.Users; k++)
        {
            double noise = estimate.ErrorVariances.Average(variance => variance.Column(k).ToArray().Average());
            double power = estimate.Channels.Average(h => h.ColumnsAt([k]).MeanPower());
            var coherence = new Coherence();
            foreach ((int left, int right) in order.Zip(order.Skip(1)))
            {
                coherence.Add(
                    estimate.Channels[left].Column(k), estimate.Channels[right].Column(k),
                    measured[right] - measured[left], noise);
            }

            for (int s = 0; s < wanted.Count; s++)
            {
                Span<double> variance = variances[s].Column(k);
                TensorPrimitives.Add(variance, power * coherence.Error(stencils[s], known, wanted[s]), variance);
            }
        }

        return estimate with
        {
            Channels = Along(estimate.Channels, Mix),
            ErrorVariances = variances,
            Coefficients = estimate.Coefficients is { } coefficients ? Along(coefficients, Mix) : null,
            Paths = estimate.Paths?.Select(path =>
                path with { Gains = Along(path.Gains, (left, right, share) => left + (share * (right - left))) })
                    .ToArray(),
        };
    }
}
