namespace CpSbl.Propagation;

/// <summary>The pseudo-random sequence of TS 38.211, 5.2.1: the sum of two shift registers of 31 bits.</summary>
internal static class GoldSequence
{
    private const int Discarded = 1600;

    /// <summary>The first bits for c_init, of which the low 31 bits count.</summary>
    public static int[] Bits(long initial, int count)
    {
        int[] bits = new int[count];
        int first = 1, second = (int)(initial & int.MaxValue);
        for (int n = -Discarded; n < count; n++)
        {
            if (n >= 0)
            {
                bits[n] = (first ^ second) & 1;
            }

            (first, second) = (Step(first, taps: 0b1001), Step(second, taps: 0b1111));
        }

        return bits;
    }

    private static int Step(int register, int taps) => (register >> 1) | ((int.PopCount(register & taps) & 1) << 30);
}
