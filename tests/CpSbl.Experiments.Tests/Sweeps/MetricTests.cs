namespace CpSbl.Experiments.Tests;

public sealed class MetricTests : IDisposable
{
    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public void With_perfect_knowledge_one_user_has_the_spectral_efficiency_of_its_closed_form()
    {
        MethodSummary ls = study.Run(
            "trials = 5\nmethods = ['ls']\n[scenario]\nantennas = 32\nusers = 1\npilots = 1\nsnr_db = 0\n"
            + "unit_power = true").Rows()[0].Summary;
        Assert.Equal(Math.Log2(1 + 32), ls.Perfect.Mr.Value, 10);
        Assert.Equal(Math.Log2(1 + 32), ls.Perfect.Mmse.Value, 10);

        // An estimate that is half noise keeps about half the array's gain.
        Assert.InRange(ls.Efficiency.Mr.Value, Math.Log2(1 + 13), Math.Log2(1 + 20));
        Assert.Contains("5.044394e+00", File.ReadAllText(study["out/spectral-efficiency.csv"]));
    }

    [Theory]
    [InlineData(6, 3)]
    [InlineData(2, 5)]
    public void Spectral_efficiency_agrees_with_combiners_formed_over_the_antennas(int antennas, int users)
    {
        const double Noise = 0.3;
        var random = new SeededRandom(1);
        ComplexMatrix h = random.ComplexNormal(antennas, users), estimate = h + random.ComplexNormal(antennas, users);
        ComplexMatrix mmse = WhiteReceiver.Invert(
            (estimate * estimate.Adjoint()) + (Noise * ComplexMatrix.Identity(antennas))) * estimate;
        var actual = SpectralEfficiency.Of([estimate], [h], Noise);
        Assert.Equal(Rate(estimate), actual.Mr, 9);
        Assert.Equal(Rate(mmse), actual.Mmse, 9);
        Assert.Equal(new(0, 0), SpectralEfficiency.Of([0 * h], [h], Noise));

        double Rate(ComplexMatrix combiner) => Enumerable.Range(0, users).Sum(k =>
        {
            ComplexMatrix v = combiner.ColumnsAt([k]), gains = v.Adjoint() * h;
            double all = gains.SquaredNorm() + (Noise * v.SquaredNorm());
            return Math.Log2(all / (all - gains[0, k].SquaredMagnitude()));
        });
    }

    [Theory]
    [InlineData("antennas = 32\nrange_m = 2")]
    [InlineData("array = '8x8'\nrange_m = 0.7")]
    public void A_lone_source_is_located_as_well_as_its_bound_allows(string geometry)
    {
        ResultRow[] rows = study.Run(
            "trials = 60\nmethods = ['gridless', 'crb', 'ls']\n[scenario]\ncarrier_hz = 3e9\npaths = 1\nusers = 3\n"
            + $"unit_power = true\n{geometry}").Rows();
        PositionSummary found = rows[0].Summary.Position, bound = rows[1].Summary.Position;
        Assert.Equal((180, 180, 0), (found.Located, bound.Sources, rows[2].Summary.Position.Sources));
        Assert.InRange(found.Rms.Value / bound.Rms.Value, 0.85, 1.15);
    }

    [Fact]
    public void A_source_without_a_range_counts_as_not_located()
    {
        PositionSummary summary = PositionSummary.Of([[3, double.PositiveInfinity], null, [4]]);
        Assert.Equal((Math.Sqrt(12.5), 4, 2, 3), (summary.Rms.Value, summary.Median, summary.Located, summary.Sources));
    }

    [Fact]
    public void Two_methods_are_compared_on_the_trials_that_both_finished()
    {
        Manifest manifest = study.Read("trials = 40\nmethods = ['ls', 'auto']").Manifest;
        var point = new PointResults(manifest);
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 40; trial++)
        {
            double error = Math.Exp(2 * random.Normal());
            Outcome other = trial % 4 == 0 ? Outcome.Failed("", 0) : new(error * random.Uniform(0.49, 0.51), 0, 0, 0);
            point.Add(new(0, trial, 1, [new(error, 0, 0, 0), other]));
        }

        (_, double low, double high) = point.Compare(1, 0).Interval;
        Assert.Equal(30, point.Compare(1, 0).Count);
        Assert.True(low is > 0.48 and < 0.5 && high is > 0.5 and < 0.52, $"{low} to {high}");
        Assert.True(point.Summarise(1).Nmse.High > point.Summarise(0).Nmse.Low);
    }

    [Fact]
    public void Published_figures_are_drawn_and_credited_and_do_not_change_the_experiment()
    {
        const string Plain = "trials = 2\nmethods = ['ls']\n[scenario]\nantennas = 8\n[sweep]\nsnr_db = [0, 10]\n";
        const string Table =
            "[[published]]\nlabel = 'theirs'\nsource = 'a <paper>'\nsnr_db = [5, 0]\nnmse_db = [-20, -10]";
        study.Run(Plain);
        Trace trace = new SweepFigures(study.Run(Plain + Table)).Nmse()[0].Traces[^1];
        Assert.Equal([(0, 0.1), (5, 0.01)], trace.Points.Select(point => (point.X, Math.Round(point.Y.Value, 9))));
        new Report().Write(study["out"]);
        Assert.Contains("from a &lt;paper&gt;", File.ReadAllText(study["out/report.html"]));
        Assert.Contains("give one for each", Assert.Throws<InvalidInputException>(
            () => study.Read(Plain + Table.Replace("-20, ", ""))).Message);
    }

    [Fact]
    public void Every_named_benchmark_reads_and_has_published_figures() => Assert.All(
        NamedExperiments.Names.Where(name => name != NamedExperiments.Paper),
        name => Assert.NotEmpty(Assert.Single(NamedExperiments.Read(name)).Experiment.Manifest.Published!));
}
