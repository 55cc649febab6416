using System.Buffers;
using System.Text;
using System.Text.Json;

namespace IABC.Distributed.Reports;

/// <summary>One line of JSON on its way to a text writer. Disposing ends the line.</summary>
internal sealed class JsonText : IDisposable
{
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly TextWriter _output;

    public JsonText(TextWriter output)
    {
        _output = output;
        Writer = new(_buffer);
    }

    public Utf8JsonWriter Writer { get; }

    /// <summary>Passes on what has been written, so that a long document is never held whole.</summary>
    public void Drain()
    {
        Writer.Flush();
        _output.Write(Encoding.UTF8.GetString(_buffer.WrittenSpan));
        _buffer.ResetWrittenCount();
    }

    public void Dispose()
    {
        Drain();
        Writer.Dispose();
        _output.WriteLine();
    }
}
