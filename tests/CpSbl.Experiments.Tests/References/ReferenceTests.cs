using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace CpSbl.Experiments.Tests;

public class ReferenceTests
{
    public static TheoryData<string, int, string> Receivers => new()
    {
        { "16x1", 1, "outputs" }, { "16x1", 3, "antennas" }, { "5x4", 1, "antennas" }, { "5x4", 3, "outputs" },
    };

    [Theory]
    [InlineData("32x1", 1, 4)]
    [InlineData("8x4", 1, 5)]
    [InlineData("32x1", 4, 5)]
    public void With_orthogonal_pilots_each_real_unknown_costs_half_the_noise(
        string array, int subcarriers, int unknowns)
    {
        Scenario scenario = Study.Scenario(
            ("array", array), ("paths", 2), ("subcarriers", subcarriers), ("bandwidth_hz", subcarriers > 1 ? 1e8 : 0));
        Assert.All(Errors("crb", scenario, 0), bound => Assert.Equal(1, bound / (2 * unknowns * 0.1 / 20 / 2), 4));
    }

    [Theory]
    [MemberData(nameof(Receivers))]
    public void The_bound_matches_a_Fisher_matrix_from_finite_differences(string array, int subcarriers, string noiseAt)
    {
        Scenario scenario = Hybrid(array, subcarriers, noiseAt);
        Trial trial = scenario.Draw(0, 0);
        List<Func<ChannelPath, double, ChannelPath>> moves =
        [
            (p, d) => p with { Gain = p.Gain + d },
            (p, d) => p with { Gain = p.Gain + new Complex(0, d) },
            (p, d) => p with { Source = p.Source with { AzimuthRadians = p.Source.AzimuthRadians + d } },
            (p, d) => p with { Source = p.Source with { RangeMeters = p.Source.RangeMeters + (100 * d) } },
            (p, d) => p with { Source = p.Source with { ElevationRadians = p.Source.ElevationRadians + d } },
            (p, d) => p with { DelaySeconds = p.DelaySeconds + (1e-8 * d) },
        ];
        Matrix<Complex> derivatives = Matrix<Complex>.Build.DenseOfColumnVectors(
            from user in Enumerable.Range(0, scenario.Users)
            from path in trial.Users[user].Paths!
            from move in moves.Where((_, i) => (i != 4 || array != "16x1") && (i != 5 || subcarriers > 1))
            select (Alone(scenario, user, move(path, 1e-5)) - Alone(scenario, user, move(path, -1e-5))) / 2e-5);

        (Matrix<Complex> a, Matrix<Complex> noise, _) = LinearModel(scenario, trial);
        Matrix<Complex> seen = a * derivatives;
        Matrix<double> fisher = 2 * seen.ConjugateTransposeThisAndMultiply(noise.Solve(seen)).Real();
        double expected = fisher.Solve(derivatives.ConjugateTransposeThisAndMultiply(derivatives).Real()).Trace();
        Assert.Equal(1, Errors("crb", scenario, 0).Sum() / expected, 4);
    }

    [Theory]
    [MemberData(nameof(Receivers))]
    public void Oracle_least_squares_and_lmmse_match_their_dense_forms(string array, int subcarriers, string noiseAt)
    {
        Scenario scenario = Hybrid(array, subcarriers, noiseAt);
        Trial trial = scenario.Draw(0, 0);
        (Matrix<Complex> a, Matrix<Complex> noise, Column y) = LinearModel(scenario, trial);
        var truth = CreateVector.DenseOfEnumerable(trial.Users.SelectMany(user => user.Values.AsSpan().ToArray()));

        Matrix<Complex> basis = Matrix<Complex>.Build.DenseOfColumnVectors(
            from user in Enumerable.Range(0, scenario.Users)
            from path in trial.Users[user].Paths!
            from s in Enumerable.Range(0, subcarriers)
            select Alone(scenario, user, path)
                .MapIndexed((i, entry) => i / scenario.Array.Count % subcarriers == s ? entry : 0));
        Matrix<Complex> weighted = noise.Solve(a * basis).ConjugateTranspose();
        double oracle = Math.Pow(((basis * (weighted * a * basis).Solve(weighted * y)) - truth).L2Norm(), 2);
        Assert.Equal(1, Errors("oracle-ls", scenario, 0).Sum() / oracle, 6);

        Matrix<Complex> prior =
            CreateMatrix.DenseOfDiagonalArray([.. scenario.UserPowers.Select(power => (Complex)power)])
            .KroneckerProduct(Dense(new CovarianceCache().Without(0, scenario, default)));
        Matrix<Complex> cross = prior * a.ConjugateTranspose();
        double lmmse = Math.Pow(((cross * ((a * cross) + noise).Solve(y)) - truth).L2Norm(), 2);
        Assert.Equal(1, Errors("lmmse", scenario, 0).Sum() / lmmse, 6);
    }

    [Fact]
    public void Lmmse_without_noise_splits_what_two_users_of_one_pilot_share()
    {
        Scenario scenario = Study.Scenario(("antennas", 8), ("users", 2), ("pilots", 1), ("snr_db", 300));
        IReadOnlyList<UserChannel> users = scenario.Draw(0, 0).Users;
        Assert.Equal((users[0].Values - users[1].Values).SquaredNorm() / 2, Errors("lmmse", scenario, 0).Sum(), 4);
    }

    [Fact]
    public void A_files_covariance_leaves_out_every_user_of_the_trials_snapshot()
    {
        // Both users of snapshot t are seen by antenna t alone.
        using var study = new Study();
        string path = study.Save("h.npy", i => i / 6 == i % 3 ? 1 : 0, 3, 2, 3);
        Scenario scenario = Study.Scenario(("channels", path), ("axes", "trials,users,antennas"), ("users", 1));
        ComplexMatrix covariance = new CovarianceCache().Without(1, scenario, default);
        Assert.Equal([1.5, 0, 1.5], Enumerable.Range(0, 3).Select(m => Math.Round(covariance[m, m].Real, 9)));
    }

    [Theory]
    [InlineData(32, 1.0)]
    [InlineData(4, 4.0 / 32)]
    public void Lmmse_from_fewer_examples_than_antennas_finds_a_subspace_only_if_there_is_one(int rank, double share)
    {
        // At a high SNR, the best estimate keeps the noise that falls in the channels' subspace.
        using var study = new Study();
        ComplexMatrix channels =
            new SeededRandom(1).ComplexNormal(32, rank) * new SeededRandom(2).ComplexNormal(rank, 24);
        string path = study.Save("h.npy", i => channels[i % 32, i / 32], 12, 2, 32);
        Scenario scenario = Study.Scenario(("channels", path), ("axes", "trials,users,antennas"), ("snr_db", 20));
        double Total(string name) => Enumerable.Range(0, 12).Sum(trial => Errors(name, scenario, trial).Sum());
        Assert.InRange(Total("lmmse") / Total("ls"), 0.75 * share, 1.25 * share);
    }

    private static Scenario Hybrid(string array, int subcarriers, string noiseAt) => Study.Scenario(
        ("array", array), ("users", 3), ("pilots", 2), ("pilot_type", "random"), ("paths", 1), ("outputs", 12),
        ("combiner", "phase"), ("noise_at", noiseAt), ("power_spread_db", 10), ("subcarriers", subcarriers),
        ("bandwidth_hz", subcarriers > 1 ? 5e7 : 0));

    private static IReadOnlyList<double> Errors(string name, Scenario scenario, int trial) =>
        new Contender(name, name).Prepare(new(scenario, 0, new(), _ => { }, 1))(scenario.Draw(0, trial), default)
            .UserErrors;

    private static Matrix<Complex> Dense(ComplexMatrix matrix) =>
        Matrix<Complex>.Build.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    // One path's part of the vector that stacks antennas, then subcarriers, then users.
    private static Column Alone(Scenario scenario, int user, ChannelPath path)
    {
        Complex[] own = ChannelPath.Sum([path], scenario.Array, scenario.Tones).AsSpan().ToArray();
        return CreateVector.Dense(own.Length * scenario.Users, i => i / own.Length == user ? own[i % own.Length] : 0);
    }

    // y = (P^T (x) I (x) W) h + e
    private static (Matrix<Complex> A, Matrix<Complex> Noise, Column Y) LinearModel(
        Scenario scenario, Trial trial)
    {
        PilotObservation seen = trial.Complete;
        ComplexMatrix noise = seen.NoiseCovariance
            ?? seen.NoiseVariance!.Value * ComplexMatrix.Identity(scenario.Outputs);
        Matrix<Complex> tones = CreateMatrix.DenseIdentity<Complex>(scenario.Tones.Count);
        return (
            Dense(seen.Pilots).Transpose().KroneckerProduct(tones).KroneckerProduct(Dense(seen.Combiner!)),
            CreateMatrix.DenseIdentity<Complex>(scenario.PilotLength * tones.RowCount).KroneckerProduct(Dense(noise)),
            CreateVector.DenseOfEnumerable(
                Enumerable.Range(0, scenario.PilotLength)
                    .SelectMany(n => seen.Received.SelectMany(y => y.Column(n).ToArray()))));
    }
}
