using CpSbl.Estimation.Measurements;
using CpSbl.Estimation.Paths;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Terminals;

/// <summary>A path between two arrays, without its gain.</summary>
/// <param name="Arrival">From the receiver's centre, for the terminal's centre.</param>
/// <param name="Departure">From the terminal's centre.</param>
/// <param name="Drift">
/// How the arrival's direction cosines change with each wavelength along the terminal's axes. It is zero for a path
/// through a scatterer, and for a direct path it is what bends the wavefront across both arrays.
/// </param>
internal sealed record Link(Wave Arrival, Wave Departure, double[] Drift);

/// <summary>The channel of a <see cref="Link"/>: each antenna of the terminal is a source of its own.</summary>
internal sealed class LinkModel(ChannelProblem problem)
{
    private readonly double ratio = problem.FrequenciesHz[0] / problem.Array!.CarrierHz;

    public Wavefronts Receiver { get; } = Wavefronts.Of(problem.Array!);

    public Wavefronts Terminal { get; } = Wavefronts.Of(problem.Terminal!);

    /// <summary>The real parameters of a link: those of the arrival, of the departure, and the drift.</summary>
    public int Parameters => Receiver.Parameters + Terminal.Parameters + Drifts;

    public int Drifts => Receiver.Angles * Terminal.Angles;

    /// <summary>The step in a parameter that turns the phase at the arrays' edges by about a turn.</summary>
    public double Cell(int parameter)
    {
        static double Of(Wavefronts fronts, int own) =>
            Math.Pow(Math.Max(1, fronts.Radius), own < fronts.Angles ? -1 : -2);
        return parameter < Receiver.Parameters ? Of(Receiver, parameter)
            : parameter < Parameters - Drifts ? Of(Terminal, parameter - Receiver.Parameters)
            : Of(Receiver, 0) * Of(Terminal, 0);
    }

    /// <summary>The link after a step of so many cells in each parameter.</summary>
    public Link Move(Link link, Func<int, double> cells)
    {
        double[] step = [.. Enumerable.Range(0, Parameters).Select(p => cells(p) * Cell(p))];
        return new(
            Receiver.Move(link.Arrival, step),
            Terminal.Move(link.Departure, step.AsSpan(Receiver.Parameters)),
            [.. link.Drift.Zip(step[^Drifts..], (drift, change) => drift + change)]);
    }

    /// <summary>
    /// The wave from one of the terminal's antennas, in sorted order, and its phase at the receiver's centre.
    /// </summary>
    public (Wave Wave, double Turns) From(Link link, int antenna)
    {
        (Point3 place, Wave arrival) = (Terminal.Positions[antenna], link.Arrival);
        double farther = AntennaArray.ExtraDistance(place, link.Departure.Direction, link.Departure.InverseRange);
        Span<double> step = stackalloc double[3];
        for (int axis = 0; axis < Receiver.Angles; axis++)
        {
            step[axis] = (link.Drift[axis] * place.Y)
                + (Terminal.Angles > 1 ? link.Drift[Receiver.Angles + axis] * place.Z : 0);
        }

        step[Receiver.Angles] = -arrival.InverseRange * arrival.InverseRange * farther;
        return (Receiver.Move(arrival, step), -ratio * farther);
    }

    /// <summary>H for a gain of 1, antennas x the terminal's antennas as P numbers them.</summary>
    public ComplexMatrix Channel(Link link)
    {
        using var scratch = new Scratch<double>();
        var channel = new ComplexMatrix(problem.Antennas, problem.Users);
        Span<double> trace = scratch.Reals((1 + Receiver.Parameters) * Receiver.Stride);
        SplitSpan<double> column = scratch.Vector(Receiver.Stride);
        for (int k = 0; k < problem.Users; k++)
        {
            (Wave wave, double turns) = From(link, problem.Terminal!.Layout.Slots[k]);
            Receiver.Trace(wave, trace);
            PhaseKernels.Phasors(turns, -ratio, trace[..Receiver.Stride], column);
            column.Slice(0, channel.Rows).CopyTo(channel.Column(k));
        }

        return channel;
    }

    /// <summary>W H P for a gain of 1, as one column.</summary>
    public ComplexMatrix Response(Link link)
    {
        ComplexMatrix y = problem.Combine(Channel(link)) * problem.Pilots;
        var column = new ComplexMatrix(y.AsSpan().Length, 1);
        y.AsSpan().CopyTo(column.AsSpan());
        return column;
    }
}
