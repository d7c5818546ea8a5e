using Dense = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace CpSbl.Experiments.Tests;

public class GridReferenceTests
{
    private const string Small = "antennas=3 subcarriers=12 subcarrier_spacing_hz=1e6 power_spread_db=6";
    private const string Fast = "symbols=8 speed_m_s=100 symbol_duration_s=5e-5";

    public static TheoryData<string, int, int> Grids => new()
    {
        { $"model=cdl-d {Fast} users=3", 2, 1 },
        { $"model=cdl-d {Fast} users=2 pilot_type=comb pilot_symbols=1,6 outputs=2 noise_at=antennas", 1, 1 },
        { $"model=tdl-d {Fast} users=7 dmrs_type=2 dmrs_length=2", 2, 2 },
        { "model=tdl-a speed_m_s=0 users=5 pilot_type=zadoff-chu symbols=3 pilot_symbols=0,2", 5, 1 },
        { $"model=clustered rays_per_cluster=2 carrier_hz=3e7 {Fast} users=2 pilot_type=dmrs", 2, 1 },
        { "model=paper carrier_hz=3e7 users=2 pilots=3", 1, 3 },
    };

    public static TheoryData<string> GridKeys => [.. Grids.Select(row => (string)row[0])];

    [Theory]
    [MemberData(nameof(GridKeys))]
    [InlineData($"model=paper {Fast} carrier_hz=1e9 users=3 pilot_type=comb comb=2 pilot_symbols=4")]
    public void The_genie_is_the_dense_lmmse_estimate_from_all_pilots(string keys)
    {
        Scenario scenario = Study.Scenario($"{Small} {keys}");
        Trial trial = scenario.Draw(3, 0);
        PilotObservation seen = trial.Complete;
        (int S, int N)[] elements =
        [
            .. from s in Enumerable.Range(0, 12)
               from n in Enumerable.Range(0, scenario.PilotLength)
               where seen.PilotsBySubcarrier[s].Column(n).ContainsAnyExcept(Complex.Zero)
               select (s, n),
        ];
        Dense[] roots = [.. trial.Users.Select(user => Root(scenario, user))];
        Dense[] sensed = [.. roots.Select((root, k) => Dense.Build.Dense(
            elements.Length, 12 * scenario.Grid.Times, (e, i) => i == Column(scenario, elements[e].S, elements[e].N)
                ? seen.PilotsBySubcarrier[elements[e].S][k, elements[e].N]
                : 0).KroneckerProduct(Combiner(trial)) * root)];
        Dense covariance = sensed.Aggregate(
            Dense.Build.DenseIdentity(elements.Length).KroneckerProduct(Noise(trial)),
            (sum, a) => sum + a.ConjugateTransposeAndMultiply(a));
        Dense weighted = covariance.Solve(Stack(elements.SelectMany(e => seen.Received[e.S].Column(e.N).ToArray())));
        AssertErrors("genie", scenario, trial, k => roots[k] * sensed[k].ConjugateTransposeThisAndMultiply(weighted));
    }

    [Theory]
    [MemberData(nameof(Grids))]
    public void The_separable_filter_is_the_dense_one_for_the_product_of_the_marginals(string keys, int wide, int tall)
    {
        Scenario scenario = Study.Scenario($"{Small} {keys}");
        Trial trial = scenario.Draw(3, 0);
        IReadOnlyList<ComplexMatrix> p = trial.Complete.PilotsBySubcarrier;
        int times = scenario.Grid.Times;
        AssertErrors("lmmse-separable", scenario, trial, k =>
        {
            Dense root = Root(scenario, trial.Users[k]), antennas = Marginal(root, 3, 1);
            double power = antennas.Trace().Real / 3;
            Dense prior = Marginal(root, 12, 3 * times).KroneckerProduct(Marginal(root, times, 3))
                .KroneckerProduct(antennas) / (power * power);
            int[] symbols = [.. Enumerable.Range(0, scenario.PilotLength).Where(n => p.Any(each => each[k, n] != 0))];
            (int S, int N)[][] blocks =
            [
                .. from ss in Enumerable.Range(0, 12).Where(s => p[s][k, symbols[0]] != 0).Chunk(wide)
                   from ns in symbols.Chunk(tall)
                   where ss.Length == wide
                   select ss.SelectMany(_ => ns, ValueTuple.Create).ToArray(),
            ];
            Dense a = Dense.Build.Dense(blocks.Length, 12 * times, (b, i) =>
                blocks[b].Average(e => Column(scenario, e.S, e.N) == i ? 1 : 0)).KroneckerProduct(Combiner(trial));
            Dense z = Stack(
                from block in blocks
                from m in Enumerable.Range(0, scenario.Outputs)
                select block.Select(e => trial.Complete.Received[e.S][m, e.N] / p[e.S][k, e.N]).Aggregate(Complex.Add)
                    / block.Length);
            Dense noise = Dense.Build.DenseIdentity(blocks.Length).KroneckerProduct(Noise(trial)) / (wide * tall);
            Dense cross = prior.ConjugateTransposeAndMultiply(a);
            return cross * ((a * cross) + noise).Solve(z);
        });
    }

    [Theory]
    [InlineData("lmmse", "model=cdl-a", "a still channel")]
    [InlineData("crb", "speed_m_s=1", "a still channel")]
    [InlineData("oracle-ls", "pilot_type=comb", "dft or random pilots")]
    [InlineData("crb", "model=tdl-a speed_m_s=0 pilot_type=dft", "told apart")]
    [InlineData("lmmse-separable", "pilot_type=comb comb=2", "not orthogonal")]
    [InlineData("genie", "model=tdl-a outputs=8", "a combiner mixes them")]
    [InlineData("genie", "model=cdl-c pilot_type=zadoff-chu users=16", "7680 paths")]
    public void A_reference_says_why_it_does_not_apply(string name, string keys, string phrase) => Assert.Contains(
        phrase,
        Assert.Throws<InvalidInputException>(() => new Contender(name, name).RequireDefinedFor(Study.Scenario(keys)))
            .Message);

    private static void AssertErrors(string name, Scenario scenario, Trial trial, Func<int, Dense> estimateOf)
    {
        var contender = new Contender(name, name);
        contender.RequireDefinedFor(scenario);
        Assert.All(contender.Prepare(new(scenario, 0, new(), _ => { }, 1))(trial, default).UserErrors.Index(), error =>
        {
            Dense difference = estimateOf(error.Index) - Stack(trial.Users[error.Index].Values.AsSpan().ToArray());
            Assert.Equal(1, error.Item / Math.Pow(difference.FrobeniusNorm(), 2), 1e-6);
        });
    }

    private static int Column(Scenario scenario, int s, int n) => scenario.Settings.Moves
        ? (s * scenario.PilotLength) + n
        : s;

    // X with E[h h^H] = X X^H: a column for each path, and for a tdl model for each antenna too.
    private static Dense Root(Scenario scenario, UserChannel user)
    {
        Dense root = Dense.Build.DenseOfColumns(user.Paths!.Select(path =>
            from frequency in scenario.Tones
            from time in scenario.Grid.TimesSeconds ?? [0]
            from entry in scenario.Settings.IsTdl
                ? [1]
                : (path with { DelaySeconds = 0 }).Response(
                    scenario.Array, scenario.Settings.IsCdl ? scenario.Array.CarrierHz : frequency)
            select path.Gain * entry * Phasor.OfTurns((scenario.Grid.MaxDopplerHz * path.DopplerShare * time)
                - ((frequency - scenario.Array.CarrierHz) * path.DelaySeconds))));
        return scenario.Settings.IsTdl ? root.KroneckerProduct(Dense.Build.DenseIdentity(3)) : root;
    }

    // The covariance along the axis of this length and stride, as a mean over the other axes.
    private static Dense Marginal(Dense root, int length, int stride)
    {
        Dense unfolded = Dense.Build.DenseOfRows(root.EnumerateRows().Index()
            .GroupBy(row => row.Index / stride % length, row => row.Item).Select(rows => rows.SelectMany(row => row)));
        return unfolded.ConjugateTransposeAndMultiply(unfolded) * length / root.RowCount;
    }

    private static Dense Stack(IEnumerable<Complex> entries) => Dense.Build.DenseOfColumns([entries]);

    private static Dense Combiner(Trial trial) => Of(trial.Complete.Combiner ?? ComplexMatrix.Identity(3));

    private static Dense Noise(Trial trial) =>
        Of(trial.Complete.NoiseCovariance ?? trial.Complete.NoiseVariance!.Value * ComplexMatrix.Identity(3));

    private static Dense Of(ComplexMatrix matrix) =>
        Dense.Build.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);
}
