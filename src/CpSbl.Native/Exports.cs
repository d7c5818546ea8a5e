using System.Runtime.InteropServices;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Native;

/// <summary>The functions of cpsbl.h, which documents them. No exception may pass through one.</summary>
internal static unsafe class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "cpsbl_command")]
    public static int Command(nint* launcher, nint* arguments)
    {
        if (launcher is not null)
        {
            Launcher.ThisProgram = Words(launcher);
        }

        return Cli.Program.RunOnConsole(Words(arguments));
    }

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_create")]
    public static nint Create() => GCHandle.ToIntPtr(GCHandle.Alloc(new Job()));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_destroy")]
    public static void Destroy(nint job)
    {
        if (job != 0)
        {
            JobOf(job).Dispose();
            GCHandle.FromIntPtr(job).Free();
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_variable_name")]
    public static nint VariableName(nint job, int index) => JobOf(job).Lend(Role.All.ElementAtOrDefault(index)?.Name);

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_variable_meaning")]
    public static nint VariableMeaning(nint job, int index) => JobOf(job).Lend(
        Role.All.ElementAtOrDefault(index) is { } role ? $"{role.Meaning} (without it: {role.WhenAbsent})" : null);

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_set_array")]
    public static int SetArray(nint job, nint name, nint values, int isComplex, int rank, long* shape) => Try(job, it =>
        it.Set(Text(name), values, isComplex != 0, [.. Enumerable.Range(0, rank).Select(axis => (double)shape[axis])]));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_set_axes")]
    public static int SetAxes(nint job, nint names) =>
        Try(job, it => it.Axes = names == 0 ? null : AxisNames.Parse(Text(names), "axes"));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_set_option")]
    public static int SetOption(nint job, nint option) => Try(job, it => it.Options.Add(Text(option)));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_run")]
    public static int Run(nint job, nint method, long seed, int threads, int oppositePhaseSign) =>
        Try(job, it => it.Run(Marshal.PtrToStringUTF8(method), seed, threads, oppositePhaseSign != 0));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_cancel")]
    public static void Cancel(nint job) => JobOf(job).Cancel();

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_error")]
    public static nint Error(nint job) => JobOf(job).Lend(JobOf(job).Error);

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_warning")]
    public static nint Warning(nint job, int index) => JobOf(job).Lend(JobOf(job).Warnings.ElementAtOrDefault(index));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_output_name")]
    public static nint OutputName(nint job, int index) =>
        JobOf(job).Lend(JobOf(job).Outputs.ElementAtOrDefault(index)?.Name);

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_output_type")]
    public static nint OutputType(nint job, int index) =>
        JobOf(job).Lend(JobOf(job).Outputs.ElementAtOrDefault(index)?.Array.TypeName);

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_map")]
    public static int Map(nint job, nint* svg) => Try(job, it => *svg = it.Lend(it.Map()));

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_output_shape")]
    public static int OutputShape(nint job, nint name, int* isComplex, int* rank, long* shape) => Try(job, it =>
    {
        NumericArray array = it.Output(Text(name));
        (*isComplex, *rank) = (array.IsComplex ? 1 : 0, array.Rank);
        for (int axis = 0; axis < array.Rank; axis++)
        {
            shape[axis] = array.Shape[axis];
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "cpsbl_output_values")]
    public static int OutputValues(nint job, nint name, double* values, long capacity) => Try(job, it =>
    {
        NumericArray array = it.Output(Text(name)).As(ElementType.Float64);
        long needed = array.Count * (array.IsComplex ? 2 : 1);
        if (needed > capacity)
        {
            throw new InvalidInputException($"{Text(name)} needs room for {needed} doubles, and has {capacity}.");
        }

        using var destination = new UnmanagedMemoryStream((byte*)values, 0, sizeof(double) * needed, FileAccess.Write);
        array.WriteTo(destination);
    });

    private static Job JobOf(nint handle) => (Job)GCHandle.FromIntPtr(handle).Target!;

    private static string Text(nint utf8) => Marshal.PtrToStringUTF8(utf8) ?? "";

    private static string[] Words(nint* list)
    {
        List<string> words = [];
        for (; *list != 0; list++)
        {
            words.Add(Text(*list));
        }

        return [.. words];
    }

    private static int Try(nint handle, Action<Job> action)
    {
        Job job = JobOf(handle);
        try
        {
            action(job);
            return 0;
        }
        catch (Exception fault)
        {
            (int status, job.Error) = Failure.Of(fault);
            return status;
        }
    }
}
