using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class PreparationTests
{
    private readonly SeededRandom random = new(8);

    [Theory]
    [InlineData("infinite", "Y", "row 3, column 2")]
    [InlineData("all NaN", "Y", "nothing was measured")]
    [InlineData("negative", "noise_var", "not decibels")]
    [InlineData("Y transposed", "Y", "The transpose of Y would fit")]
    [InlineData("P transposed", "P", "The transpose of P would fit")]
    [InlineData("both transposed", "Y", "transposes of both")]
    [InlineData("W transposed", "W", "The transpose of W would fit")]
    [InlineData("too few antennas", "Y", "must be 8 x 4")]
    [InlineData("no pilots", "P", "no user sent")]
    [InlineData("too few P", "P", "has 1 subcarriers, but Y has 2")]
    [InlineData("too few times", "times_s", "has 3 values, but Y has 4 symbols")]
    [InlineData("wanted times alone", "at_times_s", "needs times_s")]
    [InlineData("wanted offsets", "at_frequencies_hz", "not its offset")]
    [InlineData("indefinite", "noise_cov", "positive definite")]
    [InlineData("vanishing", "Y", "beyond double precision")]
    [InlineData("overflowing", "Y", "beyond double precision")]
    [InlineData("overflowing rho", "P", "beyond double precision")]
    [InlineData("tiny and skew", "noise_cov", "not Hermitian")]
    [InlineData("baseband", "frequencies_hz", "not its offset")]
    public void A_malformed_observation_is_refused_by_name(string fault, string variable, string phrase)
    {
        ComplexMatrix y = random.ComplexNormal(8, 4), p = Pilots.Dft(2, 4);
        PilotObservation observation = fault switch
        {
            "infinite" => new(ComplexMatrix.Create(8, 4, (m, n) => (m, n) == (2, 1) ? double.PositiveInfinity : 1), p),
            "all NaN" => new(double.NaN * y, p),
            "negative" => new(y, p) { NoiseVariance = -10 },
            "Y transposed" => new(y.Transpose(), p),
            "P transposed" => new(y, p.Transpose()),
            "both transposed" => new(y.Transpose(), p.Transpose()),
            "W transposed" => new(random.ComplexNormal(5, 4), p) { Combiner = random.ComplexNormal(8, 5) },
            "too few antennas" => new(random.ComplexNormal(5, 4), p),
            "no pilots" => new(y, 0 * p),
            "too few P" => new([y, y], [p], [3e8, 3.1e8]),
            "too few times" => new(y, p) { TimesSeconds = [0, 1, 2] },
            "wanted times alone" => new(y, p) { AtTimesSeconds = [0] },
            "wanted offsets" => new([y, y], p, [3e8, 3.1e8]) { AtFrequenciesHz = [1e6] },
            "indefinite" => new(y, p) { NoiseCovariance = ComplexMatrix.Create(8, 8, (i, j) => i == j ? 1 : 2) },
            "vanishing" => new(1e-170 * y, p),
            "overflowing" => new(1e170 * y, p),
            "overflowing rho" => new(y, p) { TransmitPower = 1e308 },
            "tiny and skew" => new(1e-100 * y, p) { NoiseCovariance = 1e-200 * random.ComplexNormal(8, 8) },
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

    [Theory]
    [InlineData(1e-100)]
    [InlineData(1e100)]
    public void Coloured_noise_is_whitened_at_any_scale(double scale)
    {
        ComplexMatrix w = random.ComplexNormal(9, 5), y = random.ComplexNormal(9, 4), root = random.ComplexNormal(9, 9);
        ComplexMatrix At(double factor) => new LeastSquares().Estimate(new(factor * y, Pilots.Dft(2, 4))
        {
            Combiner = w,
            NoiseCovariance = factor * factor * root * root.Adjoint(),
        }).Channel;

        Naive.AssertClose(At(1), 1 / scale * At(scale), 1e-9);
    }

    [Theory]
    [InlineData(1e-20)]
    [InlineData(1e20)]
    public void Data_far_from_unit_power_must_be_normalised(double scale)
    {
        Scene scene = Scene.Draw(1, antennas: 8);
        var observation = new PilotObservation(scale * scene.Observation.Received[0], scene.Observation.Pilots);
        var estimator = new CrossPredictiveSbl(scene.Dictionary, new() { Normalize = false });

        Assert.Equal("normalize", Assert.Throws<InvalidInputException>(() => estimator.Estimate(observation)).Variable);
    }

    [Theory]
    [InlineData("cp-sbl-exact", 8192, 16, 16)]
    [InlineData("cp-sbl", 8, 4096, 32)]
    [InlineData("e-sbl", 65_536, 1, 2)]
    [InlineData("e-sbl", 4096, 64, 64)]
    public void A_problem_that_cannot_fit_is_refused_before_any_work(string method, int antennas, int users, int length)
    {
        var observation = new PilotObservation(new(antennas, length), Pilots.Dft(users, length)) { NoiseVariance = 1 };
        var dictionary = PolarDictionary.For(AntennaArray.UniformLinear(antennas));
        IChannelEstimator estimator =
            MethodCatalogue.Find(method).Create(new(dictionary, new(), new Dictionary<string, double>()));
        long before = GC.GetAllocatedBytesForCurrentThread();
        var error = Assert.Throws<InvalidInputException>(() => estimator.Estimate(observation));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1_000_000);
        Assert.Contains("GB of memory", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_null_argument_is_named()
    {
        ComplexMatrix y = random.ComplexNormal(2, 2);
        Assert.Throws<ArgumentNullException>("dictionary", () => new ClassicalSbl(null!));
        Assert.Throws<ArgumentNullException>("array", () => PolarDictionary.For(null!));
        Assert.Throws<ArgumentNullException>("atoms", () => ChannelDictionary.FromMatrix(null!));
        Assert.Throws<ArgumentNullException>("pilots", () => new PilotObservation(y, null!));
        Assert.Throws<ArgumentNullException>("received", () => new PilotObservation([y, null!], y, [1, 2]));
        Assert.Throws<ArgumentNullException>("observation", () => new LeastSquares().Estimate(null!));
    }
}
