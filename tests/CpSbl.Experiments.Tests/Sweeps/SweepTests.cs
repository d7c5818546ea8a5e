namespace CpSbl.Experiments.Tests;

public sealed class SweepTests : IDisposable
{
    private const string Body = """
        methods = ["ls", "gridless", "crb"]
        [scenario]
        antennas = 16
        users = 2
        paths = 2
        [sweep]
        snr_db = [0, 10]
        pilot_type = ["dft", "random"]
        """;

    private const string Seven = $"trials = 7\n{Body}";

    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public void Least_squares_matches_its_closed_form_within_its_interval()
    {
        SweepResults results =
            study.Run("trials = 300\nmethods = ['ls']\n[scenario]\nantennas = 16\n[sweep]\npilots = [5, 40]");
        Assert.StartsWith("pilots,method,nmse,nmse_low,nmse_high,trials\n5,ls,", study.Results());
        foreach ((ResultRow row, double expected) in results.Rows().Zip([0.1 / 5, 0.1 / 40]))
        {
            Assert.InRange(expected, row.Summary.Nmse.Low, row.Summary.Nmse.High);
            Assert.InRange(row.Summary.Nmse.High / row.Summary.Nmse.Low, 1, 1.1);
            Assert.InRange(row.Summary.ReportedOverTrue, 0.97, 1.03);
        }
    }

    [Fact]
    public void Intervals_cover_the_truth_95_times_in_100()
    {
        var random = new SeededRandom(1);
        double covered = Enumerable.Range(0, 2000).Average(_ =>
        {
            var ratio = new RatioOfSums();
            for (int trial = 0; trial < 30; trial++)
            {
                double power = random.ComplexNormal(5, 1).SquaredNorm();
                ratio.Add(power * random.ComplexNormal(3, 1).SquaredNorm(), power);
            }

            return ratio.Interval is { Low: < 3, High: > 3 } ? 1 : 0;
        });
        Assert.InRange(covered, 0.93, 0.965);
    }

    [Fact]
    public void Weighing_users_equally_shows_the_weak_one()
    {
        MethodSummary ls = study.Run(
            "methods = ['ls']\n[scenario]\nantennas = 32\nusers = 2\npower_spread_db = 30\nunit_power = true")
                .Rows()[0].Summary;
        Assert.InRange(ls.Nmse.Value / 0.005, 0.95, 1.05);
        Assert.InRange(ls.UserNmse.Value / (0.005 * 1.001 * 1001 / 4), 0.95, 1.05);
    }

    [Theory]
    [InlineData(Seven)]
    [InlineData($"trials = 500\nprecision = 0.3\n{Body}")]
    public void Threads_and_shards_give_the_same_bytes(string text)
    {
        Assert.True(study.Run(text).IsComplete);
        study.Run(text, "threads", threads: 5);
        Assert.False(study.Run(text, "shards", shard: new(2, 3)).IsComplete);
        Parallel.For(0, 2, index =>
        {
            Experiment experiment = ExperimentReader.ReadFile(study["study.toml"]);
            SweepFolder folder = SweepFolder.Begin(study["shards"], experiment.Manifest);
            using TrialLog log = folder.NewLog();
            new Sweep(experiment, folder.Load(), log, new(index, 3)).Run(2, default);
            folder.WriteTables();
        });
        Assert.Equal(study.Results(), study.Results("threads"));
        Assert.Equal(study.Results(), study.Results("shards"));
    }

    [Fact]
    public void A_point_stops_at_the_first_trial_that_reaches_the_precision()
    {
        const string Ls = "methods = ['ls']\n[scenario]\nantennas = 8";
        MethodSummary stopped = study.Run($"trials = 5000\nprecision = 0.05\n{Ls}").Rows()[0].Summary;
        SweepResults before = study.Run($"trials = {stopped.Trials - 1}\nprecision = 0.05\n{Ls}");
        Assert.InRange(stopped.Trials, 40, 400);
        Assert.InRange(Math.Log(stopped.Nmse.High / stopped.Nmse.Value), 0.045, 0.05);
        Assert.Contains("did not reach the precision", Assert.Single(before.Caveats()));
    }

    [Fact]
    public void More_trials_extend_a_run_and_repeat_none()
    {
        study.Run(Seven, "whole");
        study.Run($"trials = 3\n{Body}");
        study.Run(Seven);
        Assert.Equal(study.Results("whole"), study.Results());
        Assert.Equal(4 * 7, Directory.GetFiles(study["out/trials"]).Sum(log => File.ReadAllLines(log).Length));
    }

    [Fact]
    public void A_log_that_is_cut_short_or_damaged_loses_only_those_trials()
    {
        study.Run(Seven);
        string expected = study.Results(), log = Directory.GetFiles(study["out/trials"])[0];
        byte[] bytes = File.ReadAllBytes(log)[..^30];
        bytes[40] ^= 1;
        File.WriteAllBytes(log, bytes);
        Assert.Contains(
            "2 of 28 trials are missing", Assert.Single(SweepFolder.Open(study["out"]).WriteTables().Caveats()));
        study.Run(Seven);
        Assert.Equal(expected, study.Results());
    }

    [Fact]
    public void A_full_disk_ends_the_run_and_the_next_one_goes_on()
    {
        Experiment experiment = study.Read(Seven);
        SweepFolder folder = SweepFolder.Begin(study["out"], experiment.Manifest);
        var disk = new FullDisk(4000);
        using (var log = new TrialLog(() => disk))
        {
            Assert.Throws<IOException>(() => new Sweep(experiment, folder.Load(), log, Shard.Whole).Run(2, default));
        }

        File.WriteAllBytes(
            study[$"out/trials/{experiment.Manifest.Fingerprint}_{Manifest.ThisProgram}_0.log"], disk.ToArray());
        Assert.InRange(folder.Load().Points.Sum(point => point.Finished), 5, 15);
        study.Run(Seven);
        study.Run(Seven, "whole");
        Assert.Equal(study.Results("whole"), study.Results());
    }

    [Theory]
    [InlineData("paths = 2", "paths = 3", "paths: was 2, is now 3")]
    [InlineData("trials = 7", "seed = 4", "seed: was 0, is now 4")]
    [InlineData("[0, 10]", "[0, 20]", "[0, 20]")]
    [InlineData("\"gridless\"", "{ name = 'gridless', min_range_m = 3 }", "min_range_m = 3")]
    public void A_changed_experiment_is_refused_and_nothing_is_lost(string before, string after, string phrase)
    {
        study.Run(Seven, shard: new(0, 7));
        string results = study.Results();
        Assert.Contains(
            phrase, Assert.Throws<InvalidInputException>(() => study.Run(Seven.Replace(before, after))).Message);
        SweepFolder.Open(study["out"]).WriteTables();
        Assert.Equal(results, study.Results());
    }

    [Fact]
    public void A_failure_is_counted_and_shown_and_spares_the_other_methods()
    {
        Experiment experiment = study.Read("trials = 5\nmethods = ['ls', 'gridless']\n[scenario]\nantennas = 4");
        var runner = new TrialRunner(experiment.Points[0], 0, 0,
        [
            (_, _) => new([1, 1, 1, 1, 1]),
            (trial, _) => trial.Index == 1
                ? throw new ArithmeticException("singular, alas")
                : new([trial.Index == 3 ? double.NaN : 1]),
        ]);
        SweepFolder folder = SweepFolder.Begin(study["out"], experiment.Manifest);
        using (TrialLog log = folder.NewLog())
        {
            Enumerable.Range(0, 5).ToList().ForEach(trial => log.Append(runner.Run(trial, default)));
        }

        SweepResults results = folder.WriteTables();
        Assert.Equal([5, 3], results.Rows().Select(row => row.Summary.Trials));
        Assert.Contains("gridless failed on 2 of 5 trials", Assert.Single(results.Caveats()));
        Assert.Contains("gridless,1,\"singular, alas\"\ngridless,3,", File.ReadAllText(folder["failures.csv"]));
    }

    [Fact]
    public void A_folder_of_format_1_still_opens_and_goes_on()
    {
        string fixture = Path.Combine(AppContext.BaseDirectory, "Sweeps", "format-1");
        Directory.CreateDirectory(study["out/trials"]);
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
        {
            File.Copy(file, study[$"out/{Path.GetRelativePath(fixture, file)}"]);
        }

        string stored = study.Results();
        SweepResults old = SweepFolder.Open(study["out"]).WriteTables();
        Assert.Equal(stored, study.Results());
        Assert.Equal(5, study.Run(old.Manifest.Source.Replace("trials = 3", "trials = 5")).Points[1].Finished);

        // New trials may join old ones only while a seed still gives the same draws.
        foreach ((ResultRow then, ResultRow now) in old.Rows().Zip(study.Run(old.Manifest.Source, "new").Rows()))
        {
            Assert.Equal(1, now.Summary.Nmse.Value / then.Summary.Nmse.Value, 8);
        }
    }

    [Theory]
    [InlineData("{\"format\": 2}", "update cpsbl")]
    [InlineData("{\"format\": 1}", "damaged")]
    [InlineData("[", "damaged")]
    public void A_manifest_that_cannot_be_read_is_refused(string json, string phrase)
    {
        File.WriteAllText(study["sweep.json"], json);
        Assert.Contains(phrase, Assert.Throws<InvalidInputException>(() => SweepFolder.Open(study[""])).Message);
    }

    private sealed class FullDisk(int bytes) : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            int fitting = Math.Min(buffer.Length, bytes - (int)Length);
            Write(buffer.ToArray(), 0, fitting);
            if (fitting < buffer.Length)
            {
                throw new IOException("No space left on device");
            }
        }
    }
}
