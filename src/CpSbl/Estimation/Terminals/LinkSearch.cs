using System.Numerics.Tensors;
using CpSbl.Dictionaries;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Terminals;

/// <summary>
/// Finds the link that best matches a residual, over both arrays' atoms and the drifts of a direct path.
/// </summary>
internal sealed class LinkSearch
{
    // A direct path bends by a turn across both arrays for each step, and more steps take arrays that all but touch.
    private const int MostDriftSteps = 24;

    private readonly ChannelProblem problem;
    private readonly LinkModel model;
    private readonly AtomGrid receiver;
    private readonly AtomGrid terminal;
    private readonly float[] ofReceiver;
    private readonly float[] ofTerminal;

    public LinkSearch(ChannelProblem problem, LinkModel model, AtomGrid receiver, AtomGrid terminal)
    {
        (this.problem, this.model, this.receiver, this.terminal) = (problem, model, receiver, terminal);
        ComplexMatrix sent = problem.Terminal!.Layout.Sort(problem.Pilots).Transpose();
        ofReceiver = new Combining(problem).InverseNorms(receiver.Count, At(receiver).Analyze);
        ofTerminal =
            new Combining([new FrontEnd(problem.Users, sent)]).InverseNorms(terminal.Count, At(terminal).Analyze);
    }

    /// <summary>
    /// The energy that the best link in noise of unit variance exceeds about once in twenty searches.
    /// </summary>
    public double Threshold => Math.Log(receiver.Count) + Math.Log(terminal.Count) + 3 + (0.5 * model.Parameters);

    /// <summary>The best link for each of the few likeliest drifts.</summary>
    /// <param name="residual">Outputs x symbols.</param>
    /// <param name="direct">Whether to try drifts too.</param>
    public IEnumerable<Link> Starts(ComplexMatrix residual, bool direct)
    {
        ComplexMatrix matched = (problem.Combiner is { } w ? w.Adjoint() * residual : residual)
            * problem.Terminal!.Layout.Sort(problem.Pilots).Adjoint();

        // A drift is at most the inverse of the distance, which is at least the arrays' radii together.
        double step = model.Cell(model.Parameters - 1) / 4;
        int steps =
            direct ? (int)Math.Min(MostDriftSteps, 1 / (model.Receiver.Radius + model.Terminal.Radius) / step) : 0;
        int[] twists = model.Drifts == 4 ? [-1, 1] : [0];
        return (from i in Enumerable.Range(-steps, (2 * steps) + 1)
                from twist in twists
                select Strongest(matched, i * step, twist * i * step))
            .OrderByDescending(found => found.Energy).Take(3).Select(found => found.Link);
    }

    private Atoms<float> At(AtomGrid grid) => grid.At<float>(problem.FrequenciesHz[0]);

    private (Link Link, float Energy) Strongest(ComplexMatrix matched, double alongY, double alongZ)
    {
        using var scratch = new Scratch<float>();
        (Point3[] ours, Point3[] theirs) = (model.Receiver.Positions, model.Terminal.Positions);
        SplitMatrix<float> byArrival = scratch.Matrix(receiver.Count, matched.Columns);
        At(receiver).Analyze(
            scratch.Copy(ComplexMatrix.Create(matched.Rows, matched.Columns, (m, k) => matched[m, k]
                * Phasor.OfTurns(-(alongY * ours[m].Y * theirs[k].Y) - (alongZ * ours[m].Z * theirs[k].Z)))),
            byArrival);

        // Only the arrivals with the most power are searched in departure.
        Span<float> powers = scratch.Reals(receiver.Count), ofDepartures = scratch.Reals(terminal.Count);
        powers.Clear();
        for (int k = 0; k < matched.Columns; k++)
        {
            Vectors.Weigh(byArrival[k], ofReceiver, byArrival[k]);
            Vectors.AddRealProduct(1, byArrival[k], byArrival[k], powers);
        }

        SplitMatrix<float> row = scratch.Matrix(matched.Columns, 1), both = scratch.Matrix(terminal.Count, 1);
        (int Arrival, int Departure, float Energy) best = default;
        foreach (int arrival in Ranking.Largest(powers, 32))
        {
            for (int k = 0; k < matched.Columns; k++)
            {
                row[k, 0] = byArrival[arrival, k];
            }

            At(terminal).Analyze(row, both);
            Vectors.Weigh(both[0], ofTerminal, both[0]);
            ofDepartures.Clear();
            Vectors.AddRealProduct(1, both[0], both[0], ofDepartures);
            int departure = TensorPrimitives.IndexOfMax<float>(ofDepartures);
            best = ofDepartures[departure] > best.Energy ? (arrival, departure, ofDepartures[departure]) : best;
        }

        return (
            new(
                model.Receiver.From(receiver.Locations![best.Arrival], default),
                model.Terminal.From(terminal.Locations![best.Departure], default),
                [.. new[] { alongY, 0, 0, alongZ }.Take(model.Drifts)]),
            best.Energy);
    }
}
