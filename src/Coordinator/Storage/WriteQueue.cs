using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Runs work on a connection, on a thread of its own, so that no actor waits for the disk.
/// Whatever queues up during one commit goes into the next. After an error nothing more is written.
/// </summary>
internal sealed class WriteQueue : IDisposable
{
    // When nobody waits for a commit, it is put off this long, to take more with it.
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(50);

    private readonly SqliteConnection _connection;
    private readonly BlockingCollection<(Action Work, Action? Committed)> _queue = [];
    private readonly ManualResetEventSlim _hurry = new(false, spinCount: 0);
    private readonly Dictionary<string, SqliteCommand> _commands = [];
    private readonly TaskCompletionSource<Exception> _failed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _closing = new();
    private readonly Thread _thread;
    private bool _closed;

    public WriteQueue(SqliteConnection connection)
    {
        _connection = connection;
        _thread = new(Drain) { IsBackground = true, Name = "iabc store" };
        _thread.Start();
    }

    /// <summary>Completes with the first error, if there ever is one.</summary>
    public Task<Exception> Failed => _failed.Task;

    /// <summary>
    /// Queues work, which calls <see cref="Execute"/>. <paramref name="committed"/> runs once it is on disk.
    /// </summary>
    public void Post(Action work, Action? committed = null)
    {
        lock (_closing)
        {
            if (!_closed)
            {
                _queue.Add((work, committed));
                if (committed is not null)
                {
                    _hurry.Set();
                }
            }
        }
    }

    /// <summary>
    /// Runs a statement with $0, $1, … bound, and returns its first value. Only for queued work, or before any is
    /// queued.
    /// </summary>
    public object? Execute(string sql, params ReadOnlySpan<object?> values)
    {
        if (!_commands.TryGetValue(sql, out SqliteCommand? command))
        {
            command = _commands[sql] = new(sql, _connection);
            for (int i = 0; i < values.Length; i++)
            {
                command.Parameters.Add(new() { ParameterName = $"${i}" });
            }
        }

        for (int i = 0; i < values.Length; i++)
        {
            command.Parameters[i].Value = values[i] ?? DBNull.Value;
        }

        return command.ExecuteScalar();
    }

    /// <summary>Commits what is queued, then closes the connection.</summary>
    public void Dispose()
    {
        lock (_closing)
        {
            if (_closed)
            {
                return;
            }

            _closed = true;
            _queue.CompleteAdding();
            _hurry.Set();
        }

        _thread.Join();
        try
        {
            // Leaves one self-contained file, which can be read where it cannot be written.
            _commands.Values.ToList().ForEach(command => command.Dispose());
            _commands.Clear();
            Execute("PRAGMA journal_mode = DELETE");
        }
        catch (SqliteException)
        {
            // A reader or a full disk prevents it. The store is whole as it is.
        }

        _connection.Dispose();
        _queue.Dispose();
        _hurry.Dispose();
    }

    private void Drain()
    {
        try
        {
            var batch = new List<(Action Work, Action? Committed)>();
            foreach ((Action Work, Action? Committed) first in _queue.GetConsumingEnumerable())
            {
                _hurry.Wait(first.Committed is null && !_queue.IsAddingCompleted ? Linger : TimeSpan.Zero);
                _hurry.Reset();
                batch.Add(first);
                while (_queue.TryTake(out (Action, Action?) next))
                {
                    batch.Add(next);
                }

                Execute("BEGIN IMMEDIATE");
                batch.ForEach(item => item.Work());
                Execute("COMMIT");
                batch.ForEach(item => item.Committed?.Invoke());
                batch.Clear();
            }
        }
        catch (Exception exception)
        {
            _failed.SetResult(exception);
        }
    }
}
