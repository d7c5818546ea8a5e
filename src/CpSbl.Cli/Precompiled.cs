using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CpSbl.Cli;

/// <summary>
/// Compiling the generic SIMD kernels at first use takes several times as long as a small estimate, and ReadyToRun
/// cannot hold them. So the installed tool carries estimate and learn compiled ahead of time as well, for the
/// platform that packed it, and hands over to that. Anywhere else the same code runs through the JIT.
/// </summary>
internal static unsafe class Precompiled
{
    private const string EntryPoint = "cpsbl_command";

    // The same vector width as the JIT would choose, so that the result is the same too.
    private static string? InstructionSet => RuntimeInformation.ProcessArchitecture != Architecture.X64 ? "baseline"
        : Vector512.IsHardwareAccelerated ? "x86-64-v4"
        : Avx2.IsSupported && Fma.IsSupported && Bmi2.IsSupported ? "x86-64-v3"
        : null;

    /// <summary>Runs the command line there, if it is one of those and there is a build for this machine.</summary>
    public static bool TryRun(string[] arguments, out int status)
    {
        status = 0;

        // The library has a runtime of its own, which aborts if it cannot reserve addresses beside this one's.
        if (arguments is not ["estimate" or "learn", ..] || InstructionSet is not { } set || AddressSpace.IsLimited
            || Environment.GetEnvironmentVariable("CPSBL_PRECOMPILED") is "0")
        {
            return false;
        }

        string folder = Path.Join(AppContext.BaseDirectory, "precompiled", RuntimeInformation.RuntimeIdentifier, set);
        string extension = OperatingSystem.IsWindows() ? "dll" : OperatingSystem.IsMacOS() ? "dylib" : "so";
        if (!NativeLibrary.TryLoad(Path.Join(folder, $"CpSbl.Cli.{extension}"), out nint library))
        {
            return false;
        }

        var run = (delegate* unmanaged<char*, int, int>)NativeLibrary.GetExport(library, EntryPoint);
        string joined = string.Join('\0', arguments);
        fixed (char* text = joined)
        {
            status = run(text, joined.Length);
        }

        return true;
    }

    // The far side of the call.
    [UnmanagedCallersOnly(EntryPoint = EntryPoint)]
    private static int Run(char* text, int length) =>
        Program.RunOnConsole([new EstimateCommand(), new LearnCommand()], new string(text, 0, length).Split('\0'));
}
