namespace CpSbl.Files;

/// <summary>A range of a <see cref="ByteStore"/>, for code that wants a stream.</summary>
internal sealed class StoreStream(ByteStore store, long start, long length) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Length => length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = (int)Math.Clamp(length - Position, 0, buffer.Length);
        if (count > 0)
        {
            store.Read(start + Position, buffer[..count]);
            Position += count;
        }

        return count;
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        store.Write(start + Position, buffer.AsSpan(offset, count));
        Position += count;
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long target = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => length };
        return Position = target >= 0 ? target : throw new IOException("it points before its start, so it is damaged");
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }
}
