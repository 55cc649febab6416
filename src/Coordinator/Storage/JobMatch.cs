namespace IABC.Distributed.Coordinator;

/// <summary>
/// How the job of a store becomes the job that is asked for, which may have more runs, problems and algorithms, and a
/// larger budget or time. Any other difference is refused.
/// </summary>
internal sealed class JobMatch
{
    public const string LeaveOutTheSource =
        "Leave out --start-from to resume: the store has all that it took from there.";

    private readonly string _path;
    private readonly IReadOnlyDictionary<string, EarlierSource> _sources;
    private readonly Job _stored;
    private readonly JobRequest _request;

    // For each stored entry, its place among those asked for.
    private readonly int[] _places;

    /// <exception cref="InputException">It names the first difference.</exception>
    public JobMatch(string path, StoreContent content, JobRequest request)
    {
        Job stored = content.Record.Job;
        _sources = content.Sources;
        _path = path;
        _stored = stored;
        _request = request;
        Job asked = request.Job;
        Require(Difference("a ", stored, asked, job => job.IsSolve ? "solve" : "campaign"));
        _places = [.. stored.Entries.Select(PlaceOf)];
        Require(stored.Runs > asked.Runs ? Difference("--runs ", stored, asked, job => $"{job.Runs}") : null);
        JobEntry[] entries = [.. asked.Entries];
        foreach ((JobEntry entry, int place) in stored.Entries.Zip(_places))
        {
            entries[place] = Merge(entry, place);
        }

        Job = asked with
        {
            Entries = entries,
            Extensions = stored.Extensions.ToDictionary(run => IdOf(run.Key), run => run.Value),
        };
    }

    /// <summary>The job to go on with, before any more runs are extended.</summary>
    public Job Job { get; }

    /// <summary>The id in <see cref="Job"/> of a stored run.</summary>
    public int IdOf(int stored) => _places[stored / _stored.Runs] * _request.Job.Runs + stored % _stored.Runs;

    public bool RaisesBudget(int stored) =>
        SettingsOf(stored).Evaluations > _stored.EntryOf(stored).Settings.Evaluations;

    /// <summary>Whether a run's saved state and the order of its journal are those of another search.</summary>
    public bool ChangesSearch(int stored) =>
        Job.EntryOf(IdOf(stored)) is var entry
        && !entry.Search!.Value.Continues(_stored.EntryOf(stored).Search, entry.Problem);

    /// <summary>Whether a finished run stopped at a limit that has been raised, and the other leaves it room.</summary>
    public bool Extends(RunRecord stored) =>
        SettingsOf(stored.Id) is var settings
        && stored.Evaluations < settings.Evaluations
        && !(stored.Seconds >= settings.Time?.TotalSeconds)
        && (
            stored.Stopped == StopReason.Evaluations
            || (stored.Stopped == StopReason.Time && settings.Time != _stored.EntryOf(stored.Id).Settings.Time)
        );

    // Parallel comes first, because the defaults of others follow from it.
    private static string? Difference(RunSettings stored, RunSettings asked) =>
        SettingTable
            .OfARun.OrderBy(setting => setting != SettingTable.Parallel)
            .Select(setting => Difference("", stored, asked, settings => Show(setting, settings)))
            .FirstOrDefault(difference => difference is not null);

    private static string Show(Setting setting, RunSettings settings) =>
        settings.TextOf(setting) is { } value ? $"--{setting.Name} {value}".TrimEnd() : $"no --{setting.Name}";

    private static string? Difference<T>(string prefix, T stored, T asked, Func<T, string> show) =>
        show(stored) == show(asked) ? null : Contrast(prefix, stored, asked, show);

    private static string Contrast<T>(string prefix, T stored, T asked, Func<T, string> show) =>
        $"{prefix}{show(stored)}, not {prefix}{show(asked)}";

    private static string Problems(Job job) =>
        Words.Printable(string.Join(' ', job.Entries.Select(entry => entry.Problem.Name).Distinct()));

    private static string Algorithms(Job job) =>
        Words.Printable(string.Join(',', job.Entries.Select(entry => entry.Settings.Algorithm).Distinct()));

    private RunSettings SettingsOf(int stored) => Job.EntryOf(IdOf(stored)).Settings;

    // A solve's seed does not depend on its problem's name, which a modelling tool makes up anew each time.
    private int PlaceOf(JobEntry stored)
    {
        Job asked = _request.Job;
        bool IsItsProblem(JobEntry entry) =>
            entry.Problem.Name == stored.Problem.Name
            || (asked.IsSolve && entry.Problem.ContentHash.Length > 0 && entry.Problem.IsSameAs(stored.Problem));
        int place = asked
            .Entries.ToList()
            .FindIndex(entry => IsItsProblem(entry) && entry.Settings.Algorithm == stored.Settings.Algorithm);
        return place >= 0
            ? place
            : throw Refusal(
                asked.Entries.Any(IsItsProblem)
                    ? Contrast("--algorithm ", _stored, asked, Algorithms)
                    : Contrast("the problems ", _stored, asked, Problems)
            );
    }

    private JobEntry Merge(JobEntry stored, int place)
    {
        JobEntry asked = _request.Job.Entries[place];
        Require(
            stored.Problem.IsSameAs(asked.Problem)
                ? null
                : $"another version of the problem {Words.Quote(asked.Problem.Name)}"
        );
        Require(
            stored.AlgorithmHash == asked.AlgorithmHash
                ? null
                : $"another version of the algorithm {Words.Quote(asked.Settings.Algorithm)}"
        );
        if (_request.EarlierWork.TryGetValue(asked.Problem.Name, out EarlierWork? work))
        {
            RequireSameSource(stored, work);
        }

        RunSettings held = stored.Settings;
        (RunSettings now, RunSettings former, RunSettings earlier) = _request.SettingsAt(
            place,
            Math.Min(held.Evaluations, asked.Settings.Evaluations)
        );
        RunSettings same = now.Time is null || now.Time > held.Time ? held with { Time = now.Time } : held;

        // A store of an earlier version is told how it differs from what that version would have been asked.
        bool isSame = same == now.WithScalingOf(held) || same == former.WithScalingOf(held);
        Require(isSame ? null : Difference(same, held.Parallel is null && !stored.Problem.HasFront ? earlier : now));

        Require(
            held.ScalesEqualities && !now.ScalesEqualities || held.ScalesInequalities && !now.ScalesInequalities
                ? "a job with the default tolerance, which shrinks for tiny constraints"
                : null
        );

        // With a larger budget every run that goes on has new islands, which need not keep earlier defaults.
        RunSettings kept = asked.Settings.Evaluations > held.Evaluations ? asked.Settings.WithScalingOf(held) : same;
        return asked with
        {
            Settings = kept,
            Search = _request.Entries[place]!.Value.Algorithm.SearchOf(asked.Problem, kept),
            Start = stored.Start,
        };
    }

    // The store's own start holds, however this iabc would read the file.
    private void RequireSameSource(JobEntry stored, EarlierWork work)
    {
        Require(stored.Start is null ? "a job that did not begin with this --start-from" : null);
        EarlierSource? then = _sources.GetValueOrDefault(Journal.KeyOf(_stored, stored.Problem));
        if (then is null ? !work.Covers(stored.Start!) : then != work.Source)
        {
            string change =
                then?.Points < work.Source.Points
                    ? $"has grown from {Words.Count(then.Points, "point")} to {Words.Grouped(work.Source.Points)}"
                    : "has changed";
            throw new InputException(
                $"{work.Path} {change} since the job in {_path} began from it, or is another file. {LeaveOutTheSource} "
                    + "To begin from it as it is now, name another store."
            );
        }
    }

    private void Require(string? difference)
    {
        if (difference is not null)
        {
            throw Refusal(difference);
        }
    }

    private InputException Refusal(string difference) =>
        new(
            $"the store {_path} holds {difference}. Repeat its settings, or name another store; "
                + "--start-from can bring its evaluations there."
        );
}
