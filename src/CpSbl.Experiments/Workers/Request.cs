using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>What a user's code is given in one call: variables, a seed, and its own options.</summary>
internal sealed class Request
{
    public const string SeedName = "seed";

    private readonly OrderedDictionary<string, NumericArray> arrays = [];
    private readonly List<NamedText> texts = [];
    private readonly bool isMat;

    public Request(OwnCode code, IEnumerable<NamedArray> variables, long seed)
    {
        isMat = code.Side == BatchAxes.Trailing;
        foreach ((string name, NumericArray array) in variables)
        {
            arrays[name] = array;
        }

        // NumPy's and MATLAB's generators take 32 bits, and some others 31.
        Set(SeedName, seed & int.MaxValue);
        foreach ((string name, object value) in code.Options)
        {
            Set(name, value);
        }
    }

    /// <summary>Whole numbers stay whole for NumPy, which indexes with them. MATLAB computes in doubles.</summary>
    public void Set(string name, object value)
    {
        texts.RemoveAll(text => text.Name == name);
        arrays.Remove(name);
        if (value is string text)
        {
            texts.Add(new(name, text));
            return;
        }

        arrays[name] = value switch
        {
            long whole when !isMat => NumericArray.FromIntegers([whole]),
            bool on => NumericArray.FromIntegers([on ? 1 : 0]).As(ElementType.Boolean),
            double[] list => NumericArray.FromReal(list, list.Length),
            _ => NumericArray.FromReal([Convert.ToDouble(value)]),
        };
    }

    /// <summary>The file lives for one call, so nothing waits for the disk.</summary>
    public void Write(string path)
    {
        using var stream = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 17);
        ArrayFiles.Write(stream, path, [.. arrays.Select(entry => new NamedArray(entry.Key, entry.Value))], texts);
    }
}
