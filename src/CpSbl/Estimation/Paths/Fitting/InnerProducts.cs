using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Forms the lower triangle of the Gram matrix of [W A, W D, z], over the blocks that share one set of gains.
/// </summary>
internal static class InnerProducts
{
    public static void Write(
        Projection projection, Wave[] waves, Span<double> traces, int set, SplitMatrix<double> gram)
    {
        PathModel model = projection.Model;
        gram.Clear();
        if (model.IsCoherent && model.Combining.IsShared && Nodes(model, projection.Measured) is { } nodes)
        {
            AddByNodes(projection, waves, traces, nodes, gram);
            return;
        }

        for (int s = set * model.BlocksPerGain; s < (set + 1) * model.BlocksPerGain; s++)
        {
            AddBlock(projection, waves, traces, s, gram);
        }
    }

    private static void AddBlock(
        Projection projection, Wave[] waves, Span<double> traces, int block, SplitMatrix<double> gram)
    {
        using var scratch = new Scratch<double>();
        (PathModel model, ScaledMeasurements measured, int last) =
            (projection.Model, projection.Measured, gram.Rows - 1);
        SplitMatrix<double> columns = scratch.Matrix(model.Antennas, last);
        model.Respond(waves, traces, block, columns);
        columns = projection.AtOutputs(block, columns, scratch);
        (int first, int end) = measured.ElementsOf(block);
        SplitMatrix<double> pilots = scratch.Matrix(end - first, last);
        for (int j = 0; j < last; j++)
        {
            for (int e = first; e < end; e++)
            {
                pilots[e - first, j] = measured.Pilot(projection.UserOf(waves, j), e);
                gram[last, j] += pilots[e - first, j] * Vectors.Dot(measured.Values[e], columns[j]);
            }
        }

        if (measured.Pilots is null)
        {
            Gram.Add(columns, gram.Block(0, 0, last, last));
        }
        else
        {
            AddProduct(columns, pilots, pilots, gram);
        }
    }

    // A column is a(f) u for a factor a over the array and a factor u over the elements. Beam squint makes a depend on
    // the frequency, but so smoothly that a polynomial through a few nodes stands for it and for its products.
    private static void AddByNodes(
        Projection projection, Wave[] waves, Span<double> traces, double[] nodes, SplitMatrix<double> gram)
    {
        using var outer = new Scratch<double>();
        (PathModel model, ScaledMeasurements measured, int last) =
            (projection.Model, projection.Measured, gram.Rows - 1);
        SplitMatrix<double> u = outer.Matrix(measured.Values.Columns, last), weighed = outer.Matrix(u.Rows, last);
        Span<double> ratios = outer.Reals(u.Rows), lagrange = outer.Reals(u.Rows);
        WriteGridFactors(model, measured, waves, u, ratios);
        foreach (double node in nodes)
        {
            using var scratch = new Scratch<double>();
            lagrange.Fill(1);
            foreach (double other in nodes.Where(other => other != node))
            {
                for (int e = 0; e < u.Rows; e++)
                {
                    lagrange[e] *= (ratios[e] - other) / (node - other);
                }
            }

            SplitMatrix<double> a = scratch.Matrix(model.Antennas, last);
            model.ArrayFactor(waves, traces, node, a);
            a = projection.AtOutputs(0, a, scratch);
            for (int j = 0; j < last; j++)
            {
                Vectors.Weigh(u[j], lagrange, weighed[j]);
            }

            SplitMatrix<double> matched = scratch.Product(measured.Values, Form.Plain, weighed, Form.Conjugated);
            for (int j = 0; j < last; j++)
            {
                gram[last, j] += Vectors.Dot(matched[j], a[j]);
            }

            AddProduct(a, u, weighed, gram);
        }
    }

    private static void WriteGridFactors(
        PathModel model, ScaledMeasurements measured, Wave[] waves, SplitMatrix<double> u, Span<double> ratios)
    {
        for (int s = 0; s < model.Blocks; s++)
        {
            (double offset, double time, (int first, int end)) =
                (model.Offset(s), model.Time(s), measured.ElementsOf(s));
            for (int e = first; e < end; e++)
            {
                ratios[e] = model.Ratio(s);
                for (int j = 0; j < u.Columns; j++)
                {
                    int l = model.WaveOf(j, waves.Length);
                    u[e, j] = j < waves.Length
                        ? measured.Pilot(waves[l].User, e) * Phasor.OfTurns(waves[l].Turns(offset, time))
                        : u[e, l] * model.GridFactor(j, waves.Length, offset, time);
                }
            }
        }
    }

    // gram += (a^H a) (u^H v), entry by entry.
    private static void AddProduct(
        SplitMatrix<double> a, SplitMatrix<double> u, SplitMatrix<double> v, SplitMatrix<double> gram)
    {
        using var scratch = new Scratch<double>();
        int size = a.Columns;
        SplitMatrix<double> ofArray = scratch.Matrix(size, size), ofGrid = scratch.Matrix(size, size);
        ofArray.Clear();
        ofGrid.Clear();
        Gram.Add(a, ofArray);
        Gemm<double>.Add(1, u, Form.Adjoint, v, Form.Plain, ofGrid, lowerOnly: true);
        for (int j = 0; j < size; j++)
        {
            Vectors.AddProduct(ofArray[j], ofGrid[j], gram[j].Slice(0, size));
        }
    }

    // Chebyshev's nodes over the band, enough to get the energy right to a thousandth of the noise variance; null if
    // going through the blocks is cheaper.
    private static double[]? Nodes(PathModel model, ScaledMeasurements measured)
    {
        (double low, double high) = model.RatioRange;
        double phase = Math.Tau * (high - low) * model.Fronts.Radius;
        double affordable = (double)model.Blocks * model.Outputs / (2 * (measured.Values.Columns + model.Outputs));
        int count = 1;
        for (double error = phase; error * measured.Energy > 1e-3 && count <= affordable;)
        {
            error *= phase / 2 / ++count;
        }

        return count > affordable ? null : [.. Enumerable.Range(0, count)
            .Select(i => ((low + high) / 2) + ((high - low) / 2 * Math.Cos(Math.PI * (i + 0.5) / count)))];
    }
}
