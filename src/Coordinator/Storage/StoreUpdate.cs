using Google.Protobuf;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// What is done to a store as it is opened: it is made or migrated, and its runs become those of the job that is asked
/// for. The caller holds one transaction around all of it.
/// </summary>
internal static class StoreUpdate
{
    public static void Create(Database database, JobRequest request)
    {
        database.Execute(StoreFormat.Schema);
        StoreFormat.Migrate(database);
        database.Execute(
            "INSERT INTO job (definition, version, seconds, id) VALUES ($0, $1, 0, $2)",
            request.Job.ToProto().ToByteArray(),
            Product.Version,
            $"{Guid.NewGuid()}"
        );
        AddEarlierWork(database, request, request.Job.Entries);
    }

    public static void Resume(Database database, StoreContent content, JobMatch match, JobRequest request)
    {
        StoreFormat.Migrate(database);

        // Runs that failed get another chance.
        database.Execute("DELETE FROM failures");
        Job stored = content.Record.Job;
        Renumber(database, stored, match);
        HashSet<string> begun = [.. stored.Entries.Select(entry => Journal.KeyOf(stored, entry.Problem))];
        AddEarlierWork(
            database,
            request,
            request.Job.Entries.Where(entry => !begun.Contains(Journal.KeyOf(stored, entry.Problem)))
        );

        Dictionary<int, WarmStart> extensions = new(match.Job.Extensions);
        Dictionary<int, RunRecord> finished = content.Finished.ToDictionary(run => run.Id);
        bool hasChanged = false;
        for (int old = 0; old < stored.Count; old++)
        {
            int id = match.IdOf(old);
            bool isFinished = finished.TryGetValue(old, out RunRecord? run);
            if (isFinished ? match.Extends(run!) : match.RaisesBudget(old) || match.ChangesSearch(old))
            {
                run ??= stored.BestSoFar(old, content.Checkpoints.GetValueOrDefault(old));
                if (Extend(database, match.Job, run with { Id = id }) is { } start)
                {
                    extensions[id] = start;
                    hasChanged |= !isFinished && match.ChangesSearch(old);
                }

                database.Execute("DELETE FROM runs WHERE id = $0", id);
                database.Execute("DELETE FROM checkpoints WHERE id = $0", id);
                database.Execute("DELETE FROM arrivals WHERE run = $0", id);
            }
        }

        if (hasChanged)
        {
            database.Execute("INSERT INTO warnings SELECT $0 EXCEPT SELECT text FROM warnings", SearchId.ChangedNote);
        }

        database.Execute(
            "UPDATE job SET definition = $0",
            (match.Job with { Extensions = extensions }).ToProto().ToByteArray()
        );
    }

    private static void AddEarlierWork(Database database, JobRequest request, IEnumerable<JobEntry> entries)
    {
        foreach (JobEntry entry in entries.Where(e => e.Start is not null).DistinctBy(e => e.Problem.Name))
        {
            EarlierWork work = request.EarlierWork[entry.Problem.Name];
            bool isProgram = entry.Problem.Kind == SourceKind.Program;
            Journal.AddKnown(database, request.Job, entry.Problem, isProgram ? work.Known : []);

            // A noisy job's answer is made of fresh draws.
            database.Execute(
                "INSERT INTO sources VALUES ($0, $1, $2, $3)",
                Journal.KeyOf(request.Job, entry.Problem),
                work.Source.Hash,
                work.Source.Points,
                isProgram && !entry.Settings.Noisy && work.IsUnconfirmed(entry.Start!, entry.Settings)
            );
        }
    }

    // By way of negative ids, so that no two rows ever share one.
    private static void Renumber(Database database, Job stored, JobMatch match)
    {
        foreach (
            (string table, string column) in ((string, string)[])
                [("runs", "id"), ("checkpoints", "id"), ("journal", "run"), ("arrivals", "run")]
        )
        {
            foreach (int old in Enumerable.Range(0, stored.Count).Where(old => match.IdOf(old) != old))
            {
                database.Execute($"UPDATE {table} SET {column} = $0 WHERE {column} = $1", ~match.IdOf(old), old);
            }

            database.Execute($"UPDATE {table} SET {column} = ~{column} WHERE {column} < 0");
        }
    }

    // New islands go on from what the run has found. Null if it has done nothing yet.
    private static WarmStart? Extend(Database database, Job job, RunRecord run)
    {
        JobEntry entry = job.EntryOf(run.Id);
        KnownPoint[] paid = Journal.PointsOf(database, run.Id);
        Journal.AddKnown(database, job, entry.Problem, paid);

        // An unfinished run's journal is ahead of its checkpoint.
        if (run.Stopped == StopReason.Interrupted && paid.Length > 0 && paid.Length >= run.Evaluations)
        {
            run = run with
            {
                Evaluations = paid.Length,
                FailedEvaluations = paid.Count(point => !point.Outcome.HasValues),
            };
        }

        return run.Evaluations == 0
            ? null
            : WarmStart.After(
                run,
                [.. paid, .. entry.Start?.Known ?? []],
                [.. entry.Start?.Points.Skip((int)Math.Min(run.Evaluations, int.MaxValue)) ?? []],
                entry.Problem,
                entry.Settings
            );
    }
}
