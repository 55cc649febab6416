using Akka.Actor;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>The store has done something for a <see cref="CrossChecks"/>, which goes on in its actor.</summary>
internal sealed record Continuation(Action Run);

/// <summary>
/// Sees to it that one external program's numbers are right before an answer rests on them. It confirms the best point
/// of earlier work, carries out the rulings of <see cref="NodeAgreement"/>, and holds each finished run until those
/// allow it.
/// </summary>
internal sealed class CrossChecks
{
    // A table's outputs may have been rounded to four digits.
    private const double TableRounding = 1e-3;
    private const int MostTriesOfTheStart = 4;

    private readonly JobResults _results;
    private readonly NodeRegistry _nodes;
    private readonly EvaluationQueue _queue;
    private readonly ProgramEvidence _evidence;
    private readonly ProgramTriage _triage;
    private readonly IActorRef _self;
    private readonly int _run;
    private readonly ProgramProblem _program;
    private readonly OutputScale _scale;
    private readonly NodeAgreement _agreement;
    private readonly NoiseWatch _noise;
    private readonly Dictionary<Evaluation, (Node Node, Action<Outcome?> Take)> _checks = [];
    private readonly Dictionary<int, HeldRun> _held = [];

    // What the program gave at the best point of the earlier work, until a second node has given it too.
    private Testimony? _start;
    private int _triesOfTheStart;
    private bool _isStartAsked;
    private int _revisionsUnderWay;

    /// <param name="results">The job's.</param>
    /// <param name="nodes">The job's.</param>
    /// <param name="queue">The job's.</param>
    /// <param name="triage">The program's.</param>
    /// <param name="run">One of its runs.</param>
    /// <param name="program">Its model.</param>
    /// <param name="self">The coordinator, which passes each <see cref="Continuation"/> back.</param>
    public CrossChecks(
        JobResults results,
        NodeRegistry nodes,
        EvaluationQueue queue,
        ProgramTriage triage,
        int run,
        ProgramProblem program,
        IActorRef self
    )
    {
        (_results, _nodes, _queue, _triage, _run, _self) = (results, nodes, queue, triage, run, self);
        _evidence = results.EvidenceOf(run);
        _program = program;
        _scale = new(program);
        _noise = new(_evidence.Problem);
        _agreement = new(nodes, _evidence, _scale) { IsRandom = IsNoisy || results.HasWarned(NoiseWatch.Note) };
    }

    /// <summary>Is told the runs that must begin again, because outcomes were struck.</summary>
    public event Action<int[]>? Struck;

    /// <summary>Why the job must stop, if it must.</summary>
    public string? Stop { get; private set; }

    /// <summary>Whether its runs may begin.</summary>
    public bool IsReady => !_evidence.IsStartUnconfirmed;

    /// <summary>
    /// Whether results may be about to be struck, so that no point is given out and no checkpoint kept.
    /// </summary>
    public bool IsInDispute => _agreement.IsInDispute || _revisionsUnderWay > 0;

    private bool IsNoisy => _results.Job.EntryOf(_run).Settings.Noisy;

    /// <summary>An evaluation of a run has given an outcome that is going to be used.</summary>
    public void TakeResult(Assignment ended)
    {
        Testimony result = ended.Testimony;
        _agreement.TakeResult(result);
        if (!IsNoisy && _noise.Suspects(new(result.X, result.Outcome)))
        {
            Check(ended.Node, result.X, again =>
            {
                if (again is { HasValues: true } && !again.HasValuesOf(result.Outcome))
                {
                    _nodes.Warn(NoiseWatch.Note);
                }
            });
        }
    }

    /// <summary>A check has ended, with no outcome if it was lost.</summary>
    public void TakeCheck(Evaluation check, Outcome? outcome)
    {
        if (_checks.Remove(check, out (Node Node, Action<Outcome?> Take) asked))
        {
            asked.Take(asked.Node.Differs ? null : outcome);
        }
    }

    /// <summary>Holds a run that has ended, unless nothing could speak against it.</summary>
    public bool Hold(RunRecord run)
    {
        if (_agreement.IsRandom || (!_nodes.Listens && _agreement.Confirms(null) && !IsInDispute))
        {
            return false;
        }

        double[][] parts = _program.PartsOf(run.X);
        HeldRun held = _held[run.Id] = new(run, parts.Length);
        foreach (double[] part in parts)
        {
            _results.Store!.Journal.Find(run.Id, part, answer => Continue(() =>
            {
                bool isDoubted =
                    answer is { CanBeCompared: true } && (_nodes.Listens || answer.Witness != Witness.EarlierWork);
                held.Answers.Add(isDoubted ? answer : null);
            }));
        }

        return true;
    }

    /// <returns>Whether the run was held. It no longer is.</returns>
    public bool Forget(int run) => _held.Remove(run);

    /// <summary>Does what is due.</summary>
    /// <returns>The held runs that may now finish.</returns>
    public RunRecord[] Review()
    {
        List<Node> working = _nodes.Able(_results.Job.EntryIndexOf(_run)).FindAll(_triage.Allows);
        if (!IsReady && !_isStartAsked && working.Count > 0)
        {
            CheckStart(working[_triesOfTheStart % working.Count]);
        }

        HeldRun[] held = [.. _held.Values.Where(run => run.IsLookedUp)];
        Testimony?[] answers = _start is null ? [.. held.SelectMany(run => run.Answers)] : [_start];
        Array.ForEach(_agreement.Review(working, answers), CarryOut);
        if (IsInDispute || Stop is not null)
        {
            return [];
        }

        if (_start is not null && _agreement.Confirms(_start))
        {
            CorrectStart(_start.Outcome);
        }

        return
        [
            .. held.Where(run => run.Answers.TrueForAll(_agreement.Confirms) && Forget(run.Run.Id))
                .Select(run => run.Run),
        ];
    }

    private void Continue(Action next) => _self.Tell(new Continuation(next));

    private void Check(Node node, double[] x, Action<Outcome?> take) =>
        _checks[_queue.Check(node, _run, x)] = (node, take);

    private void CarryOut(Ruling ruling)
    {
        switch (ruling)
        {
            case Ruling.Ask(var node, var x):
                _triage.Remember(x);
                Check(node, x, outcome => _agreement.TakeCheck(node, x, outcome));
                break;
            case Ruling.Strike(var witness, var cause) when witness == Witness.EarlierWork:
                Stop ??= $"the answer comes from the earlier work, and {cause}. Start a new store without it.";
                break;
            case Ruling.Strike(var witness, var cause):
                Strike(witness, cause);
                break;
            case Ruling.Stop(var cause):
                Stop ??= cause;
                break;
            case Ruling.Warn(var note):
                _nodes.Warn(note);
                break;
            case Ruling.Say(var line):
                _nodes.Say(line);
                break;
        }
    }

    private void Strike(Witness witness, string cause)
    {
        _nodes.Discredit(witness, $"{cause}. Its results are struck.");
        if (_start?.Witness == witness)
        {
            (_start, _isStartAsked) = (null, false);
        }

        _revisionsUnderWay++;
        _evidence.Strike(witness, revision => Continue(() =>
        {
            _revisionsUnderWay--;
            _results.CountChecks(revision.Struck);
            _results.Revise(revision);
            if (revision.Struck > 0)
            {
                Struck?.Invoke(revision.Runs);
            }
        }));
    }

    private double[] BestOfStart() => _results.Job.EntryOf(_run).Start!.Known[^1].X;

    private void CheckStart(Node node)
    {
        _isStartAsked = true;
        Check(node, BestOfStart(), outcome =>
        {
            if (outcome is { HasValues: true })
            {
                _agreement.TakeResult(_start = new(node.Witness, BestOfStart(), outcome));
            }
            else if (outcome is null || ++_triesOfTheStart < MostTriesOfTheStart)
            {
                _isStartAsked = false;
            }
            else if (outcome.IsOfMachine)
            {
                Stop ??= $"the best point of the earlier work cannot be confirmed: {outcome.Failure}";
            }
            else
            {
                CorrectStart(outcome);
            }
        });
    }

    private void CorrectStart(Outcome outcome)
    {
        _start = null;
        double[] x = BestOfStart();
        _results.Store!.Journal.Find(_run, x, stated => Continue(() =>
        {
            // A store of format 1 has values and no outputs.
            bool canCompare = outcome.HasValues && stated!.CanBeCompared;
            bool agrees = canCompare
                ? _scale.Gap(stated!, outcome).Share <= TableRounding
                : outcome.HasValuesOf(stated!.Outcome) || !(outcome.HasValues || stated.Outcome.HasValues);
            if (!agrees)
            {
                string difference = canCompare
                    ? _scale.Contrast(stated! with { Outcome = outcome }, stated.Outcome)
                    : "another outcome";
                _nodes.Warn(
                    $"At the best point of the earlier work the program gives {difference}. So that work's outputs "
                        + $"are not used. {EarlierWork.TriedAgainNote}"
                );
            }

            _evidence.Confirm(new(x, outcome), agrees, revision => Continue(() =>
            {
                _results.Revise(revision);
                _evidence.IsStartUnconfirmed = false;
                if (agrees && revision.Struck > 0 && _evidence.Problem.HasFront)
                {
                    _nodes.Warn(
                        $"Nothing vouches for the outputs of {Words.Count(revision.Struck, "point")} on the earlier "
                            + $"work's front, so they are not used. {EarlierWork.TriedAgainNote}"
                    );
                }
            }));
        }));
    }

    private sealed record HeldRun(RunRecord Run, int Cases)
    {
        public bool IsLookedUp => Answers.Count == Cases;

        /// <summary>One for each case. Null where there is none that a second node could confirm.</summary>
        public List<Testimony?> Answers { get; } = [];
    }
}
