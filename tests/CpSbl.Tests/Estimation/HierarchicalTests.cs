using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class HierarchicalTests
{
    [Theory]
    [InlineData(3, 6)]
    [InlineData(3, 2)]
    public void E_sbl_follows_the_kronecker_equations_for_any_pilots(int users, int length)
    {
        var random = new SeededRandom(4);
        ComplexMatrix f = random.ComplexNormal(8, 12), p = random.ComplexNormal(users, length);
        ComplexMatrix y = random.ComplexNormal(8, length);
        Matrix<Complex> a = p.Transpose().Dense().KroneckerProduct(f.Dense()), mean = a;
        Matrix<Complex> stacked = Matrix<Complex>.Build.Dense(8 * length, 1, y.AsSpan().ToArray());
        double[] w = [.. Enumerable.Repeat(1.0, 12 * users)], s = [.. w];
        for (int iteration = 0; iteration <= 5; iteration++)
        {
            Matrix<Complex> sigma = ((a.ConjugateTranspose() * a / 0.5)
                + Matrix<Complex>.Build.DenseDiagonal(w.Length, w.Length, j => 1 / (w[j] * s[j]))).Inverse();
            mean = sigma * a.ConjugateTranspose() * stacked / 0.5;
            for (int j = 0; j < w.Length; j++)
            {
                double power = mean[j, 0].SquaredMagnitude() + sigma[j, j].Real;
                w[j] = (0.5 + (power / s[j])) / 2.5;
                s[j] = (0.01 + (power / w[j])) / 2.01;
            }
        }

        var estimator = new EnhancedSbl(ChannelDictionary.FromMatrix(f), new() { Iterations = 5, Normalize = false });
        ComplexMatrix found = estimator.Estimate(new(y, p) { NoiseVariance = 0.5 }).Coefficients![0];
        Naive.AssertClose(ComplexMatrix.Create(12, users, (j, k) => mean[j + (12 * k), 0]), found, 1e-9);
    }

    // With orthonormal atoms the evidence peaks at max(0, |z|² - noise).
    [Fact]
    public void Classical_sbl_reaches_the_evidence_maximum()
    {
        ChannelEstimate estimate = new ClassicalSbl(ChannelDictionary.FromMatrix(ComplexMatrix.Identity(3)))
            .Estimate(PilotObservation.OfLinearModel([3, new(0, 2), 0.5], noiseVariance: 1));

        Naive.AssertClose([8, 3, 0], estimate.Weights!.AsSpan().ToArray(), 1e-9);
        Assert.True(estimate.Objective[^1] < estimate.Objective[0]);
    }

    [Theory]
    [InlineData("e-sbl")]
    [InlineData("vmp")]
    [InlineData("sbl")]
    public void Single_precision_changes_the_estimate_far_less_than_noise_does(string method)
    {
        Scene scene = Scene.Draw(2, antennas: 128, users: 1, snrDb: 25);
        ComplexMatrix With(double doublePrecision)
        {
            var settings = new Dictionary<string, double> { ["double_precision"] = doublePrecision };
            IChannelEstimator estimator = MethodCatalogue.Find(method).Create(new(scene.Dictionary, new(), settings));
            return estimator.Estimate(scene.Observation).Channel;
        }

        ComplexMatrix exact = With(1);
        Assert.InRange((With(0) - exact).SquaredNorm() / (exact - scene.Channel).SquaredNorm(), 1e-20, 1e-3);
    }
}
