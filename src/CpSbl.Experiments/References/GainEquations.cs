namespace CpSbl.Experiments;

/// <summary>
/// The normal equations for the gains of the paths of users who share elements. A itself is never formed: its column
/// is a product over antennas, subcarriers and symbols, so A^H A is an entrywise product of three small Gram matrices.
/// </summary>
internal sealed class GainEquations
{
    private readonly WhiteReceiver receiver;
    private readonly ChannelGrid grid;
    private readonly IReadOnlyList<ComplexMatrix> pilots;
    private readonly int[] users;

    // For all users' taps and paths in turn: the place of its user in the group, and its own place within that user.
    private readonly (int Owner, int Index)[] taps;
    private readonly (int Owner, int Index)[] paths;
    private readonly int[] tapOf;
    private readonly double[] amplitudes;

    public GainEquations(Trial trial, WhiteReceiver receiver, ChannelGrid grid, int[] users)
    {
        (this.receiver, this.grid, this.users, pilots) = (receiver, grid, users, trial.Complete.PilotsBySubcarrier);
        Factors = [.. users.Select(user => new PathFactors(trial.Users[user].Paths!, grid))];
        taps = Numbered(factors => factors.OverFrequency.Columns);
        paths = Numbered(factors => factors.Paths.Count);
        tapOf = [.. paths.Select(path => Array.IndexOf(taps, (path.Owner, Factors[path.Owner].TapOf[path.Index])))];
        amplitudes = [.. paths.Select(path => Factors[path.Owner].Paths[path.Index].Gain.Magnitude)];

        (int, int)[] Numbered(Func<PathFactors, int> count) =>
            [.. Factors.SelectMany((factors, owner) => Enumerable.Range(0, count(factors)).Select(i => (owner, i)))];
    }

    public PathFactors[] Factors { get; }

    private bool IsUncorrelated => grid.Response == ArrayResponse.Uncorrelated;

    /// <summary>The gains of all the users' paths: one column, or one for each uncorrelated antenna.</summary>
    public ComplexMatrix Solve(CancellationToken cancellationToken)
    {
        var gram = new SplitMatrix<double>(paths.Length, paths.Length);
        var matched = new SplitMatrix<double>(paths.Length, IsUncorrelated ? grid.Array.Count : 1);
        int[] used = [.. Enumerable.Range(0, pilots.Count).Where(s => Symbols().Any(n => Sends(s, n)))];
        foreach (int[] band in used.Chunk(grid.Response == ArrayResponse.AtEachFrequency ? 1 : used.Length))
        {
            cancellationToken.ThrowIfCancellationRequested();
            AddBand(band, gram, matched);
        }

        // The noise is kept above the rounding error.
        double trace = Enumerable.Range(0, paths.Length).Sum(i => gram[i, i].Real);
        double noise = Math.Max(receiver.NoiseVariance, 1e-14 * trace);
        gram.AddToDiagonal(noise);
        var factor = Cholesky<double>.Factor(gram, pivotFloor: noise);
        for (int j = 0; j < matched.Columns; j++)
        {
            factor.Solve(matched[j]);
        }

        return matched.ToMatrix().ScaleRows(i => amplitudes[i]);
    }

    // Adds to the lower triangle of A^H A, and to A^H y, the subcarriers that share one array response.
    private void AddBand(int[] band, SplitMatrix<double> gram, SplitMatrix<double> matched)
    {
        ComplexMatrix? responses = IsUncorrelated ? null : Responses(band[0]);
        ComplexMatrix? overlaps = responses is null ? null : responses.Adjoint() * responses;
        foreach (IGrouping<int, int> symbols in Symbols().GroupBy(grid.TimeOf))
        {
            (int S, int N)[] elements = [.. from n in symbols from s in band where Sends(s, n) select (s, n)];
            if (elements.Length == 0)
            {
                continue;
            }

            var sent = ComplexMatrix.Create(elements.Length, taps.Length, (e, t) =>
                pilots[elements[e].S][users[taps[t].Owner], elements[e].N]
                * Factors[taps[t].Owner].OverFrequency[elements[e].S, taps[t].Index]);
            var received = ComplexMatrix.Create(receiver.Received[0].Rows, elements.Length, (m, e) =>
                receiver.Received[elements[e].S][m, elements[e].N]);
            ComplexMatrix tapGram = sent.Adjoint() * sent, tapMatched = received * sent.Conjugate();
            Complex[] weights =
                [.. paths.Select((path, i) => amplitudes[i] * Factors[path.Owner].OverTime[symbols.Key, path.Index])];
            for (int j = 0; j < paths.Length; j++)
            {
                for (int i = j; i < paths.Length; i++)
                {
                    gram[i, j] += Complex.Conjugate(weights[i]) * weights[j] * tapGram[tapOf[i], tapOf[j]]
                        * (overlaps?[i, j] ?? 1);
                }

                for (int m = 0; m < tapMatched.Rows; m++)
                {
                    matched[j, IsUncorrelated ? m : 0] +=
                        Complex.Conjugate(weights[j] * (responses?[m, j] ?? 1)) * tapMatched[m, tapOf[j]];
                }
            }
        }
    }

    private ComplexMatrix Responses(int subcarrier)
    {
        ComplexMatrix[] each = [.. Factors.Select(factors => factors.OverAntennas(subcarrier))];
        return receiver.Combine(
            ComplexMatrix.Create(grid.Array.Count, paths.Length, (m, i) => each[paths[i].Owner][m, paths[i].Index]));
    }

    private IEnumerable<int> Symbols() => Enumerable.Range(0, pilots[0].Columns);

    private bool Sends(int subcarrier, int symbol) => pilots[subcarrier][users[0], symbol] != 0;
}
