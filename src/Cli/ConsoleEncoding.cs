using System.Text;

namespace IABC.Distributed.Cli;

/// <summary>
/// A Windows console reads bytes by its code page, and results are written in UTF-8. The code page outlasts the
/// process, so disposing puts it back.
/// </summary>
internal sealed class ConsoleEncoding : IDisposable
{
    private readonly Encoding _before = Console.OutputEncoding;

    public ConsoleEncoding() => Set(new UTF8Encoding(encoderShouldEmitUTF8Identifier: false));

    public void Dispose() => Set(_before);

    private static void Set(Encoding encoding)
    {
        try
        {
            Console.OutputEncoding = encoding;
        }
        catch (IOException)
        {
            // A service has no console.
        }
    }
}
