namespace CpSbl.Files;

/// <summary>The kinds of message in an object's header that matter here.</summary>
internal enum Hdf5Message
{
    Dataspace = 0x01,
    LinkInfo = 0x02,
    Datatype = 0x03,
    FillValue = 0x05,
    Link = 0x06,
    ExternalFiles = 0x07,
    Layout = 0x08,
    GroupInfo = 0x0A,
    Filters = 0x0B,
    Attribute = 0x0C,
    Continuation = 0x10,
    SymbolTable = 0x11,
    AttributeInfo = 0x15,
}

/// <summary>A group or a dataset: a header that is a list of messages.</summary>
internal sealed class Hdf5Object
{
    private readonly List<(Hdf5Message Kind, bool IsShared, Hdf5Cursor Body)> messages = [];
    private OrderedDictionary<string, Hdf5Link>? links;
    private OrderedDictionary<string, Hdf5Attribute>? attributes;

    public Hdf5Object(Hdf5File file, long address)
    {
        File = file;
        Hdf5Cursor prefix = file.Block(address, 40);
        bool isVersion2 = prefix.Copy().Bytes(4).SequenceEqual("OHDR"u8);
        int flags = isVersion2 ? prefix.Skip(5).Byte() : prefix.Byte() == 1 ? 0 : throw Hdf5File.Damaged();
        bool hasTimes = (flags & 0x20) != 0, hasThresholds = (flags & 0x10) != 0, hasOrder = (flags & 0x04) != 0;
        long length = isVersion2
            ? prefix.Skip((hasTimes ? 16 : 0) + (hasThresholds ? 4 : 0)).Number(1 << (flags & 3))
            : prefix.Skip(7).UInt32();

        var blocks = new Queue<Hdf5Cursor>([file.Block(address + (isVersion2 ? prefix.Consumed : 16), length)]);
        var continuations = new HashSet<long>();
        int padding = !isVersion2 ? 3 : hasOrder ? 2 : 0, kindSize = isVersion2 ? 1 : 2;
        while (blocks.TryDequeue(out Hdf5Cursor? block))
        {
            while (block.Remaining >= kindSize + 3 + padding)
            {
                var kind = (Hdf5Message)block.Number(kindSize);
                int size = block.UInt16();
                bool isShared = (block.Byte() & 2) != 0;
                Hdf5Cursor body = block.Skip(padding).Take(size);
                if (kind == Hdf5Message.Continuation)
                {
                    long next = body.Address();
                    long bytes = continuations.Add(next) ? body.Length() : throw Hdf5File.Damaged();
                    blocks.Enqueue(isVersion2 ? file.Block(next, "OCHK"u8, bytes - 8) : file.Block(next, bytes));
                }
                else if (Enum.IsDefined(kind))
                {
                    messages.Add((kind, isShared, body));
                }
            }
        }
    }

    public Hdf5File File { get; }

    public bool IsDataset => Has(Hdf5Message.Layout);

    /// <summary>A group's members.</summary>
    public OrderedDictionary<string, Hdf5Link> Links => links ??= Hdf5Links.Of(this);

    public OrderedDictionary<string, Hdf5Attribute> Attributes => attributes ??= Hdf5Attribute.AllOf(this);

    public bool Has(Hdf5Message kind) => messages.Exists(message => message.Kind == kind);

    /// <summary>The messages of a kind that the header itself holds.</summary>
    public IEnumerable<Hdf5Cursor> All(Hdf5Message kind) =>
        messages.Where(message => message.Kind == kind && !message.IsShared).Select(message => message.Body.Copy());

    /// <summary>The message of a kind, fetched from a named datatype if it is kept there.</summary>
    public Hdf5Cursor? Find(Hdf5Message kind)
    {
        (_, bool isShared, Hdf5Cursor? body) = messages.Find(message => message.Kind == kind);
        body = body?.Copy();
        return body is null || !isShared ? body : (body.Byte(), body.Byte()) is (2, _) or (3, 2)
            ? File.ObjectAt(body.Address()).All(kind).FirstOrDefault()
            : throw new NotSupportedException("stored with shared messages; rewrite the file with h5repack");
    }

    public Hdf5Cursor Require(Hdf5Message kind) => Find(kind) ?? throw Hdf5File.Damaged();

    public Hdf5Attribute? Attribute(string name) => Attributes.GetValueOrDefault(name);

    /// <summary>The member that a hard link of this name leads to.</summary>
    public Hdf5Object? Member(string name) =>
        Links.GetValueOrDefault(name)?.Address is long address ? File.ObjectAt(address) : null;

    /// <summary>Many links or attributes are kept in a heap, and their places in a B-tree.</summary>
    /// <param name="info">The message that says where those are.</param>
    /// <param name="orderSize">The size of its count of creations, if it has one.</param>
    /// <param name="identifierIn">The heap's identifier in a record of the tree; null to pass the record over.</param>
    public IEnumerable<Hdf5Cursor> DenseMessages(
        Hdf5Message info, int orderSize, Func<Hdf5Cursor, Hdf5Cursor?> identifierIn)
    {
        if (All(info).FirstOrDefault() is not { } message)
        {
            return [];
        }

        bool hasOrder = (message.Skip(1).Byte() & 1) != 0;
        long heapAddress = message.Skip(hasOrder ? orderSize : 0).Address();
        if (heapAddress < 0)
        {
            return [];
        }

        var heap = new Hdf5FractalHeap(File, heapAddress);
        return Hdf5Trees.Version2(File, message.Address()).Select(identifierIn).OfType<Hdf5Cursor>().Select(heap.Find);
    }
}
