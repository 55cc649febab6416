using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>A connection to SQLite, with its statements prepared once. Values are bound as $0, $1, …</summary>
internal sealed class Database : IDisposable
{
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _commands = [];

    /// <param name="path">Null for a database in memory.</param>
    /// <param name="mode">Whether it may be written or made.</param>
    /// <param name="lockSeconds">How long to wait for another process to let go of it.</param>
    public Database(string? path, SqliteOpenMode mode, int lockSeconds)
    {
        _connection = new(
            new SqliteConnectionStringBuilder
            {
                DataSource = path is null ? ":memory:" : Path.GetFullPath(path),
                Mode = mode,
                Pooling = false,
            }.ToString()
        );
        LockSeconds = lockSeconds;
        _connection.Open();
    }

    public int LockSeconds { get; set; }

    /// <summary>Runs one or more statements, and throws at the first that fails.</summary>
    public void Execute(string sql, params ReadOnlySpan<object?> values) => Command(sql, values).ExecuteNonQuery();

    /// <summary>The first value of one query, or null if it has no row.</summary>
    public object? Scalar(string sql, params ReadOnlySpan<object?> values) => Command(sql, values).ExecuteScalar();

    public IEnumerable<T> Rows<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values)
    {
        using SqliteDataReader reader = Command(sql, values).ExecuteReader();
        while (reader.Read())
        {
            yield return read(reader);
        }
    }

    /// <summary>Rolls back what has not been committed.</summary>
    public void Dispose()
    {
        _commands.Values.ToList().ForEach(command => command.Dispose());
        _connection.Dispose();
    }

    private SqliteCommand Command(string sql, ReadOnlySpan<object?> values)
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

        command.CommandTimeout = LockSeconds;
        return command;
    }
}
