using System.Runtime.InteropServices;

namespace CpSbl.Cli;

/// <summary>The limit on a process's virtual memory that <c>ulimit -v</c> sets, as clusters often do.</summary>
internal static unsafe class AddressSpace
{
    /// <summary>macOS accepts such a limit without enforcing it, and Windows has none.</summary>
    public static bool IsLimited
    {
        get
        {
            const int RLimitAs = 9;
            if (!OperatingSystem.IsLinux()
                || !NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "getrlimit", out nint getLimit))
            {
                return false;
            }

            nuint* softAndHard = stackalloc nuint[2];
            return ((delegate* unmanaged<int, nuint*, int>)getLimit)(RLimitAs, softAndHard) == 0
                && softAndHard[0] != nuint.MaxValue;
        }
    }
}
