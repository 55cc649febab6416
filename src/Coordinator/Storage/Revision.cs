using Google.Protobuf;

namespace IABC.Distributed.Coordinator;

/// <summary>A change that a job has made to its store, because outcomes there have proved wrong.</summary>
/// <param name="Job">With the starts that its runs now have.</param>
/// <param name="Runs">Those that begin again, finished or not. They are answered from what is left.</param>
/// <param name="Struck">How many outcomes were removed.</param>
internal sealed record Revision(Job Job, int[] Runs, int Struck)
{
    /// <summary>Removes all that a witness has given.</summary>
    public static Revision Strike(Database database, ProblemInfo problem, Witness witness)
    {
        const string Rows = "FROM journal WHERE run BETWEEN $0 AND $1 AND witness = $2 AND node = $3";
        Job job = JobOf(database);
        (int first, int last) = job.RunsOf(problem);
        object[] values = [first, last, witness.Id, witness.Name, Journal.KeyOf(job, problem)];
        int[] Runs(string where) =>
            [.. database.Rows($"SELECT DISTINCT run {Rows} {where}", row => row.GetInt32(0), values)];
        int[] runs = Runs($"AND island != {EvaluationBatch.Explaining}");

        // What a run had paid for when it was extended is also known, and its new islands began from that.
        int[] unfounded = Runs($"AND {Journal.WholePoint} IN (SELECT point FROM known WHERE problem = $4)");
        int struck = (int)(long)database.Scalar($"SELECT count(DISTINCT point) {Rows}", values)!;
        database.Execute(
            $"DELETE FROM known WHERE problem = $4 AND point IN (SELECT {Journal.WholePoint} {Rows})",
            values
        );
        database.Execute(
            $"DELETE FROM journal WHERE +run BETWEEN $0 AND $1 AND witness = {Witness.Cases} "
                + $"AND point IN (SELECT {Journal.WholePoint} {Rows})",
            values
        );
        database.Execute($"DELETE {Rows}", values);
        database.Execute("DELETE FROM comparisons WHERE problem = $4 AND witness = $2 AND node = $3", values);
        foreach (int run in runs)
        {
            database.Execute("DELETE FROM runs WHERE id = $0", run);
            database.Execute("DELETE FROM checkpoints WHERE id = $0", run);
        }

        job = job with { Extensions = job.Extensions.ExceptBy(unfounded, run => run.Key).ToDictionary() };
        return new(Save(database, job), runs, struck);
    }

    /// <summary>
    /// Takes the program's own outcome at the best point of the earlier work. Of the outputs that nothing vouches for,
    /// none stays that could be the answer. If the two did not agree none stays at all, and their points are tried. So
    /// are those of a front.
    /// </summary>
    public static Revision Confirm(Database database, ProblemInfo problem, KnownPoint best, bool agrees)
    {
        Job job = JobOf(database);
        RunSettings settings = job.EntryOf(job.RunsOf(problem).First).Settings;
        var scorer = new Scorer(problem, settings);
        KnownPoint[] others = [.. Journal.Known(database, job, problem).Where(point => !point.X.SequenceEqual(best.X))];
        HashSet<KnownPoint> front = problem.HasFront ? [.. scorer.FrontOf([best, .. others])] : [];
        bool IsWorse(KnownPoint point) =>
            problem.HasFront
                ? !front.Contains(point)
                : scorer.ScoreOf(point.Outcome) is var score
                    && (score.IsFailed || scorer.ScoreOf(best.Outcome).Beats(score));
        ILookup<bool, KnownPoint> stays = others.ToLookup(point =>
            point.Outcome.Mark is not null || (agrees && IsWorse(point))
        );
        KnownPoint[] known = [.. stays[true], .. best.Outcome.Failure is null ? [best] : Array.Empty<KnownPoint>()];
        string key = Journal.KeyOf(job, problem);
        database.Execute("DELETE FROM known WHERE problem = $0", key);
        database.Execute("UPDATE sources SET unconfirmed = 0 WHERE problem = $0", key);
        Journal.AddKnown(database, job, problem, known);
        double[][] again = agrees && !problem.HasFront ? [] : EarlierWork.ToTryAgain(stays[false], problem, settings);
        JobEntry Corrected(JobEntry entry) =>
            entry with
            {
                Start = new(WarmStart.Choose(known, problem, entry.Settings), [.. entry.Start!.Points, .. again]),
            };
        job = job with { Entries = [.. job.Entries.Select(e => e.Problem.Name == problem.Name ? Corrected(e) : e)] };
        return new(Save(database, job), [], stays[false].Count());
    }

    private static Job JobOf(Database database) =>
        Proto.Job.Parser.ParseFrom((byte[])database.Scalar("SELECT definition FROM job")!).FromProto();

    private static Job Save(Database database, Job job)
    {
        database.Execute("UPDATE job SET definition = $0", job.ToProto().ToByteArray());
        return job;
    }
}
