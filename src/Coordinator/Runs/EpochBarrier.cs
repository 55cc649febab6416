using IABC.Distributed.Colonies;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The barrier that takes one run through its epochs: what to ask of each island, when the epoch is over, and where a
/// replay starts. It never looks at who reported first or at a clock, except to choose when to ask for states, which
/// changes no result.
/// </summary>
internal sealed class EpochBarrier
{
    private readonly int _run;
    private readonly RunPlan _plan;
    private readonly Action<RunEpoch> _send;
    private readonly int[] _attempts;
    private readonly bool[] _isLost;
    private readonly IslandResult[] _results;

    // Of this epoch: each island's migrants, its closing report, and its latest state.
    private readonly IslandReport?[] _finalReports;
    private readonly IslandReport?[] _saved;
    private readonly Migrant[][] _offers;
    private readonly StopReason?[] _stops;
    private Migrant[][] _migrants;
    private EpochCommand _command;

    // Why the run is being halted or finished.
    private StopReason _endingFor;

    /// <summary>Every island starts as lost; <see cref="Restart"/> sends it off.</summary>
    public EpochBarrier(int run, RunPlan plan, Checkpoint checkpoint, Action<RunEpoch> send)
    {
        int count = plan.Islands;
        _run = run;
        _plan = plan;
        _send = send;
        Checkpoint = checkpoint;
        Epoch = checkpoint.Epoch;
        _attempts = new int[count];
        _isLost = new bool[count];
        _finalReports = new IslandReport?[count];
        _saved = new IslandReport?[count];
        _offers = new Migrant[count][];
        _stops = new StopReason?[count];
        Array.Fill(_isLost, true);
        _results = Array.ConvertAll(checkpoint.Islands, island => island.Result);
        _migrants = Array.ConvertAll(checkpoint.Islands, island => island.Migrants);
    }

    public long Epoch { get; private set; }

    public Checkpoint Checkpoint { get; private set; }

    /// <summary>Why the run ended, once it has.</summary>
    public StopReason? Stopped { get; private set; }

    /// <summary>Set to have the next epoch end with states and results.</summary>
    public bool SaveSoon { get; set; }

    /// <summary>Set while states take so long to arrive that asking for more would hold up the run.</summary>
    public bool IsResting { get; set; }

    public RunRecord Best => IslandResult.Combine(_results, Stopped ?? StopReason.Interrupted) with { Id = _run };

    private EpochStatus FinalStatus =>
        _command switch
        {
            EpochCommand.Halt => EpochStatus.Halted,
            EpochCommand.Finish => EpochStatus.Finished,
            _ => EpochStatus.Done,
        };

    /// <summary>Whether a message belongs to the island's present attempt and epoch. All others are late.</summary>
    public bool IsCurrent(EpochId id) =>
        Stopped is null && (uint)id.Island < _attempts.Length && !_isLost[id.Island] && id == IdOf(id.Island);

    public void Receive(IslandReport report)
    {
        int i = report.Id.Island;
        _results[i] = report.Result ?? _results[i];
        if (report.State is not null)
        {
            _saved[i] = report;
            KeepStates();
        }

        if (report.Status == FinalStatus)
        {
            _finalReports[i] = report;
            TryEndEpoch();
        }
        else if (report.Status == EpochStatus.Running && _command == EpochCommand.Run && !IsResting)
        {
            // A long epoch is worth saving.
            Broadcast(EpochCommand.RunAndSave);
        }
    }

    /// <summary>
    /// The island is gone with its state. The run waits for its <see cref="Restart"/>, unless it is halting.
    /// </summary>
    public void Lose(int island, IslandResult? last = null)
    {
        _isLost[island] = true;
        _finalReports[island] = null;
        _results[island] = last ?? _results[island];
        TryEndEpoch();
    }

    /// <summary>
    /// Replays islands from the checkpoint. If that lies before this epoch, the others go back with them.
    /// </summary>
    public void Restart(params ReadOnlySpan<int> islands)
    {
        if (_command == EpochCommand.Halt)
        {
            return;
        }

        bool all = Checkpoint.Epoch != Epoch;
        if (all)
        {
            Begin(Checkpoint.Epoch, Array.ConvertAll(Checkpoint.Islands, island => island.Migrants));
        }

        for (int i = 0; i < _attempts.Length; i++)
        {
            if (islands.Contains(i) || (all && !_isLost[i]))
            {
                _isLost[i] = false;
                _finalReports[i] = null;
                _attempts[i]++;
                _send(new(IdOf(i), _command, _migrants[i], Restart: true, Checkpoint.Islands[i].State));
            }
        }
    }

    /// <summary>Stops every island where it is. The run ends when all have reported.</summary>
    public void Halt(StopReason reason)
    {
        if (_command != EpochCommand.Halt && Stopped is null)
        {
            _endingFor = reason;
            Array.Clear(_finalReports);
            Broadcast(EpochCommand.Halt);
            TryEndEpoch();
        }
    }

    /// <summary>Asks again whoever has not answered, in case the network lost a message.</summary>
    public void Resend()
    {
        for (int i = 0; i < _attempts.Length; i++)
        {
            if (!_isLost[i] && _finalReports[i] is null)
            {
                _send(new(IdOf(i), _command, _migrants[i]));
            }
        }
    }

    private EpochId IdOf(int island) => new(_run, island, Epoch, _attempts[island]);

    // Islands whose final report is too brief for the new command must send it again.
    private void Broadcast(EpochCommand command)
    {
        _command = command;
        for (int i = 0; i < _finalReports.Length; i++)
        {
            if (_finalReports[i]?.Result is null)
            {
                _finalReports[i] = null;
            }
        }

        Resend();
    }

    private void Begin(long epoch, Migrant[][] migrants)
    {
        Epoch = epoch;
        _migrants = migrants;
        _command = SaveSoon && !IsResting ? EpochCommand.RunAndSave : EpochCommand.Run;
        SaveSoon = false;
        Array.Clear(_finalReports);
        Array.Clear(_saved);
    }

    private void KeepStates()
    {
        if (Checkpoint.Epoch == Epoch || Array.IndexOf(_saved, null) < 0)
        {
            Checkpoint = CheckpointOf(Epoch, _migrants);
        }
    }

    private Checkpoint CheckpointOf(long epoch, Migrant[][] migrants)
    {
        var islands = new IslandCheckpoint[_saved.Length];
        for (int i = 0; i < islands.Length; i++)
        {
            islands[i] = _saved[i] is { } saved ? new(saved.State, migrants[i], saved.Result!) : Checkpoint.Islands[i];
        }

        return new(epoch, islands, 0);
    }

    private void TryEndEpoch()
    {
        bool allResults = true;
        bool allStates = true;
        for (int i = 0; i < _finalReports.Length; i++)
        {
            if (_finalReports[i] is { } report)
            {
                _offers[i] = report.Emigrants;
                _stops[i] = report.Stopped;
                allResults &= report.Result is not null;
                allStates &= report.State is not null;
            }
            else if (_command != EpochCommand.Halt || !_isLost[i])
            {
                return;
            }
        }

        if (_command >= EpochCommand.Finish)
        {
            Stopped = _endingFor;
        }
        else if (_plan.StopReasonOf(_stops) is not { } stopped)
        {
            Migrant[][] arrivals = _plan.Route(_offers);
            if (allStates)
            {
                Checkpoint = CheckpointOf(Epoch + 1, arrivals);
            }

            Begin(Epoch + 1, arrivals);
            Resend();
        }
        else if (_plan.IsInRounds)
        {
            _endingFor = stopped;
            Array.Clear(_finalReports);
            Broadcast(EpochCommand.Finish);
        }
        else if (allResults)
        {
            Stopped = stopped;
        }
        else
        {
            Broadcast(EpochCommand.RunAndSave);
        }
    }
}
