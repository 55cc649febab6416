using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Runs work on a database, on a thread of its own, so that no actor waits for the disk.
/// Whatever queues up during one commit goes into the next. After an error nothing more is written.
/// </summary>
internal sealed class WriteQueue : IDisposable
{
    // When nobody waits for a commit, it is put off this long, to take more with it.
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(50);

    private readonly Database _database;
    private readonly BlockingCollection<(Action<Database> Work, Action? Committed)> _queue = [];
    private readonly ManualResetEventSlim _hurry = new(false, spinCount: 0);
    private readonly TaskCompletionSource<Exception> _failed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _closing = new();
    private readonly Thread _thread;
    private bool _closed;

    public WriteQueue(Database database)
    {
        _database = database;
        _thread = new(Drain) { IsBackground = true, Name = "iabc store" };
        _thread.Start();
    }

    /// <summary>Completes with the first error, if there ever is one.</summary>
    public Task<Exception> Failed => _failed.Task;

    /// <summary>Queues work. <paramref name="committed"/> runs once it is on disk.</summary>
    public void Post(Action<Database> work, Action? committed = null)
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
            _database.LockSeconds = 1;
            _database.Execute("PRAGMA journal_mode = DELETE");
        }
        catch (SqliteException)
        {
            // A reader or a full disk prevents it. The store is whole as it is.
        }

        _database.Dispose();
        _queue.Dispose();
        _hurry.Dispose();
    }

    private void Drain()
    {
        try
        {
            var batch = new List<(Action<Database> Work, Action? Committed)>();
            foreach ((Action<Database> Work, Action? Committed) first in _queue.GetConsumingEnumerable())
            {
                _hurry.Wait(first.Committed is null && !_queue.IsAddingCompleted ? Linger : TimeSpan.Zero);
                _hurry.Reset();
                batch.Add(first);
                while (_queue.TryTake(out (Action<Database>, Action?) next))
                {
                    batch.Add(next);
                }

                _database.Execute("BEGIN IMMEDIATE");
                batch.ForEach(item => item.Work(_database));
                _database.Execute("COMMIT");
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
