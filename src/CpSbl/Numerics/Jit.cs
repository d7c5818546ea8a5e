using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>Short names for the two compilation hints that kernels use.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// Optimised from the first call, since a short run ends before tiering does it, and never inlined: a caller would
    /// run out of inlining budget and leave register operations as calls.
    /// </summary>
    public const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
