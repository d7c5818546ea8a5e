using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace CpSbl.Experiments;

/// <summary>A job object, whose processes Windows ends once its handle is closed, as it is when we end.</summary>
internal sealed partial class WindowsJob : IDisposable
{
    private const int ExtendedLimitInformation = 9;
    private const long KillOnJobClose = 0x2000;

    private readonly SafeWaitHandle handle = CreateJobObjectW(0, 0);

    public WindowsJob(Process process)
    {
        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits: 144 bytes, with the flags after two time limits.
        long[] limits = new long[18];
        limits[2] = KillOnJobClose;
        if (!SetInformationJobObject(handle, ExtendedLimitInformation, limits, sizeof(long) * limits.Length)
            || (!AssignProcessToJobObject(handle, process.SafeHandle) && !process.HasExited))
        {
            var fault = new Win32Exception();
            process.Kill(entireProcessTree: true);
            throw fault;
        }
    }

    public void Dispose() => handle.Dispose();

    [LibraryImport("kernel32", SetLastError = true)]
    private static partial SafeWaitHandle CreateJobObjectW(nint attributes, nint name);

    [LibraryImport("kernel32", SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool SetInformationJobObject(SafeWaitHandle job, int kind, [In] long[] limits, int bytes);

    [LibraryImport("kernel32", SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool AssignProcessToJobObject(SafeWaitHandle job, SafeProcessHandle process);
}
