using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CpSbl.Cli;

/// <summary>
/// Compiling the generic SIMD kernels at first use takes several times as long as a small estimate, and ReadyToRun
/// cannot hold them. So the installed tool carries CpSbl.Native, the command compiled ahead of time for the
/// platform that packed it, and hands short jobs to that. Anywhere else the same code runs through the JIT.
/// </summary>
internal static unsafe class Precompiled
{
    // The same vector width as the JIT would choose, so that the result is the same too.
    private static string? InstructionSet => RuntimeInformation.ProcessArchitecture != Architecture.X64 ? "baseline"
        : Vector512.IsHardwareAccelerated ? "x86-64-v4"
        : Avx2.IsSupported && Fma.IsSupported && Bmi2.IsSupported ? "x86-64-v3"
        : null;

    /// <summary>Runs the command line there, if it is a short job and there is a build for this machine.</summary>
    public static bool TryRun(string[] arguments, out int status)
    {
        status = 0;

        // The library has a runtime of its own, which aborts if it cannot reserve addresses beside this one's.
        if (arguments is not ["estimate" or "learn" or "simulate", ..] || InstructionSet is not { } set
            || AddressSpace.IsLimited || Environment.GetEnvironmentVariable("CPSBL_PRECOMPILED") is "0")
        {
            return false;
        }

        string folder = Path.Join(AppContext.BaseDirectory, "precompiled", RuntimeInformation.RuntimeIdentifier, set);
        string extension = OperatingSystem.IsWindows() ? "dll" : OperatingSystem.IsMacOS() ? "dylib" : "so";
        if (!NativeLibrary.TryLoad(Path.Join(folder, $"CpSbl.Native.{extension}"), out nint library))
        {
            return false;
        }

        var run = (delegate* unmanaged<nint*, nint*, int>)NativeLibrary.GetExport(library, "cpsbl_command");
        fixed (nint* words = (nint[])[.. arguments.Select(Marshal.StringToCoTaskMemUTF8), 0])
        {
            status = run(null, words);
        }

        return true;
    }
}
