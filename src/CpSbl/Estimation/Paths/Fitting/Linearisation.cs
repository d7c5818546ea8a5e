using CpSbl.Numerics;

namespace CpSbl.Estimation.Paths;

/// <summary>
/// Waves with their best gains, and the Gauss-Newton equations for moving them once the gains are projected out.
/// </summary>
internal sealed class Linearisation(Wave[] waves, int gainsPerPath, int parameters)
{
    public Wave[] Waves => waves;

    /// <summary>Waves x gains per path.</summary>
    public ComplexMatrix Gains { get; } = new(waves.Length, gainsPerPath);

    /// <summary>
    /// The energy that the paths explain, less the penalty on their gains, in units of the noise variance.
    /// </summary>
    public double Explained { get; set; }

    /// <summary>The lower triangle of Re(J^H J), wave by wave.</summary>
    public DenseMatrix<double> Normal { get; private init; } =
        new(waves.Length * parameters, waves.Length * parameters);

    /// <summary>Re(J^H residual).</summary>
    public double[] Gradient { get; private init; } = new double[waves.Length * parameters];

    /// <summary>The same paths with the gains of one of several groups of antennas.</summary>
    public Linearisation OfGroup(int group, int groups)
    {
        if (groups == 1)
        {
            return this;
        }

        var own =
            new Linearisation(waves, gainsPerPath / groups, parameters: 0) { Normal = Normal, Gradient = Gradient };
        Gains.AsSpan().Slice(group * own.Gains.AsSpan().Length, own.Gains.AsSpan().Length).CopyTo(own.Gains.AsSpan());
        return own;
    }

    /// <summary>The same paths with some gains set to zero, to subtract all the others.</summary>
    public Linearisation Without(int[] silenced)
    {
        var rest = new Linearisation(waves, gainsPerPath, parameters: 0);
        Gains.Map((gain, l, _) => silenced.Contains(l) ? 0 : gain).AsSpan().CopyTo(rest.Gains.AsSpan());
        return rest;
    }

    /// <summary>The mean squared magnitude of a wave's gains.</summary>
    public double Power(int wave)
    {
        double sum = 0;
        for (int set = 0; set < gainsPerPath; set++)
        {
            sum += Gains[wave, set].SquaredMagnitude();
        }

        return sum / gainsPerPath;
    }
}
