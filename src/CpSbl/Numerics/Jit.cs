using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>Short names for the two compilation hints that kernels use.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Optimised from the first call: a short run would otherwise end before tiering does it.</summary>
    public const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization;
}
