namespace CpSbl.Numerics;

/// <summary>How a factor enters a product.</summary>
[Flags]
internal enum Form
{
    Plain = 0,
    Transposed = 1,
    Conjugated = 2,
    Adjoint = Transposed | Conjugated,
}
