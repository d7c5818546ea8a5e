namespace CpSbl.Files;

/// <summary>
/// Gathers a batch's estimates, from any thread and in any order, into the named arrays of an output.
/// </summary>
internal sealed class EstimateArrays
{
    private readonly SortedDictionary<string, StackedField> fields = new(StringComparer.Ordinal);
    private readonly Shapes shapes;
    private readonly long maxBytes;
    private readonly bool channelOnly;

    /// <param name="shapes">The batch's shapes.</param>
    /// <param name="maxBytes">The most that the output's format holds in one array.</param>
    /// <param name="channelOnly">Whether it has room for H_hat alone.</param>
    public EstimateArrays(Shapes shapes, long maxBytes = FileLimits.ArrayBytes, bool channelOnly = false)
    {
        (this.shapes, this.maxBytes, this.channelOnly) = (shapes, maxBytes, channelOnly);
        double entries = (double)Layout.CountOf(shapes.Wanted.Further) * shapes.Antennas * shapes.Users;
        StackedField.RequireRoom(OutputField.Channel, 16 * entries, maxBytes);
    }

    public void Add(int item, ChannelEstimate estimate)
    {
        OutputField[] known = [.. OutputField.Of(estimate, shapes).Take(channelOnly ? 1 : int.MaxValue)];
        lock (fields)
        {
            foreach (OutputField field in known)
            {
                if (!fields.TryGetValue(field.Name, out StackedField? stack))
                {
                    fields[field.Name] = stack = new(field, shapes.Wanted.OfOutputs, maxBytes);
                }

                stack.Set(item, field);
            }
        }
    }

    /// <summary>The arrays in the order of their names, once every item is added.</summary>
    public List<NamedArray> ToArrays(BatchAxes side)
    {
        List<NamedArray> arrays =
            [.. fields.Select(field => new NamedArray(field.Key, field.Value.ToArray(side, shapes.Order)))];
        return channelOnly
            ? arrays
            : [.. arrays, new("format_version", NumericArray.FromIntegers([OutputField.FormatVersion]))];
    }
}
