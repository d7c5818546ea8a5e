using CpSbl.Files;

namespace CpSbl.Tests;

/// <summary>
/// A small problem whose every value comes from the literal Kronecker equations in NumPy. The file was written by
/// <c>python3 reference.py golden golden.npz</c>. That oracle shares no code with this project, and is not part of it.
/// </summary>
public sealed class GoldenTests
{
    private static readonly DataFile Golden =
        ArrayFiles.Read(Path.Combine(AppContext.BaseDirectory, "Estimation", "golden.npz"));
    private static readonly ComplexMatrix Y = Matrix("Y");
    private static readonly double NoiseVariance = Reals("noise_var")[0];
    private static readonly PilotObservation Observation = new(Y, Matrix("P")) { NoiseVariance = NoiseVariance };
    private static readonly PolarDictionary Dictionary =
        PolarDictionary.For(AntennaArray.UniformLinear(16, Reals("carrier_hz")[0]), 10.24);

    [Fact]
    public void The_dictionary_matches() => Naive.AssertClose(Matrix("F"), Dictionary.ToMatrix(), 1e-12);

    [Fact]
    public void The_objective_and_its_gradient_match()
    {
        var probe = new GradientProbe(Observation, Dictionary, Split(0));
        (double objective, double[] gradient) = probe.Exact(Reals("r"));

        Assert.Equal(1, objective / Reals("objective")[0], 1e-9);
        Naive.AssertClose(Reals("gradient"), gradient, 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Cp_sbl_matches_on_the_same_splits(bool asMatrix)
    {
        ChannelEstimate estimate = new CrossPredictiveSbl(
            asMatrix ? ChannelDictionary.FromMatrix(Matrix("F")) : Dictionary,
            new() { Exact = true, Normalize = false, Splits = Split }).Estimate(Observation);

        AssertCoefficients("u_cp_sbl", estimate);
        Naive.AssertClose(Reals("r_final"), [.. estimate.Weights!.AsSpan().ToArray().Select(w => -Math.Log(2 * w))],
            1e-7);
    }

    [Fact]
    public void E_sbl_matches() =>
        AssertCoefficients("u_e_sbl", new EnhancedSbl(Dictionary, new() { Normalize = false }).Estimate(Observation));

    [Fact]
    public void Vmp_matches() =>
        AssertCoefficients(
            "u_vmp", new VariationalMessagePassing(Dictionary, new() { Normalize = false }).Estimate(Observation));

    private static void AssertCoefficients(string name, ChannelEstimate estimate)
    {
        Complex[] u = Golden.Require(name).Array.ToComplex();
        ComplexMatrix expected = ComplexMatrix.Create(u.Length / 2, 2, (j, k) => u[j + (k * u.Length / 2)]);
        Naive.AssertClose(expected, estimate.Coefficients![0], 1e-7);
        Naive.AssertClose(Matrix("F") * expected, estimate.Channel, 1e-7);
    }

    private static Func<int, int, bool> Split(int iteration)
    {
        double[] fitting = Golden.Require("splits").Array.Slice(0, iteration).ToReal();
        return (m, n) => fitting[m + (Y.Rows * n)] == 1;
    }

    private static double[] Reals(string name) => Golden.Require(name).Array.ToReal();

    private static ComplexMatrix Matrix(string name)
    {
        NumericArray array = Golden.Require(name).Array;
        Complex[] values = array.ToComplex();
        return ComplexMatrix.Create(array.Shape[0], array.Shape[1], (i, j) => values[(i * array.Shape[1]) + j]);
    }
}
