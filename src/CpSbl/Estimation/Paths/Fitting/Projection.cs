using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// The least-squares fit of paths to a measurement as a function of their waves alone (variable projection).
/// It minimises ‖z - W A g‖² + sum of ridge |g|², where the ridge keeps close paths from huge cancelling gains.
/// </summary>
/// <param name="Model">The receiver.</param>
/// <param name="Measured">The measurements z.</param>
/// <param name="Ridge">The inverse prior variance of each wave's gains, by the wave's number and user.</param>
internal sealed record Projection(PathModel Model, ScaledMeasurements Measured, Func<int, int, double> Ridge)
{
    /// <summary>1 for the antennas that the paths reach and 0 for the rest; null for all.</summary>
    public double[]? Window { get; init; }

    /// <summary>Groups of antennas share the waves and nothing else, so their equations add up.</summary>
    public Linearisation At(Wave[] waves)
    {
        var fit = new Linearisation(waves, Model.GainsPerPath, Model.Parameters);
        for (int g = 0; g < Model.Groups.Length; g++)
        {
            using var scratch = new Scratch<double>();
            OfGroup(g, scratch).AddTo(fit, firstSet: g * Model.Groups[g].GainsPerPath);
        }

        return fit;
    }

    /// <summary>The fit to one group's outputs, in temporary memory.</summary>
    public Projection OfGroup(int group, Scratch<double> scratch) => Model.Grouping?[group] is not { } own ? this
        : new(Model.Groups[group], Measured with { Values = Measured.Values.RowsAt(own.Outputs, scratch) }, Ridge)
        {
            Window = Window is null ? null : [.. own.Slots.Select(m => Window[m])],
        };

    private void AddTo(Linearisation fit, int firstSet)
    {
        Wave[] waves = fit.Waves;
        int count = waves.Length, parameters = Model.Parameters, unknowns = count * parameters, last = count + unknowns;
        using var scratch = new Scratch<double>();
        Span<double> traces = Model.Trace(waves, scratch);
        SplitMatrix<double> gram = scratch.Matrix(last + 1, last + 1);
        for (int set = 0; set < Model.GainsPerPath && count > 0; set++)
        {
            Eliminate(waves, traces, set, gram);

            // The last row now starts with conj(L^-1 A^H z), so back-substitution gives the gains.
            Span<Complex> gains = fit.Gains.Column(firstSet + set);
            for (int l = count - 1; l >= 0; l--)
            {
                Complex sum = gram[last, l];
                fit.Explained += sum.SquaredMagnitude();
                for (int later = l + 1; later < count; later++)
                {
                    sum -= gram[later, l] * Complex.Conjugate(gains[later]);
                }

                gains[l] = Complex.Conjugate(sum) / gram[l, l].Real;
            }

            // A column of J is a derivative, with the responses projected out, times its path's gain.
            for (int j = 0; j < unknowns; j++)
            {
                Complex gain = gains[j / parameters];
                SplitSpan<double> schur = gram[count + j].Slice(count, unknowns + 1);
                Span<double> normal = fit.Normal.Column(j);
                fit.Gradient[j] += (gain * schur[unknowns]).Real;
                for (int l = j / parameters, i = j; l < count; l++)
                {
                    for (Complex both = Complex.Conjugate(gains[l]) * gain; i < (l + 1) * parameters; i++)
                    {
                        normal[i] += (both.Real * schur.Re[i]) - (both.Imaginary * schur.Im[i]);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Forms the Gram matrix of [W A, W D, z] over the blocks that share one set of gains, and takes the first L
    /// steps of its Cholesky factorisation. Below and right of them is left the Gram matrix with W A projected out.
    /// </summary>
    public Cholesky<double> Eliminate(Wave[] waves, Span<double> traces, int set, SplitMatrix<double> gram)
    {
        int count = waves.Length, rest = gram.Rows - count;
        InnerProducts.Write(this, waves, traces, set, gram);
        double leastRidge = double.PositiveInfinity;
        for (int l = 0; l < count; l++)
        {
            double ridge = Ridge(l, waves[l].User);
            gram[l, l] += ridge;
            leastRidge = Math.Min(leastRidge, ridge);
        }

        var factor = Cholesky<double>.Factor(gram.ColumnRange(0, count), leastRidge);
        SplitMatrix<double> below = gram.Block(count, 0, rest, count);
        Gemm<double>.Add(
            -1, below, Form.Plain, below, Form.Adjoint, gram.Block(count, count, rest, rest), lowerOnly: true);
        return Cholesky<double>.OfFactor(factor.Lower.Block(0, 0, count, count));
    }

    /// <summary>Takes the fitted paths out of <paramref name="measurements"/>.</summary>
    public void Subtract(Linearisation fit, ScaledMeasurements measurements)
    {
        foreach ((int g, AntennaGroup group) in Model.Grouping?.Index() ?? [])
        {
            using var scratch = new Scratch<double>();
            Projection own = (this with { Measured = measurements }).OfGroup(g, scratch);
            own.Subtract(fit.OfGroup(g, Model.Groups.Length), own.Measured);
            measurements.Values.SetRows(group.Outputs, own.Measured.Values);
        }

        Wave[] waves = Model.Grouping is null ? fit.Waves : [];
        using var outer = new Scratch<double>();
        Span<double> traces = Model.Trace(waves, outer);
        for (int s = 0; s < Model.Blocks && waves.Length > 0; s++)
        {
            using var scratch = new Scratch<double>();
            SplitMatrix<double> columns = scratch.Matrix(Model.Antennas, waves.Length);
            Model.Respond(waves, traces, s, columns);
            columns = Model.Combining[s].Apply(columns, scratch);
            for ((int e, int end) = measurements.ElementsOf(s); e < end; e++)
            {
                for (int l = 0; l < waves.Length; l++)
                {
                    Complex gain = fit.Gains[l, s / Model.BlocksPerGain] * measurements.Pilot(waves[l].User, e);
                    Vectors.AddScaled(-gain, columns[l], measurements.Values[e]);
                }
            }
        }
    }

    /// <summary>
    /// What a block's front end makes of columns at the antennas, which are cut to the window in place.
    /// </summary>
    public SplitMatrix<double> AtOutputs(int block, SplitMatrix<double> columns, Scratch<double> scratch)
    {
        for (int j = 0; Window is not null && j < columns.Columns; j++)
        {
            Vectors.Weigh(columns[j], Window, columns[j]);
        }

        return Model.Combining[block].Apply(columns, scratch);
    }

    /// <summary>The user to whom a column of [A, D] belongs.</summary>
    public int UserOf(Wave[] waves, int column) => waves[Model.WaveOf(column, waves.Length)].User;
}
