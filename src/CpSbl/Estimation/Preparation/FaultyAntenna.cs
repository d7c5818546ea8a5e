namespace CpSbl.Estimation.Preparation;

/// <summary>How one antenna differs from what was given or assumed.</summary>
/// <param name="Slot">Its place in the array's sorted order.</param>
/// <param name="Kind">The fault.</param>
/// <param name="Gain">The factor on its chain's gain, in our phase sign.</param>
/// <param name="Noise">The factor on its noise variance.</param>
/// <param name="Doubt">The variance to add to its estimate, over the channel's power.</param>
internal sealed record FaultyAntenna(int Slot, AntennaFault Kind, Complex Gain, double Noise, double Doubt = 0);
