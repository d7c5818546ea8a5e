using System.Runtime.InteropServices;
using CpSbl.Experiments;
using CpSbl.Files;

namespace CpSbl.Native;

/// <summary>One call of estimate from another language: its inputs, then its outputs.</summary>
internal sealed class Job : IDisposable
{
    private readonly Dictionary<Role, Variable> variables = [];
    private readonly Dictionary<string, nint> texts = [];
    private readonly CancellationTokenSource cancellation = new();
    private Func<ChannelMap>? map;

    public List<string> Options { get; } = [];

    /// <summary>The axes of Y or H_ls, if the caller named them.</summary>
    public Axis[]? Axes { get; set; }

    public string Error { get; set; } = "";

    public IReadOnlyList<string> Warnings { get; private set; } = [];

    public List<NamedArray> Outputs { get; private set; } = [];

    /// <summary>Takes a view of the caller's row-major doubles.</summary>
    public void Set(string name, nint values, bool isComplex, double[] shape)
    {
        var role = Role.Named(name);
        int entryBytes = isComplex ? 16 : 8;
        var layout =
            Layout.RowMajor(DataFileBuilder.Blame(role.Name, () => FileLimits.CheckShape(name, shape, entryBytes)));
        var store = new Borrowed(values, layout.Count * entryBytes);
        Planes planes = Planes.Interleaved(store, 0, ElementType.Float64, isComplex);
        variables[role] = new(role, new(layout, ElementType.Float64, isComplex, () => planes));
    }

    public void Run(string? method, long seed, int threads, bool oppositePhaseSign)
    {
        (Outputs, Warnings, map) = ([], [], null);
        var choice = MethodChoice.Parse(method, Options);
        threads = Require.Count(threads == 0 ? Environment.ProcessorCount : threads, Limits.Threads, "threads");
        var batch = ObservationBatch.Open(new([.. variables.Values], []) { Axes = Axes }, oppositePhaseSign);
        var (arrays, summary) = (new EstimateArrays(batch.Shapes), new BatchSummary(batch));
        BatchEstimation.Run(batch, choice, new() { Seed = seed, Threads = threads }, Take, cancellation.Token);
        (Outputs, Warnings) = (arrays.ToArrays(BatchAxes.Leading), summary.Warnings);
        Outputs.AddRange(
            summary.Unmeasured.Select(each => new NamedArray(each.Name, NumericArray.FromIntegers([each.Count]))));
        if (summary.Nmse is { } nmse)
        {
            Outputs.Add(new("nmse", NumericArray.FromReal([nmse])));
        }

        void Take(int item, ChannelEstimate estimate)
        {
            arrays.Add(item, estimate);
            summary.Add(item, estimate);
            if (item == 0 && batch.Dictionary(0).Array is not null)
            {
                map = () => ChannelMap.Of(batch, estimate, choice.Method.Name);
            }
        }
    }

    public string Map() => map?.Invoke().ToSvg(cancellation.Token)
        ?? throw new InvalidInputException("A map needs a finished run with the array's geometry, which F replaces.");

    public void Cancel() => cancellation.Cancel();

    public NumericArray Output(string name) => Outputs.Find(output => output.Name == name)?.Array
        ?? throw new InvalidInputException($"The run has no output '{name}'.");

    /// <summary>A UTF-8 copy that lives as long as the job, or null for null.</summary>
    public nint Lend(string? text) => text is null ? 0
        : texts.TryGetValue(text, out nint copy) ? copy
        : texts[text] = Marshal.StringToCoTaskMemUTF8(text);

    public void Dispose()
    {
        cancellation.Dispose();
        foreach (nint text in texts.Values)
        {
            Marshal.FreeCoTaskMem(text);
        }
    }

    private sealed unsafe class Borrowed(nint start, long length) : ByteStore(length)
    {
        protected override void ReadCore(long position, Span<byte> destination) =>
            new ReadOnlySpan<byte>((byte*)start + position, destination.Length).CopyTo(destination);
    }
}
