using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>The errors that noise of unit variance causes in a fit, from its linearisation.</summary>
internal readonly ref struct Uncertainty
{
    /// <summary>A range is reported when the curvature is this many standard errors above zero.</summary>
    public const double RangeSignificance = 2;

    private readonly Projection projection;
    private readonly Linearisation fit;
    private readonly Span<double> traces;
    private readonly SplitMatrix<double> gram;
    private readonly Cholesky<double> curvature;

    public Uncertainty(Projection projection, Linearisation fit, Scratch<double> scratch)
    {
        (this.projection, this.fit) = (projection, fit);
        traces = projection.Model.Trace(fit.Waves, scratch);
        gram = scratch.Matrix(Columns + 1, Columns + 1);
        curvature = Refinement.Curvature(projection.Model, fit, damping: 0, holdAtBounds: false, scratch);
    }

    private int Count => fit.Waves.Length;

    private int Unknowns => fit.Gradient.Length;

    private int Columns => Count + Unknowns;

    /// <summary>
    /// Each path's squared gains over their variances, summed: small for a path that others can stand in for.
    /// </summary>
    public static double[] Strengths(Projection projection, Linearisation fit)
    {
        double[] strengths = new double[fit.Waves.Length];
        for (int g = 0, groups = projection.Model.Groups.Length; g < groups; g++)
        {
            using var scratch = new Scratch<double>();
            (Projection own, Linearisation ofGroup) = (projection.OfGroup(g, scratch), fit.OfGroup(g, groups));
            double[] variances = new Uncertainty(own, ofGroup, scratch).Propagate(channelVariances: null);
            for (int l = 0; l < strengths.Length; l++)
            {
                strengths[l] += own.Model.GainsPerPath * ofGroup.Power(l) / variances[l];
            }
        }

        return strengths;
    }

    /// <summary>
    /// The waves, held plane where their range cannot be told from infinity; null if none is. A path keeps a doubtful
    /// range if it is too weak to tell infinity from the ranges at which the other paths lie.
    /// </summary>
    public static Wave[]? WithoutDoubtfulRanges(Projection projection, Linearisation fit)
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> covariance = new Uncertainty(projection, fit, scratch).Covariance(scratch);
        int Place(int l) => (l * projection.Model.Parameters) + projection.Model.Fronts.Angles;
        double[] doubts =
            [.. fit.Waves.Select((_, l) => RangeSignificance * Math.Sqrt(covariance[Place(l), Place(l)].Real))];
        double usual = fit.Waves.Select(wave => wave.InverseRange).Where((curvature, l) => curvature > doubts[l])
            .DefaultIfEmpty(double.PositiveInfinity).Average();
        Wave[] waves = [.. fit.Waves.Zip(doubts, (wave, doubt) =>
            wave.InverseRange <= doubt && 2 * doubt < usual ? wave with { InverseRange = 0, IsPlane = true } : wave)];
        return waves.Any(wave => wave.IsPlane) ? waves : null;
    }

    /// <summary>For coherent paths, the covariance of the errors' coefficients on the columns of [A, D].</summary>
    public ComplexMatrix OfColumns()
    {
        using var scratch = new Scratch<double>();
        SplitMatrix<double> root = scratch.Copy(ComplexMatrix.Identity(Columns));
        if (Count > 0)
        {
            ToIndependentErrors(root, projection.Eliminate(fit.Waves, traces, 0, gram), 0);
        }

        return scratch.Product(root, Form.Plain, root, Form.Adjoint).ToMatrix();
    }

    /// <summary>The lower triangle of the covariance of the waves' parameters.</summary>
    public SplitMatrix<double> Covariance(Scratch<double> scratch)
    {
        SplitMatrix<double> covariance = scratch.Matrix(Unknowns, Unknowns);
        curvature.InvertLower(covariance);
        for (int j = 0; j < Unknowns; j++)
        {
            Vectors.Scale(0.5, covariance[j], covariance[j]);
        }

        return covariance;
    }

    /// <summary>
    /// Returns the variance of each path's gains, and adds that of each user's channel, antennas x subcarriers.
    /// </summary>
    public double[] Propagate(DenseMatrix<double>[]? channelVariances)
    {
        PathModel model = projection.Model;
        double[] gainVariances = new double[Count];
        for (int set = 0; set < model.GainsPerPath && Count > 0; set++)
        {
            using var scratch = new Scratch<double>();
            Cholesky<double> ofGains = projection.Eliminate(fit.Waves, traces, set, gram);
            SplitMatrix<double> gains = scratch.Matrix(Count, Columns);
            SplitMatrix<double> entries = scratch.Matrix(model.Antennas, Columns);
            gains.Clear();
            gains.ColumnRange(0, Count).AddToDiagonal(1);
            AddVariances(gains, ofGains, set, 1.0 / model.GainsPerPath, gainVariances);
            for (int k = 0; k < channelVariances?.Length; k++)
            {
                for (int s = set * model.BlocksPerGain; s < (set + 1) * model.BlocksPerGain; s++)
                {
                    model.Respond(fit.Waves, traces, s, entries);
                    KeepOnly(k, entries);
                    AddVariances(entries, ofGains, set, 1, channelVariances[k].Column(s));
                }
            }
        }

        return gainVariances;
    }

    private void KeepOnly(int user, SplitMatrix<double> columns)
    {
        for (int j = 0; j < Columns; j++)
        {
            if (projection.UserOf(fit.Waves, j) != user)
            {
                columns[j].Clear();
            }
        }
    }

    private void AddVariances(
        SplitMatrix<double> rows, Cholesky<double> ofGains, int set, double weight, Span<double> variances)
    {
        ToIndependentErrors(rows, ofGains, set);
        for (int j = 0; j < Columns; j++)
        {
            Vectors.AddRealProduct(weight, rows[j], rows[j], variances);
        }
    }

    // Each row holds the slopes of one quantity, as [A, D] does for the channel. Its error has two independent parts:
    // that of the gains with the waves held still, and that of the waves with the gains following them.
    private void ToIndependentErrors(SplitMatrix<double> rows, Cholesky<double> ofGains, int set)
    {
        SplitMatrix<double> byGains = rows.ColumnRange(0, Count), byWaves = rows.ColumnRange(Count, Unknowns);
        ofGains.DivideByAdjoint(byGains);
        Gemm<double>.Add(-1, byGains, Form.Plain, gram.Block(Count, 0, Unknowns, Count), Form.Adjoint, byWaves);
        for (int j = 0; j < Unknowns; j++)
        {
            // A real parameter takes in half of the noise's variance.
            Vectors.Scale(Math.Sqrt(0.5) * fit.Gains[j / projection.Model.Parameters, set], byWaves[j], byWaves[j]);
        }

        curvature.DivideByAdjoint(byWaves);
    }
}
