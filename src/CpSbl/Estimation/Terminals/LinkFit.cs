using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Terminals;

/// <summary>
/// A few links with their least-squares gains, found by pursuit and refined together by Gauss-Newton steps.
/// </summary>
internal sealed class LinkFit
{
    // Links describe a direct path and a few echoes. What takes more is left to the spectra.
    private const int MostLinks = 6;

    // In cells: far under any standard error that matters, and far above the rounding of the phases.
    private const double Nudge = 1e-5;

    private readonly LinkModel model;
    private readonly ComplexMatrix measured;
    private readonly double noise;

    private LinkFit(LinkModel model, ComplexMatrix measured, double noise, Link[] links)
    {
        (this.model, this.measured, this.noise, Links) = (model, measured, noise, links);
        Responses = links.Length == 0 ? new(measured.Rows, 0) : Matrices.SideBySide(links.Select(model.Response));

        // A trace of ridge keeps links apart when they meet.
        var gram = SplitMatrix<double>.From(Responses.Adjoint() * Responses);
        var gains = SplitMatrix<double>.From(Responses.Adjoint() * measured);
        gram.AddToDiagonal(1e-10 * Responses.SquaredNorm());
        Cholesky<double>.Factor(gram).Solve(gains[0]);
        Gains = gains.ToMatrix();
        Residual = measured - (Responses * Gains);
    }

    public Link[] Links { get; }

    public ComplexMatrix Gains { get; }

    /// <summary>The number of complex values that were fitted.</summary>
    public double Freedom => Links.Length * (1 + (model.Parameters / 2.0));

    /// <summary>The energy of the residual over the noise variance.</summary>
    public double Misfit => Residual.SquaredNorm() / noise;

    /// <summary>False if the limit on links ended the search.</summary>
    public bool Converged { get; private set; }

    private ComplexMatrix Responses { get; }

    private ComplexMatrix Residual { get; }

    public static LinkFit Find(
        ChannelProblem problem, LinkModel model, LinkSearch search, CancellationToken cancellationToken)
    {
        ComplexMatrix y = problem.Received[0];
        var fit = new LinkFit(model, y.Reshaped(y.AsSpan().Length), problem.NoiseVariance, []);
        while (fit.Links.Length < MostLinks && 2 * (fit.Freedom + model.Parameters) < y.AsSpan().Length)
        {
            LinkFit more = search.Starts(fit.Residual.Reshaped(y.Rows), direct: fit.Links.Length == 0)
                .Select(start => fit.With([.. fit.Links, start]).Refined(cancellationToken))
                .MinBy(each => each.Misfit)!;
            if (!(fit.Misfit - more.Misfit > search.Threshold))
            {
                fit.Converged = true;
                break;
            }

            fit = more;
        }

        return fit;
    }

    /// <summary>H, of the links from the first up to a count.</summary>
    public ComplexMatrix Channel(int antennas, int users, int count = MostLinks) => Links.Take(count)
        .Select((link, l) => Gains[l, 0] * model.Channel(link))
        .Aggregate(new ComplexMatrix(antennas, users), (sum, h) => sum + h);

    /// <summary>
    /// The covariance of the real parameters: each link's own in cells, and then its gain's two parts.
    /// </summary>
    public ComplexMatrix Covariance()
    {
        SplitMatrix<double> normal = Normal(Jacobian(), damping: 0);
        Cholesky<double>.Factor(normal).InvertLower(normal);
        normal.MirrorLower();
        return noise / 2 * normal.ToMatrix();
    }

    // Re(J^H J), with a prior of a cell's deviation for parameters that the data do not fix.
    private SplitMatrix<double> Normal(ComplexMatrix jacobian, double damping)
    {
        ComplexMatrix gram = jacobian.Adjoint() * jacobian;
        return SplitMatrix<double>.Of(gram.Rows, gram.Rows, (i, j) => i != j ? gram[i, j].Real
            : (gram[i, i].Real * (1 + damping + 1e-12)) + (i % (model.Parameters + 2) < model.Parameters ? noise : 0));
    }

    private LinkFit With(Link[] links) => new(model, measured, noise, links);

    private LinkFit Refined(CancellationToken cancellationToken)
    {
        (LinkFit fit, double damping, ComplexMatrix jacobian) = (this, 1e-4, Jacobian());
        for (int step = 0; step < 20; step++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ComplexMatrix slopes = jacobian.Adjoint() * fit.Residual;
            var move = SplitMatrix<double>.Of(slopes.Rows, 1, (i, _) => slopes[i, 0].Real);
            Cholesky<double>.Factor(Normal(jacobian, damping)).Solve(move[0]);

            // While much is unexplained, there is no use in placing the links to within the noise.
            if (move.ToMatrix().RealDot(slopes) / noise < 0.05 + (0.003 * Math.Max(0, fit.Misfit - measured.Rows)))
            {
                break;
            }

            LinkFit trial = With([.. fit.Links.Select(
                (link, l) => model.Move(link, p => move[(l * (model.Parameters + 2)) + p, 0].Real))]);
            (fit, damping, jacobian) =
                trial.Misfit < fit.Misfit ? (trial, damping / 10, trial.Jacobian()) : (fit, 30 * damping, jacobian);
        }

        return fit;
    }

    private ComplexMatrix Jacobian() => Matrices.SideBySide(Links.SelectMany((link, l) =>
    {
        ComplexMatrix response = Responses.ColumnsAt([l]);
        ComplexMatrix Slope(int parameter) =>
            Gains[l, 0] / Nudge * (model.Response(model.Move(link, p => p == parameter ? Nudge : 0)) - response);
        return (ComplexMatrix[])[.. Enumerable.Range(0, model.Parameters).Select(Slope), response,
            Complex.ImaginaryOne * response];
    }));
}
