using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;
using CpSbl.Propagation;

namespace CpSbl.Estimation.Preparation;

/// <summary>A front end with white noise, and the way from a block of Y as it was given to its outputs.</summary>
internal sealed record WhiteOutputs(FrontEnd FrontEnd, Func<ComplexMatrix, ComplexMatrix> Whiten);

/// <summary>
/// Turns noise of covariance v L L^H into white noise of variance v, by multiplying Y and W by L^-1. A diagonal
/// covariance stays a gain on each output.
/// </summary>
internal sealed class Whitening
{
    private readonly int outputs;
    private readonly ComplexMatrix? combiner;
    private readonly ComplexMatrix? shape;
    private readonly double[]? variances;
    private readonly double[]? magnitudes;
    private readonly ArrayLayout? layout;
    private readonly FrontEnd? withoutGains;

    /// <param name="outputs">The rows of Y.</param>
    /// <param name="combiner">W as it was given.</param>
    /// <param name="covariance">The noise's; null if white.</param>
    /// <param name="variances">A factor on each output's variance, where their noise is independent.</param>
    /// <param name="magnitudes">Each antenna's gain, where there is no W; null if all are 1.</param>
    /// <param name="layout">Sorts the antennas: the columns of W or, without one, the rows of Y.</param>
    public Whitening(
        int outputs,
        ComplexMatrix? combiner,
        ComplexMatrix? covariance,
        double[]? variances,
        double[]? magnitudes,
        ArrayLayout? layout)
    {
        (this.outputs, this.layout, this.magnitudes, shape) = (outputs, layout, magnitudes, ShapeOf(covariance));
        bool mixes = Mixes(shape);
        this.variances = variances =
            shape?.RealDiagonal().Select((own, i) => own * (variances?[i] ?? 1)).ToArray() ?? variances;
        combiner ??= mixes ? ComplexMatrix.Identity(outputs) : null;
        if (combiner is not null)
        {
            ComplexMatrix white = mixes ? Whitener(shape!) * combiner
                : variances is null ? combiner
                : combiner.ScaleRows(i => 1 / Math.Sqrt(variances[i]));
            Gain = Math.Sqrt(white.SquaredNorm() / outputs);
            this.combiner = (layout?.Sort(combiner.Transpose()).Transpose() ?? combiner).ScaleRows(_ => 1 / Gain);
        }
        else if ((variances ?? magnitudes) is not null)
        {
            Gain = Math.Sqrt(
                Enumerable.Range(0, outputs).Average(i => Math.Pow(magnitudes?[i] ?? 1, 2) / (variances?[i] ?? 1)));
        }

        withoutGains = mixes ? null : new(combiner?.Columns ?? outputs, this.combiner);
    }

    /// <summary>The root mean square of the norms of W's rows, which is taken out of W and belongs to P.</summary>
    public double Gain { get; } = 1;

    /// <summary>True for the covariance of noise that is correlated between outputs.</summary>
    public static bool Mixes(ComplexMatrix? covariance) =>
        covariance?.AsSpan().Count(Complex.Zero) < covariance?.Rows * (covariance?.Rows - 1L);

    /// <summary>Y and W of an observation whose subcarriers share their noise, with that noise made white.</summary>
    public static (IReadOnlyList<ComplexMatrix> Received, ComplexMatrix? Combiner, double? NoiseVariance) Apply(
        PilotObservation observation)
    {
        double? variance = observation.NoiseCovariance?.RealDiagonal().Average() ?? observation.NoiseVariance;
        if (ShapeOf(observation.NoiseCovariance) is not { } shape)
        {
            return (observation.Received, observation.Combiner, variance);
        }

        ComplexMatrix whitener = Whitener(shape);
        ComplexMatrix combiner = observation.Combiner is { } w ? whitener * w : whitener;
        return ([.. observation.Received.Select(y => whitener * y)], combiner, variance);
    }

    /// <summary>The outputs that have a '1' in the mask. The others become zero.</summary>
    public WhiteOutputs Of(string mask)
    {
        if (withoutGains is null)
        {
            return OfMixedNoise([.. Enumerable.Range(0, outputs).Where(i => mask[i] == '1')]);
        }

        if ((variances ?? magnitudes) is null && !mask.Contains('0'))
        {
            return new(withoutGains, y => combiner is null ? layout?.Sort(y) ?? y : y);
        }

        int[] rows = combiner is null && layout is not null ? layout.Order : [.. Enumerable.Range(0, outputs)];
        double[] gains = [.. rows.Select(i => mask[i] == '1' ? 1 / Math.Sqrt(variances?[i] ?? 1) : 0)];
        double[] ofAntennas = [.. gains.Select((gain, i) => gain * (magnitudes?[rows[i]] ?? 1) / Gain)];
        bool even = ofAntennas.All(gain => Math.Abs(gain - 1) < 1e-6);
        return new(
            withoutGains.With(combiner is not null ? gains : even ? null : ofAntennas),
            y => ComplexMatrix.Create(outputs, y.Columns, (i, n) => gains[i] == 0 ? 0 : gains[i] * y[rows[i], n]));
    }

    // The covariance over its mean diagonal, or null for noise that is white already.
    private static ComplexMatrix? ShapeOf(ComplexMatrix? covariance)
    {
        if (covariance is null || !covariance.AsSpan().ContainsAnyExcept(Complex.Zero))
        {
            return null;
        }

        // Scaled before anything is squared, which could overflow or vanish.
        ComplexMatrix shape = 1 / Math.Abs(covariance.RealDiagonal().Average()) * covariance;
        return !shape.RealDiagonal().All(variance => variance > 1e-13) ? throw NotDefinite()
            : (shape - ComplexMatrix.Identity(shape.Rows)).SquaredNorm() <= 1e-14 ? null
            : shape;
    }

    // L^-1.
    private static ComplexMatrix Whitener(ComplexMatrix shape)
    {
        var factor = Cholesky<double>.Factor(SplitMatrix<double>.From(shape), pivotFloor: 1e-13);
        var adjoint = SplitMatrix<double>.From(ComplexMatrix.Identity(shape.Rows));
        factor.DivideByAdjoint(adjoint);
        return factor.IsDefinite ? adjoint.ToMatrix().Adjoint() : throw NotDefinite();
    }

    private static InvalidInputException NotDefinite() => new(
        "noise_cov",
        "noise_cov is not positive definite; drop outputs that repeat others, or add a little to its diagonal.");

    private WhiteOutputs OfMixedNoise(int[] measured)
    {
        ComplexMatrix whitener = Whitener(shape!.RowsAt(measured).ColumnsAt(measured));
        ComplexMatrix Whiten(ComplexMatrix x)
        {
            var white = new ComplexMatrix(outputs, x.Columns);
            white.SetRows(measured, whitener * x.RowsAt(measured));
            return white;
        }

        double[]? gains = measured.Length == outputs ? null
            : [.. Enumerable.Range(0, outputs).Select(i => measured.Contains(i) ? 1.0 : 0)];
        return new(new(combiner!.Columns, Whiten(combiner), gains), Whiten);
    }
}
