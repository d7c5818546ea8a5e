namespace CpSbl;

/// <summary>Why an antenna was set aside.</summary>
public enum AntennaFault
{
    /// <summary>It gives nothing but noise. Its channel is estimated as zero.</summary>
    Dead,

    /// <summary>It has far more noise than the others, and counts accordingly less.</summary>
    Noisy,

    /// <summary>Its gain or phase is far from the others', or it holds some other signal.</summary>
    Outlying,
}
