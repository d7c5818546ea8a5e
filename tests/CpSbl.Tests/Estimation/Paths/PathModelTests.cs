using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class PathModelTests
{
    public static TheoryData<int, bool> Models => new() { { 1, false }, { 2, true }, { 3, false }, { 3, true } };

    [Theory]
    [MemberData(nameof(Models))]
    public void Responses_are_the_arrays_and_derivatives_match_finite_differences(int dimensions, bool hasDelays)
    {
        (Rig rig, PathModel model, Wave[] waves) = Build(dimensions, hasDelays);
        Matrix<Complex> columns = Respond(model, waves, subcarrier: 2);

        Complex[] expected = rig.Array.Response(model.Fronts.Locate(waves[0]), rig.FrequenciesHz[2]);
        Complex delay = Complex.FromPolarCoordinates(
            1, -Math.Tau * waves[0].Delay * (rig.FrequenciesHz[2] - rig.FrequenciesHz.Average()) / Rig.CarrierHz);
        var delayed = ComplexMatrix.Create(expected.Length, 1, (m, _) => delay * expected[m]);
        Naive.AssertClose(rig.Array.Layout.Sort(delayed).Dense(), columns.Column(0).ToColumnMatrix(), 1e-9);
        for (int j = 0; j < waves.Length * model.Parameters; j++)
        {
            Matrix<Complex> At(double step) =>
                Respond(model, Nudged(model, waves, j, step), 2).Column(j / model.Parameters).ToColumnMatrix();
            Naive.AssertClose((At(1e-6) - At(-1e-6)) / 2e-6, columns.Column(waves.Length + j).ToColumnMatrix(), 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void The_gradient_matches_finite_differences_for_users_who_share_pilots(int dimensions, bool hasDelays)
    {
        (Rig rig, PathModel model, Wave[] waves) = Build(dimensions, hasDelays);
        var random = new SeededRandom(2);
        ChannelProblem problem = rig.Problem(0).With(
            [.. rig.FrequenciesHz.Select(_ => random.ComplexNormal(model.Outputs, 2))], random.ComplexNormal(3, 2), 1);
        var projection = new Projection(model, ScaledMeasurements.Of(problem).Measured, (_, _) => 0.3);
        double[] gradient = projection.At(waves).Gradient;

        for (int j = 0; j < gradient.Length; j++)
        {
            double slope = (projection.At(Nudged(model, waves, j, 1e-6)).Explained
                - projection.At(Nudged(model, waves, j, -1e-6)).Explained) / 2e-6;
            Assert.Equal(slope, 2 * gradient[j], 1e-4 * (1 + Math.Abs(slope)));
        }
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(37, 5)]
    [InlineData(64, 18)]
    [InlineData(21, 101)]
    public void The_Gram_kernel_matches_a_dense_product(int rows, int columns)
    {
        Matrix<Complex> a = new SeededRandom(1).ComplexNormal(rows, columns).Dense();
        SplitMatrix<double> gram = Matrix<Complex>.Build.DenseIdentity(columns).Framed<double>();
        Gram.Add(a.Framed<double>(), gram);

        Naive.AssertClose((a.ConjugateTranspose() * a).LowerTriangle() + Matrix<Complex>.Build.DenseIdentity(columns),
            gram.Dense().LowerTriangle(), 1e-12);
    }

    private static (Rig Rig, PathModel Model, Wave[] Waves) Build(int dimensions, bool hasDelays)
    {
        var random = new SeededRandom(dimensions);
        double Coordinate(bool used) => used ? random.Uniform(0, 0.05) : 0;
        Point3[] positions = [.. Enumerable.Range(0, 21)
            .Select(_ => new Point3(Coordinate(dimensions > 2), Coordinate(true), Coordinate(dimensions > 1)))];
        var rig = new Rig(AntennaArray.FromPositions(positions, Rig.CarrierHz), Rig.Path(0, 1, 1))
        {
            FrequenciesHz = [2.8e10, 2.9e10, 3.3e10],
            Combiner = random.ComplexNormal(13, 21),
        };
        ChannelProblem problem = rig.Problem(0);
        var model = new PathModel(problem, new(problem), hasDelays);
        Wave WaveOf(SourceLocation source, double delay, int user) =>
            model.Fronts.From(source, default) with { Delay = hasDelays ? delay : 0, User = user };
        return (rig, model, [WaveOf(new(0.4, 0.2, 0.1), 7, 0), WaveOf(new(-0.9, -0.5, 2), 3, 2)]);
    }

    private static Wave[] Nudged(PathModel model, Wave[] waves, int parameter, double step) =>
        model.Move(
            waves, [.. Enumerable.Range(0, waves.Length * model.Parameters).Select(j => j == parameter ? step : 0)]);

    private static Matrix<Complex> Respond(PathModel model, Wave[] waves, int subcarrier)
    {
        using var scratch = new Scratch<double>();
        var columns = new SplitMatrix<double>(model.Antennas, waves.Length * (1 + model.Parameters));
        model.Respond(waves, model.Trace(waves, scratch), subcarrier, columns);
        return columns.Dense();
    }
}
