namespace CpSbl.Propagation;

/// <summary>The antennas of one polarisation on one panel.</summary>
/// <param name="Array">Those antennas alone.</param>
/// <param name="Slots">Their places in the whole array's sorted order, in their own sorted order.</param>
/// <param name="Panel">Counted from 0.</param>
/// <param name="Port">The polarisation, counted from 0.</param>
internal sealed record ArrayPart(AntennaArray Array, int[] Slots, int Panel, int Port);
