using CpSbl.Numerics;

namespace CpSbl.Estimation.Linear;

/// <summary>Linear interpolation between two known points, which goes on linearly beyond the ends.</summary>
/// <param name="Left">The first point's number.</param>
/// <param name="Right">The second's; the same where only one is known.</param>
/// <param name="Share">The second's weight.</param>
internal readonly record struct Stencil(int Left, int Right, double Share)
{
    /// <summary>The gain of noise that is independent at the two points.</summary>
    public double NoiseGain => ((1 - Share) * (1 - Share)) + (Share * Share);

    /// <summary>True more than a step beyond the first or the last point.</summary>
    public bool IsFarBeyond => Share is < -1 or > 2;

    /// <summary>For known points that ascend.</summary>
    public static Stencil At(double[] known, double wanted)
    {
        int found = Array.BinarySearch(known, wanted);
        if (found >= 0 || known.Length == 1)
        {
            return new(Math.Max(0, found), Math.Max(0, found), 0);
        }

        int left = Math.Clamp(~found - 1, 0, known.Length - 2);
        return new(left, left + 1, (wanted - known[left]) / (known[left + 1] - known[left]));
    }
}

/// <summary>
/// How a channel's correlation falls along frequency or time: exp(j turn x - fading x²), fitted to that of neighbouring
/// estimates. It gives the error that interpolating makes without any noise.
/// </summary>
internal sealed class Coherence
{
    private Complex product;
    private double power;
    private double gaps;
    private double pairs;

    /// <summary>Counts two neighbouring estimates, each with this variance of independent noise.</summary>
    public void Add(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right, double gap, double noise)
    {
        for (int m = 0; m < left.Length; m++)
        {
            product += right[m] * Complex.Conjugate(left[m]);
            power += ((left[m].SquaredMagnitude() + right[m].SquaredMagnitude()) / 2) - noise;
        }

        (gaps, pairs) = (gaps + gap, pairs + 1);
    }

    /// <summary>The real part of the correlation at a distance.</summary>
    public double At(double distance)
    {
        if (pairs == 0 || power <= 0 || distance == 0)
        {
            return 1;
        }

        double steps = distance * pairs / gaps;
        return Math.Pow(Math.Min(1, product.Magnitude / power), steps * steps) * Math.Cos(product.Phase * steps);
    }

    /// <summary>The squared error of interpolating, over the channel's power.</summary>
    public double Error(Stencil stencil, double[] known, double wanted)
    {
        (double left, double right, double share) = (known[stencil.Left], known[stencil.Right], stencil.Share);
        double withTruth = ((1 - share) * At(wanted - left)) + (share * At(wanted - right));
        return Math.Max(0, 1 - (2 * withTruth) + stencil.NoiseGain + (2 * share * (1 - share) * At(right - left)));
    }
}
