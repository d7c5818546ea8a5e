namespace CpSbl.Files;

/// <summary>
/// HDF5, as h5py shows it, and the two dialects that store MATLAB's arrays in it with their axes reversed: MAT v7.3
/// and Octave's -hdf5. Links are followed within the file only.
/// </summary>
internal sealed class Hdf5Reader(DataFileBuilder file, Hdf5Object root, bool isMat)
{
    private readonly List<Hdf5Object> ancestors = [];
    private bool isOctave;

    public static bool Recognises(ByteStore store) => Hdf5File.FindSuperblock(store) is not null;

    public static DataFile Read(DataFileBuilder file)
    {
        Hdf5Object root = new Hdf5File(file.Bytes).Root;
        bool isMat = file.Bytes.Head(6).SequenceEqual("MATLAB"u8);
        var reader = new Hdf5Reader(file, root, isMat);
        reader.ReadGroup("", root);
        return file.Build(
            isMat ? "MAT v7.3" : reader.isOctave ? "Octave HDF5" : "HDF5", batchAxesTrail: isMat || reader.isOctave);
    }

    private void ReadGroup(string name, Hdf5Object group)
    {
        file.Enter(ancestors.Count);
        ancestors.Add(group);
        ReadAttributes(name, group);
        foreach ((string member, Hdf5Link link) in group.Links)
        {
            // MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
            if (isMat && member.StartsWith('#'))
            {
                continue;
            }

            string path = DataFileBuilder.Join(name, member);
            try
            {
                int hops = 0;
                Hdf5Object target = Resolve(group, link, ref hops);
                file.WithinLimits(path, () => ReadMember(path, target));
            }
            catch (NotSupportedException unusable)
            {
                file.Skip(path, unusable.Message);
            }
        }

        ancestors.Remove(group);
    }

    private void ReadMember(string name, Hdf5Object member)
    {
        if (ancestors.Contains(member))
        {
            throw new NotSupportedException("a link back to a group that holds it");
        }

        Hdf5Object? group = member;
        if (isMat)
        {
            group = Hdf5Dialects.ReadMatlab(file, name, member);
        }
        else if (member.Attribute("OCTAVE_NEW_FORMAT") is not null)
        {
            isOctave = true;
            group = Hdf5Dialects.ReadOctave(file, name, member);
        }
        else if (member.IsDataset)
        {
            group = null;
            var dataset = new Hdf5Dataset(member);
            if (dataset.ToText(file, name) is { } text)
            {
                file.AddText(name, text);
            }
            else
            {
                file.Add(name, NetCdfPacking.Unpack(name, member, dataset.ToArray(file, name)));
                ReadAttributes(name, member);
            }
        }

        if (group is not null)
        {
            ReadGroup(name, group);
        }
    }

    // Those of the dialects, and those that start with an underscore, are a library's own bookkeeping.
    private void ReadAttributes(string owner, Hdf5Object holder)
    {
        foreach ((string name, Hdf5Attribute attribute) in isMat || isOctave ? [] : holder.Attributes)
        {
            if (name is [not '_', ..] && !NetCdfPacking.Uses(name) && attribute.ToArray(name) is { } array)
            {
                file.AddAttribute(owner, name, array);
            }
        }
    }

    private Hdf5Object Resolve(Hdf5Object group, Hdf5Link link, ref int hops)
    {
        if (link.Address is long address)
        {
            return group.File.ObjectAt(address);
        }

        string path = link.Path ?? throw new NotSupportedException("a link to another file, which is never opened");
        Hdf5Object target = path.StartsWith('/') ? root : group;
        foreach (string step in path.Split('/').Where(step => step is not ("" or ".")))
        {
            target = ++hops <= 4 * FileLimits.Nesting && target.Links.TryGetValue(step, out Hdf5Link? next)
                ? Resolve(target, next, ref hops)
                : throw new NotSupportedException("a link that leads nowhere");
        }

        return target;
    }
}
