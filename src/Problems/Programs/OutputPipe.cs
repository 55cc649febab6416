using System.Runtime.InteropServices;
using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>
/// Reads all that a program prints on one stream, as it comes, and keeps only the last so many bytes.
/// </summary>
internal sealed class OutputPipe : IDisposable
{
    private const int ExcerptLength = 1_500;
    private const int ExcerptLines = 20;

    private readonly Stream _stream;
    private readonly int _capacity;
    private readonly List<byte> _bytes = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _hasLine,
        _isClosed;

    public OutputPipe(Stream stream, int capacity)
    {
        _stream = stream;
        _capacity = capacity;

        // On Windows a read from a child's pipe blocks its thread, and many of them would starve the pool.
        _ = OperatingSystem.IsWindows()
            ? Task.Factory.StartNew(
                () => PumpAsync(isBlocking: true),
                default,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            : Task.Run(() => PumpAsync(isBlocking: false));
    }

    /// <summary>Whether more came than is kept.</summary>
    public bool HasOverflowed { get; private set; }

    public string Text
    {
        get
        {
            lock (_bytes)
            {
                return Encoding.UTF8.GetString(CollectionsMarshal.AsSpan(_bytes));
            }
        }
    }

    /// <summary>The end of a text, indented and fit for a terminal.</summary>
    public static string Excerpt(string text)
    {
        string end = text.Length > ExcerptLength ? "..." + text[^ExcerptLength..] : text;
        return string.IsNullOrWhiteSpace(end)
            ? "(nothing)"
            : string.Join(
                "\n    ",
                end.Trim()
                    .ReplaceLineEndings("\n")
                    .Replace('\t', ' ')
                    .Split('\n')
                    .TakeLast(ExcerptLines)
                    .Select(Words.Printable)
            );
    }

    /// <summary>Waits until a line has ended, the stream is closed or it overflows.</summary>
    public Task WaitForLineAsync(CancellationToken cancellation) =>
        WaitAsync(() => _hasLine || _isClosed || HasOverflowed, cancellation);

    /// <summary>Waits until the stream is closed or overflows.</summary>
    public Task WaitForEndAsync(CancellationToken cancellation) =>
        WaitAsync(() => _isClosed || HasOverflowed, cancellation);

    public Task WaitForCloseAsync() => WaitAsync(() => _isClosed, CancellationToken.None);

    /// <summary>Forgets what has come so far, and returns it.</summary>
    public string Take()
    {
        lock (_bytes)
        {
            string text = Text;
            _bytes.Clear();
            _hasLine = false;
            HasOverflowed = false;
            return text;
        }
    }

    public void Dispose() => _stream.Dispose();

    private async Task WaitAsync(Func<bool> isReady, CancellationToken cancellation)
    {
        while (true)
        {
            Task changed;
            lock (_bytes)
            {
                if (isReady())
                {
                    return;
                }

                changed = _changed.Task;
            }

            await changed.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    private async Task PumpAsync(bool isBlocking)
    {
        var block = new byte[1 << 14];
        try
        {
            for (
                int count;
                (count = isBlocking ? _stream.Read(block) : await _stream.ReadAsync(block).ConfigureAwait(false)) > 0;

            )
            {
                Receive(block.AsSpan(0, count));
            }
        }
        catch (Exception e) when (e is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // Our end of the pipe was closed.
        }

        Receive([]);
    }

    private void Receive(ReadOnlySpan<byte> block)
    {
        lock (_bytes)
        {
            _bytes.AddRange(block);
            _hasLine = _hasLine || block.Contains((byte)'\n');
            _isClosed = block.IsEmpty;
            if (_bytes.Count > _capacity)
            {
                _bytes.RemoveRange(0, _bytes.Count - _capacity / 2);
                HasOverflowed = true;
            }

            _changed.SetResult();
            _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }
}
