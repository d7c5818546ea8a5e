using CpSbl.Numerics;

namespace CpSbl.Estimation.Clusters;

/// <summary>Climbs the evidence in one factor of a cluster's shape, a parameter at a time.</summary>
internal sealed class ShapeSearch
{
    // The farthest that one step moves a path, in cells: well inside its main lobe.
    private const double Reach = 0.3;

    private readonly EvidenceOf evidenceOf;
    private readonly ShapePrior prior;
    private readonly double first;

    public ShapeSearch(EvidenceOf evidenceOf, ShapePrior prior, ClusterShape start, double ratio)
    {
        (this.evidenceOf, this.prior, Ratio, LogOdds) = (evidenceOf, prior, ratio, double.NegativeInfinity);
        Try(start);
        first = LogOdds;
    }

    /// <summary>
    /// A shape's evidence and its power over the noise, which is improved if asked; null if it is too wide.
    /// </summary>
    public delegate (double Evidence, double Ratio)? EvidenceOf(ClusterShape shape, double ratio, bool improve);

    public ClusterShape Shape { get; private set; }

    /// <summary>The cluster's power over the noise variance.</summary>
    public double Ratio { get; private set; }

    /// <summary>The log odds for the cluster: its evidence less the prior's cost.</summary>
    public double LogOdds { get; private set; }

    /// <summary>What the log odds have risen by since the start.</summary>
    public double Gained => LogOdds - first;

    /// <summary>A search of its own from another shape.</summary>
    public ShapeSearch From(ClusterShape other) => new(evidenceOf, prior, other, Ratio);

    /// <summary>Takes another shape, with the power that suits it, if that is better.</summary>
    public bool Try(ClusterShape other)
    {
        double before = LogOdds;
        if (other != Shape || double.IsNegativeInfinity(before))
        {
            Weigh(other, improve: true);
        }

        return LogOdds > before;
    }

    /// <summary>Moves the middle by a Newton step.</summary>
    /// <param name="moved">The shape after a move by some cells.</param>
    /// <param name="width">The cluster's deviation along that axis, in cells.</param>
    /// <param name="room">How far it can move backwards, in cells.</param>
    public void Slide(Func<ClusterShape, double, ClusterShape> moved, double width, double room = double.MaxValue)
    {
        // The probes shrink with the standard error, so that a lopsided peak does not bias a strong path.
        ClusterShape start = Shape;
        double probe = Math.Min(Reach / 2, 2 / Math.Sqrt(Math.Max(1, LogOdds))) + (width / 4), odds = LogOdds;
        double middle = Math.Max(0, probe - room);
        double At(double cells) => cells == 0 ? odds : Weigh(moved(start, cells), improve: false);
        double before = At(middle - probe), at = At(middle), after = At(middle + probe);
        if (room == 0)
        {
            // Leaving the bound has a price, which is no part of the parabola.
            before -= prior.Cost(moved(start, probe)) - prior.Cost(start);
        }

        At(Math.Max(-room, middle + Parabola.Peak(before, at, after, probe, Reach + width)));
    }

    /// <summary>Tries the neighbouring widths along an axis, and none at all.</summary>
    /// <param name="rung">The present one.</param>
    /// <param name="widened">The shape with another.</param>
    public void Resize(int rung, Func<ClusterShape, int, ClusterShape> widened)
    {
        // A width w puts about 3.3 w² of the energy into a second mode, which must rise above the noise to matter.
        int least = Spread.RungOf(Math.Sqrt(1 / Math.Max(4, LogOdds)));
        int up = rung < least ? least + 1 : rung + 1;
        bool grew = Try(widened(Shape, up));
        for (int step = 1; grew && step <= 4 && Try(widened(Shape, up += step)); step *= 2)
        {
        }

        if (!grew && rung > 0 && (rung <= least || Try(widened(Shape, rung - 1)) || rung <= least + 3))
        {
            Try(widened(Shape, 0));
        }
    }

    private double Weigh(ClusterShape other, bool improve)
    {
        if (evidenceOf(other, Ratio, improve) is not var (evidence, ratio))
        {
            return double.NegativeInfinity;
        }

        double odds = evidence - prior.Cost(other);
        if (odds > LogOdds)
        {
            (Shape, Ratio, LogOdds) = (other, ratio, odds);
        }

        return odds;
    }
}
