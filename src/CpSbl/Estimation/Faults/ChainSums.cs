using System.Numerics.Tensors;
using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Faults;

/// <summary>
/// What a fit leaves, by antenna and subcarrier. If each chain is off by a factor 1 + e, then e = Matched / Power, by
/// least squares without a combiner and as one step of Jacobi's iteration behind one.
/// </summary>
internal sealed class ChainSums(int antennas, int subcarriers)
{
    /// <summary>The sum of W^H residual times the conjugate of H P.</summary>
    public ComplexMatrix Matched { get; } = new(antennas, subcarriers);

    /// <summary>The sum of |H P|², as strongly as W measures it.</summary>
    public DenseMatrix<double> Power { get; } = new(antennas, subcarriers);

    /// <summary>Each antenna's sum of |W^H residual|², over its weight in W.</summary>
    public double[] Residual { get; } = new double[antennas];

    /// <summary>The number of terms in each <see cref="Residual"/>.</summary>
    public double[] Entries { get; } = new double[antennas];

    /// <summary>Adds a block, with the channel that was fitted there, to a column.</summary>
    public void Add(Block block, ComplexMatrix channel, int subcarrier, double weight = 1)
    {
        ComplexMatrix sent = channel * block.Pilots;
        ComplexMatrix left = block.FrontEnd.ApplyAdjoint(block.Received - block.FrontEnd.Apply(sent));
        double[] weights = block.FrontEnd.Weights;
        for (int n = 0; n < sent.Columns; n++)
        {
            for (int m = 0; m < antennas; m++)
            {
                Matched[m, subcarrier] += weight * left[m, n] * Complex.Conjugate(sent[m, n]);
                Power[m, subcarrier] += weight * weights[m] * sent[m, n].SquaredMagnitude();
                Residual[m] += weights[m] > 0 ? weight * left[m, n].SquaredMagnitude() / weights[m] : 0;
                Entries[m] += Math.Sign(weights[m]);
            }
        }
    }

    public void Add(ChainSums other)
    {
        TensorPrimitives.Add(Matched.Parts, other.Matched.Parts, Matched.Parts);
        TensorPrimitives.Add(Power.AsSpan(), other.Power.AsSpan(), Power.AsSpan());
        TensorPrimitives.Add(Residual, other.Residual, Residual);
        TensorPrimitives.Add(Entries, other.Entries, Entries);
    }
}
