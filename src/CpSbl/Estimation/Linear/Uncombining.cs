using CpSbl.Estimation.Measurements;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Linear;

/// <summary>W^+, which takes a front end's outputs back to the antennas.</summary>
internal sealed class Uncombining
{
    private readonly ComplexMatrix? inverse;
    private readonly double[]? inverseGains;

    public Uncombining(FrontEnd w)
    {
        IEnumerable<int> antennas = Enumerable.Range(0, w.Antennas), outputs = Enumerable.Range(0, w.Outputs);
        if (w.IsDiagonal)
        {
            inverseGains = w.Gains?.Select(gain => gain == 0 ? 0 : 1 / gain).ToArray();
            NoiseGains = [.. antennas.Select(m => Math.Pow(inverseGains?[m] ?? 1, 2))];
            Shares = [.. NoiseGains.Select(gain => (double)Math.Sign(gain))];
        }
        else
        {
            inverse = new RowBasis(w.Matrix!).PseudoInverse();
            NoiseGains = [.. antennas.Select(m => outputs.Sum(i => inverse[m, i].SquaredMagnitude()))];
            Shares = [.. antennas.Select(m => outputs.Sum(i => (inverse[m, i] * w.Matrix![i, m]).Real))];
        }
    }

    /// <summary>The diagonal of W^+ W^+^H.</summary>
    public double[] NoiseGains { get; }

    /// <summary>The diagonal of W^+ W: the share of each antenna's power that was measured.</summary>
    public double[] Shares { get; }

    /// <summary>(W^H W)^+ x.</summary>
    public ComplexMatrix SolveNormal(ComplexMatrix x) => Apply(inverse is null ? Apply(x) : inverse.Adjoint() * x);

    public ComplexMatrix Apply(ComplexMatrix outputs) => inverse is not null ? inverse * outputs
        : inverseGains is null ? outputs
        : outputs.ScaleRows(m => inverseGains[m]);
}
