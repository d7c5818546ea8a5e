using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class PreparationTests
{
    private readonly SeededRandom random = new(8);

    [Theory]
    [InlineData("nan", "Y", "row 3, column 2")]
    [InlineData("negative", "noise_var", "not decibels")]
    [InlineData("Y transposed", "Y", "The transpose of Y would fit")]
    [InlineData("P transposed", "P", "The transpose of P would fit")]
    [InlineData("both transposed", "Y", "transposes of both")]
    [InlineData("W transposed", "W", "The transpose of W would fit")]
    [InlineData("too few antennas", "Y", "must be 8 x 4")]
    [InlineData("silent user", "P", "Row 2")]
    [InlineData("no spare symbol", "noise_var", "is needed")]
    [InlineData("indefinite", "noise_cov", "positive definite")]
    [InlineData("baseband", "frequencies_hz", "not its offset")]
    public void A_malformed_observation_is_refused_by_name(string fault, string variable, string phrase)
    {
        ComplexMatrix y = random.ComplexNormal(8, 4), p = Pilots.Dft(2, 4);
        PilotObservation observation = fault switch
        {
            "nan" => new(ComplexMatrix.Create(8, 4, (m, n) => (m, n) == (2, 1) ? double.NaN : 1), p),
            "negative" => new(y, p) { NoiseVariance = -10 },
            "Y transposed" => new(y.Transpose(), p),
            "P transposed" => new(y, p.Transpose()),
            "both transposed" => new(y.Transpose(), p.Transpose()),
            "W transposed" => new(random.ComplexNormal(5, 4), p) { Combiner = random.ComplexNormal(8, 5) },
            "too few antennas" => new(random.ComplexNormal(5, 4), p),
            "silent user" => new(y, ComplexMatrix.Create(2, 4, (k, _) => 1 - k)),
            "no spare symbol" => new(y, Pilots.Dft(4, 4)),
            "indefinite" => new(y, p) { NoiseCovariance = ComplexMatrix.Create(8, 8, (i, j) => i == j ? 1 : 2) },
            _ => new([y, y], p, [-1e6, 1e6]),
        };
        var error = Assert.Throws<InvalidInputException>(() =>
            new CrossPredictiveSbl(PolarDictionary.Angular(AntennaArray.UniformLinear(8))).Estimate(observation));

        Assert.Equal(variable, error.Variable);
        Assert.Contains(phrase, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_noise_is_measured_where_the_pilots_are_not()
    {
        ComplexMatrix p = random.ComplexNormal(3, 23);
        ComplexMatrix y = (1e4 * random.ComplexNormal(200, 3) * p) + (0.5 * random.ComplexNormal(200, 23));
        Assert.Equal(0.25, new LeastSquares().Estimate(new(y, p)).NoiseVariance, 0.015);
    }

    [Fact]
    public void Least_squares_with_coloured_noise_is_the_generalised_one()
    {
        ComplexMatrix w = random.ComplexNormal(9, 5), p = random.ComplexNormal(2, 4), y = random.ComplexNormal(9, 4);
        ComplexMatrix root = random.ComplexNormal(9, 12);
        Matrix<Complex> weighted = w.Adjoint().Dense() * (root * root.Adjoint()).Dense().Inverse();
        Matrix<Complex> spread = (weighted * w.Dense()).Inverse();
        ChannelEstimate estimate = new LeastSquares()
            .Estimate(new(y, p) { Combiner = w, NoiseCovariance = root * root.Adjoint(), TransmitPower = 4 });

        Naive.AssertClose(spread * weighted * y.Dense() * p.Dense().PseudoInverse() / 2, estimate.Channel.Dense(),
            1e-10);
        Assert.Equal(spread[3, 3].Real * (p * p.Adjoint()).Dense().Inverse()[1, 1].Real / 4,
            estimate.ErrorVariances[0][3, 1], 1e-9);
    }

    [Fact]
    public void A_problem_that_cannot_fit_is_refused_before_it_is_allocated()
    {
        var observation =
            new PilotObservation(random.ComplexNormal(8192, 16), Pilots.Dft(16, 16)) { NoiseVariance = 1 };
        var estimator =
            new CrossPredictiveSbl(PolarDictionary.Angular(AntennaArray.UniformLinear(8192)), new() { Exact = true });

        Assert.Contains("GB of memory", Assert.Throws<InvalidInputException>(() => estimator.Estimate(observation))
            .Message, StringComparison.Ordinal);
    }
}
