using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Each user's channel on the wanted grid, as their paths add up to it, and the errors that noise of unit variance
/// causes in it.
/// </summary>
internal sealed class FittedChannels
{
    /// <param name="projection">The fit's model and measurements.</param>
    /// <param name="fit">All users' paths.</param>
    /// <param name="pathsOf">Each user's.</param>
    /// <param name="covariance">That of the waves' parameters.</param>
    public FittedChannels(Projection projection, Linearisation fit, int[][] pathsOf, Func<int, int, double> covariance)
    {
        PathModel model = projection.Model;
        bool onBlocks = !model.IsCoherent || model.Problem.IsPlain;
        int points = onBlocks ? model.Blocks : model.Problem.Wanted.Count;
        Channels = [.. pathsOf.Select(_ => new ComplexMatrix(model.Antennas, points))];
        Variances = [.. pathsOf.Select(_ => new DenseMatrix<double>(model.Antennas, points))];
        if (model.Grouping is { } groups)
        {
            foreach ((int g, AntennaGroup group) in groups.Index())
            {
                using var own = new Scratch<double>();
                var ofGroup =
                    new FittedChannels(projection.OfGroup(g, own), fit.OfGroup(g, groups.Length), pathsOf, covariance);
                GainVariances = g == 0 ? ofGroup.GainVariances : GainVariances;
                for (int k = 0; k < pathsOf.Length; k++)
                {
                    Channels[k].SetRows(group.Slots, ofGroup.Channels[k]);
                    Variances[k].SetRows(group.Slots, ofGroup.Variances[k]);
                }
            }

            return;
        }

        using var scratch = new Scratch<double>();
        var uncertainty = new Uncertainty(projection, fit, scratch);
        GainVariances = uncertainty.Propagate(onBlocks ? Variances : null);
        ComplexMatrix? ofColumns = onBlocks ? null : uncertainty.OfColumns();
        for (int k = 0; k < pathsOf.Length; k++)
        {
            (Channels[k], double[] ofPoint) = ofColumns is null
                ? (Synthesize(model, fit, pathsOf[k]), [])
                : new PathChannel(model, fit, pathsOf[k], ofColumns, covariance).Evaluate();
            for (int point = 0; point < ofPoint.Length; point++)
            {
                Variances[k].Column(point).Fill(ofPoint[point]);
            }
        }
    }

    /// <summary>Antennas x points.</summary>
    public ComplexMatrix[] Channels { get; }

    public DenseMatrix<double>[] Variances { get; }

    /// <summary>For each path, on the first group of antennas.</summary>
    public double[] GainVariances { get; } = [];

    private static ComplexMatrix Synthesize(PathModel model, Linearisation fit, int[] own)
    {
        using var scratch = new Scratch<double>();
        Wave[] waves = [.. own.Select(l => fit.Waves[l])];
        Span<double> traces = model.Trace(waves, scratch);
        SplitMatrix<double> responses = scratch.Matrix(model.Antennas, own.Length);
        SplitMatrix<double> channel = scratch.Matrix(model.Antennas, model.Blocks);
        channel.Clear();
        for (int s = 0; s < model.Blocks; s++)
        {
            model.Respond(waves, traces, s, responses);
            for (int i = 0; i < own.Length; i++)
            {
                Vectors.AddScaled(fit.Gains[own[i], s / model.BlocksPerGain], responses[i], channel[s]);
            }
        }

        return channel.ToMatrix();
    }
}
