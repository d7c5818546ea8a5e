using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace CpSbl.Tests;

/// <summary>The cluster model against a Gaussian process that is written out in full.</summary>
public sealed class ClusterModelTests
{
    [Fact]
    public void A_spreads_modes_give_its_correlations_among_the_points_and_beyond_them()
    {
        var random = new SeededRandom(1);
        double[] Draw(double low, double high) => [.. Enumerable.Range(0, 60).Select(_ => random.Uniform(low, high))];
        (double[] x, double[] y, double[] weights) = (Draw(-0.5, 0.5), Draw(-0.5, 0.5), Draw(0, 2));
        var spread = new Spread(Spread.RungOf(0.5), Spread.RungOf(0.125));
        SpreadModes modes = new ModeLadder(x, y, weights)[spread]!;
        double Correlation(int i, double atX, double atY) => Math.Exp(
            -2 * Math.PI * Math.PI * (Math.Pow(0.5 * (x[i] - atX), 2) + Math.Pow(0.125 * (y[i] - atY), 2)));
        ComplexMatrix basis = ComplexMatrix.Create(60, modes.Energies.Length, (i, j) => modes.Basis[i, j]);

        Naive.AssertClose(
            ComplexMatrix.Create(60, 60, (i, j) => Correlation(i, x[j], y[j])), basis * basis.Adjoint(), 1e-8);
        Naive.AssertClose(
            ComplexMatrix.Create(basis.Columns, basis.Columns, (i, j) => i == j ? modes.Energies[i] : 0),
            basis.Adjoint() * basis.ScaleRows(i => weights[i]),
            1e-10);
        ComplexMatrix beyond =
            ComplexMatrix.Create(1, modes.Pivots.Length, (_, q) => Correlation(modes.Pivots[q], 0.6, 0.2))
                * modes.FromPivots.Value;
        Naive.AssertClose(
            ComplexMatrix.Create(1, 60, (_, i) => Correlation(i, 0.6, 0.2)), beyond * basis.Adjoint(), 1e-5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_gains_reach_the_joint_posterior_mean_through_any_front_ends(bool combined)
    {
        GridScene scene = Patterns.Scene("overlap", 2, clusters: 2, rays: 6) with
        {
            Antennas = 8,
            Subcarriers = 24,
            Combiner = combined ? s => 0.35 * new SeededRandom(s).ComplexNormal(5, 8) : null,
        };
        ChannelProblem problem =
            new PreparedObservation(scene.Observe(2), PolarDictionary.For(scene.Array), new()).Problem;
        var pursuit = new ClusterPursuit(problem, default);
        pursuit.Run(giveUp: () => false);
        ClusterSet set = pursuit.Set;
        set.Switch(set.Model with { Squints = true });
        set.Solve(set.Clusters, pursuit.Noise, steps: 200);

        // One column for each gain: what it alone puts on the outputs.
        Vector Column(Cluster cluster, int gain)
        {
            var signal = new SplitMatrix<double>(8, 24);
            var unit = new ComplexMatrix(cluster.Gains.Rows, cluster.Gains.Columns);
            unit.AsSpan()[gain] = 1;
            set.Model.Add([(cluster, unit)], signal);
            return Flat(problem.Blocks.Select((block, e) =>
                (block.FrontEnd.Matrix ?? ComplexMatrix.Identity(8)) * signal.ToMatrix().ColumnsAt([e])));
        }

        var gains = set.Clusters.SelectMany(
            cluster => cluster.Gains.AsSpan().ToArray().Select((value, i) => (cluster, value, i))).ToArray();
        Matrix<Complex> phi =
            Matrix<Complex>.Build.DenseOfColumnVectors(gains.Select(each => Column(each.cluster, each.i)));
        Matrix<Complex> ridge = Matrix<Complex>.Build.DenseDiagonal(
            gains.Length, gains.Length, i => pursuit.Noise / gains[i].cluster.Power);
        Vector y = Flat(problem.Received);
        Vector mean =
            (phi.ConjugateTransposeThisAndMultiply(phi) + ridge).Solve(phi.ConjugateTransposeThisAndMultiply(y));
        Vector found = phi * Vector.Build.DenseOfEnumerable(gains.Select(each => each.value));

        Assert.True(gains.Length > 4);
        Assert.InRange((found - (phi * mean)).L2Norm(), 0, 0.5);
        Assert.InRange((y - found - Flat([set.Residual.ToMatrix()])).L2Norm(), 0, 1e-8);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 13)]
    [InlineData(9, 17)]
    public void A_wide_clusters_edges_are_those_of_the_greatest_dense_evidence(int before, int after)
    {
        const int Antennas = 48;
        const double Ratio = 30;
        var random = new SeededRandom(before + after);
        var shape = new ClusterShape(default, new(new(0, 0.3, 0), 0)) { OverArray = new(Spread.RungOf(1), 0) };
        Matrix<Complex> Covariance(int first, int last) => Matrix<Complex>.Build.Dense(Antennas, Antennas, (m, n) =>
            (m == n ? 1 : 0) + (Math.Min(m, n) < first || Math.Max(m, n) >= Antennas - last ? 0
                : Ratio * Math.Exp(-2 * Math.Pow(Math.PI * (m - n) / (Antennas - 1), 2))
                    * Phasor.OfTurns(0.15 * (m - n))));
        Vector y = Covariance(before, after).Cholesky().Factor * Flat([random.ComplexNormal(Antennas, 1)]);
        double LogOdds(int first, int last) => Covariance(first, last).Cholesky() is var factor
            ? -y.ConjugateDotProduct(factor.Solve(y)).Real - factor.DeterminantLn.Real
                - ((Math.Sign(first) + Math.Sign(last)) * Math.Log(Antennas))
            : 0;
        var received = ComplexMatrix.Create(Antennas, 1, (m, _) => y[m]);
        var problem = new ChannelProblem([new(0, 3e8, 0, received, Pilots.Dft(1, 1), new(Antennas))], 1)
        {
            Array = AntennaArray.UniformLinear(Antennas),
        };
        Visibility found = new Edges(new(new(problem)), SplitMatrix<double>.From(received), new(Antennas, 1), [1], 1)
            .Likeliest(shape with { Visible = new(before, 0) }, Ratio);

        Assert.Equal(Enumerable.Range(0, 24).MaxBy(last => LogOdds(before, last)), found.After);
        Assert.Equal(Enumerable.Range(0, 24).MaxBy(first => LogOdds(first, found.After)), found.Before);
        Assert.InRange(Math.Abs(found.Before - before) + Math.Abs(found.After - after), 0, 4);
    }

    [Theory]
    [InlineData(0.3, 2, false)]
    [InlineData(0.93, 1, false)]
    [InlineData(0.93, 2, true)]
    public void An_echo_near_the_end_of_the_period_draws_a_warning_if_it_matters(double periods, int comb, bool warns)
    {
        Ray[] rays = [new(0, 1, 0.2, 1e-7, 0), new(0, 0.5, -0.4, periods / (comb * GridScene.SpacingHz), 0)];
        var scene = new GridScene(rays, (s, _, _) => s % comb == 0 ? 1 : 0);

        Assert.Equal(warns, scene.Estimate("auto", scene.Observe(1)).Warnings.Any(text => text.Contains("An echo")));
    }

    private static Vector Flat(IEnumerable<ComplexMatrix> parts) =>
        Vector.Build.DenseOfEnumerable(parts.SelectMany(part => part.AsSpan().ToArray()));
}
