using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Reads earlier work from a store: the journal if there is one, and else the runs' best points and fronts.
/// </summary>
internal static class EarlierStore
{
    public static void Read(string path, Problem problem, EarlierWork work) => StoreFile.ReadExisting(path, database =>
        {
            JobRecord record = StoreFile.ReadTables(database).Record;
            Job job = record.Job;
            ProblemInfo old = ProblemOf(path, job, problem.Name);
            int[] variables = Places([.. old.Variables.Select(v => v.Name)], problem.Variables.Select(v => v.Name));
            if (variables.Contains(-1) || variables.Length != old.Variables.Count)
            {
                string name = problem
                    .Variables.Select(v => v.Name)
                    .Concat(old.Variables.Select(v => v.Name))
                    .CountBy(name => name)
                    .First(count => count.Value == 1)
                    .Key;
                throw new InputException(
                    $"cannot start from {path}: only one of its problem and this one has the "
                        + $"variable {Words.Quote(name)}."
                );
            }

            // A choice is known by its name, as the list may have changed.
            double[] Translate(double[] x) =>
                [
                    .. problem.Variables.Zip(variables, (now, place) =>
                        old.Variables[place].ChoiceAt(x[place]) is { } name
                            ? now.PositionOf(name) ?? double.NaN
                            : x[place]
                    ),
                ];

            bool IsOfProblem(int run) => job.EntryOf(run).Problem.Name == old.Name;
            IEnumerable<KnownPoint> paid = Journal
                .Rows(database)
                .Where(row => IsOfProblem(row.Run))
                .Select(row => new KnownPoint(row.X, row.Outcome))
                .Concat(Journal.Known(database, job, old));
            if (
                problem is ProgramProblem program
                && AddJournal(paid.Select(point => point with { X = Translate(point.X) }), old, program, work)
                    is var unusable
                        and > 0
            )
            {
                work.Notes.Add(
                    $"{Words.Printable(path)} has {Words.Count(unusable, "evaluation")} without all the "
                        + "outputs that this model needs, "
                        + "so those are not used. A store of format 1 keeps no outputs, and serves only its own model."
                );
            }

            foreach (RunRecord run in record.Runs.Where(run => IsOfProblem(run.Id) && !run.Score.IsFailed))
            {
                foreach (double[] x in (run.Front?.Points ?? []).Select(point => point.X).Prepend(run.X))
                {
                    work.Add(Translate(x), outcomeAt: null);
                }
            }

            return work;
        });

    private static ProblemInfo ProblemOf(string path, Job job, string name)
    {
        ProblemInfo[] problems = [.. job.Entries.Select(entry => entry.Problem).DistinctBy(problem => problem.Name)];
        return (problems is [var only] ? only : Array.Find(problems, problem => problem.Name == name))
            ?? throw new InputException(
                $"cannot start from {path}: it has several problems, but not {Words.Quote(name)}."
            );
    }

    /// <returns>How many evaluations say nothing under the present model.</returns>
    private static int AddJournal(
        IEnumerable<KnownPoint> paid,
        ProblemInfo old,
        ProgramProblem program,
        EarlierWork work
    )
    {
        int[] outputs = Places(old.Outputs, program.Outputs);
        bool isSameModel = old.IsSameAs(ProblemInfo.Of(program));
        int unusable = 0;
        foreach ((double[] point, Outcome outcome) in paid)
        {
            if (outcome.Outputs.Length > 0 && !outputs.Contains(-1))
            {
                work.Add(point, x => program.OutcomeOf(x, Pick(outcome.Outputs, outputs)), mark: outcome.Mark);
            }
            else if (isSameModel || outcome.Failure is not null)
            {
                work.Add(point, _ => outcome, mark: outcome.Mark);
            }
            else
            {
                unusable++;
            }
        }

        return unusable;
    }

    private static int[] Places(IReadOnlyList<string> old, IEnumerable<string> names)
    {
        Dictionary<string, int> places = old.Index().ToDictionary(name => name.Item, name => name.Index);
        return [.. names.Select(name => places.GetValueOrDefault(name, -1))];
    }

    private static double[] Pick(double[] values, int[] places) => Array.ConvertAll(places, place => values[place]);
}
