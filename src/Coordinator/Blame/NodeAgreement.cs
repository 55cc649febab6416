namespace IABC.Distributed.Coordinator;

/// <summary>What <see cref="NodeAgreement"/> wants done.</summary>
internal abstract record Ruling
{
    /// <summary>The node is to evaluate a point that has answered before.</summary>
    public sealed record Ask(Node Node, double[] X) : Ruling;

    /// <summary>The witness differs from the majority, so its results are void.</summary>
    public sealed record Strike(Witness Witness, string Cause) : Ruling;

    /// <summary>The job cannot go on.</summary>
    public sealed record Stop(string Cause) : Ruling;

    /// <summary>A note for the result.</summary>
    public sealed record Warn(string Note) : Ruling;

    /// <summary>A line for the log.</summary>
    public sealed record Say(string Line) : Ruling;
}

/// <summary>
/// Decides whether the nodes of one external program give the same numbers, and which is wrong if not. It is told
/// facts, and gives rulings. docs/faults.md has the rules and their limits.
/// </summary>
/// <remarks>
/// Every node evaluates the point of the first comparison. One that has gone before it could is judged by a point of
/// its own, on another node. Each answer has a comparison too.
/// </remarks>
internal sealed class NodeAgreement
{
    // The first comparison waits for a point with no output at 0, but not for more answers than this.
    private const int MostUnclearSamples = 8;

    // A lead of so many nodes decides, however many have yet to be asked.
    private const int SureLead = 3;

    // A program is random if a node differs from itself by this share of what it differs from another.
    private const double RandomShare = 1.0 / 30;
    private const int MostRepeats = 2;

    private readonly NodeRegistry _nodes;
    private readonly ProgramEvidence _evidence;
    private readonly OutputScale _scale;
    private readonly List<Comparison> _comparisons = [];
    private readonly HashSet<Witness> _vouched = [];
    private readonly List<Ruling> _rulings = [];
    private List<Node> _working = [];

    public NodeAgreement(NodeRegistry nodes, ProgramEvidence evidence, OutputScale scale)
    {
        _nodes = nodes;
        _evidence = evidence;
        _scale = scale;
        evidence.Samples.Values.Concat(evidence.Votes).ToList().ForEach(sample => scale.Add(sample.Outcome));
        evidence.Votes.ForEach(vote => Count(ComparisonAt(vote.X), vote));
    }

    /// <summary>Whether the outputs have proved random, so that no two answers can be compared.</summary>
    public bool IsRandom { get; set; }

    /// <summary>While it holds, points would be chosen by numbers that are about to be struck.</summary>
    public bool IsInDispute => !IsRandom && _comparisons.Exists(comparison => comparison.Sides.Count > 1);

    private IEnumerable<Testimony> Unvouched =>
        _evidence.Samples.Values.Where(sample =>
            sample.Witness.Id != Witness.Former && !_vouched.Contains(sample.Witness)
        );

    /// <summary>An evaluation has ended whose outcome is going to be used.</summary>
    public void TakeResult(Testimony result)
    {
        if (!result.CanBeCompared)
        {
            return;
        }

        _scale.Add(result.Outcome);
        if (
            _evidence.Samples.GetValueOrDefault(result.Witness) is not { } sample
            || (_scale.Samples <= MostUnclearSamples && _scale.Clarity(result.Outcome) > _scale.Clarity(sample.Outcome))
        )
        {
            _evidence.Samples[result.Witness] = result;
        }
    }

    /// <summary>A node has done as a <see cref="Ruling.Ask"/> said. The outcome is null if it was lost.</summary>
    public void TakeCheck(Node node, double[] x, Outcome? outcome)
    {
        Comparison comparison = ComparisonAt(x);
        comparison.Asked.Remove(node);
        if (outcome is { HasValues: false })
        {
            comparison.CountFailure(node);
        }
        else if (outcome is not null && comparison.HasVoteOf(node.Witness))
        {
            comparison.Repeats[node.Witness] = outcome;
        }
        else if (outcome is not null)
        {
            Vote(comparison, new(node.Witness, x, outcome));
        }
    }

    /// <summary>Does what is due.</summary>
    /// <param name="working">The nodes on which the program works now.</param>
    /// <param name="answers">Those that wait for <see cref="Confirms"/>; null for one that no node gave.</param>
    public Ruling[] Review(List<Node> working, IReadOnlyCollection<Testimony?> answers)
    {
        _working = working;
        if (!IsRandom && HasSeveralWitnesses())
        {
            _comparisons.FindAll(comparison => comparison.Sides.Count > 1).ForEach(Resolve);
            CompareNodes(isUrgent: answers.Count > 0);
        }

        foreach (Testimony answer in IsRandom || IsInDispute ? [] : answers.OfType<Testimony>())
        {
            AskForSecond(answer, SecondFor(answer));
        }

        Ruling[] rulings = [.. _rulings];
        _rulings.Clear();
        return rulings;
    }

    /// <summary>
    /// Whether every result is from a node that agrees with the others, and a second node, if there is one, has given
    /// this one too. As of the last <see cref="Review"/>.
    /// </summary>
    public bool Confirms(Testimony? answer) =>
        IsRandom
        || (
            !IsInDispute
            && (!HasSeveralWitnesses() || Unvouched.All(IsBeyondProof))
            && (answer is null || SecondFor(answer) is null)
        );

    private static string NamesOf(IEnumerable<Testimony> side) =>
        string.Join(" and ", side.Select(vote => vote.Witness.Name).Distinct().Take(SureLead));

    // A job's only node takes an earlier iabc's results as its own.
    private bool HasSeveralWitnesses() =>
        _evidence
            .Samples.Keys.Where(witness => witness.Id != Witness.Former || _nodes.Listens)
            .Union(_working.Select(node => node.Witness))
            .Skip(1)
            .Any();

    private double Gap(Testimony one, Outcome other) => _scale.Gap(one, other).Share;

    private Comparison? Find(double[] x) => _comparisons.Find(comparison => comparison.X.SequenceEqual(x));

    private Comparison ComparisonAt(double[] x)
    {
        if (Find(x) is not { } comparison)
        {
            _comparisons.Add(comparison = new(x));
        }

        return comparison;
    }

    private void Vote(Comparison comparison, Testimony vote)
    {
        if (comparison.Votes is [var first, ..] && Gap(vote, first.Outcome) is > 0 and <= OutputScale.Rounding)
        {
            _rulings.Add(
                new Ruling.Warn(
                    $"The nodes' outputs for {Words.Quote(_evidence.Problem.Name)} differ in their last digits, so the "
                        + "result's may depend on which node ran which point."
                )
            );
        }

        _evidence.Add(vote);
        Count(comparison, vote);
    }

    private void Count(Comparison comparison, Testimony vote)
    {
        comparison.Votes.Add(vote);
        if (comparison.Sides.Find(side => Gap(vote, side[0].Outcome) <= OutputScale.Rounding) is not { } agreeing)
        {
            comparison.Sides.Add(agreeing = []);
        }

        agreeing.Add(vote);
        comparison.Sides = [.. comparison.Sides.OrderByDescending(Comparison.WeightOf)];
        if (agreeing.Count > 1 || comparison == _comparisons[0])
        {
            _vouched.UnionWith([agreeing[0].Witness, vote.Witness]);
        }
    }

    private void Ask(Comparison comparison, Node node)
    {
        if (comparison.Asked.Add(node))
        {
            _rulings.Add(new Ruling.Ask(node, comparison.X));
        }
    }

    private Comparison Open(Testimony first)
    {
        Comparison comparison = ComparisonAt(first.X);
        if (!comparison.HasVoteOf(first.Witness))
        {
            Vote(comparison, first);
        }

        return comparison;
    }

    private void CompareNodes(bool isUrgent)
    {
        if (_comparisons is [] && _evidence.Samples.Values.MaxBy(s => _scale.Clarity(s.Outcome)) is { } clearest)
        {
            if (!isUrgent && _scale.Clarity(clearest.Outcome) < 1 && _scale.Samples < MostUnclearSamples)
            {
                return;
            }

            Open(clearest);
        }

        if (_comparisons is [var first, ..])
        {
            _working.FindAll(first.Awaits).ForEach(node => Ask(first, node));
            foreach (Testimony sample in Unvouched.Where(sample => !IsAsked(sample.Witness)).ToArray())
            {
                AskForSecond(sample, ProxyFor(sample));
            }
        }
    }

    private bool IsAsked(Witness witness) => _comparisons[0].Asked.Any(node => node.Witness == witness);

    private Node? ProxyFor(Testimony sample) =>
        _working
            .Where(node => _vouched.Contains(node.Witness) && Find(sample.X)?.Awaits(node) != false)
            .MinBy(node => (double)node.Held.Count / node.Threads);

    // Every node that could be asked fails at its point.
    private bool IsBeyondProof(Testimony sample) =>
        _working.Count > 0
        && _comparisons is [var first, ..]
        && !_working.Exists(first.Awaits)
        && ProxyFor(sample) is null;

    // Null if it needs no second node, or has none.
    private Node? SecondFor(Testimony answer) =>
        Find(answer.X) is var comparison
        && comparison?.Votes.Exists(vote => vote.Witness.Name != answer.Witness.Name) == true
            ? null
            : _working
                .Where(node => node.Name != answer.Witness.Name && comparison?.Awaits(node) != false)
                .MinBy(node => (double)node.Held.Count / node.Threads);

    private void AskForSecond(Testimony first, Node? node)
    {
        if (node is not null && Open(first) is { Asked.Count: 0 } comparison)
        {
            Ask(comparison, node);
        }
    }

    private void Resolve(Comparison dispute)
    {
        if (dispute.Sides.Count < 2)
        {
            return;
        }

        List<Node> unheard = _working.FindAll(dispute.Awaits);
        int leading = Comparison.WeightOf(dispute.Sides[0]);
        int others = dispute.Sides.Skip(1).Sum(Comparison.WeightOf);
        if (leading > 1 && leading - others >= Math.Min(SureLead, unheard.Count + 1))
        {
            Overrule(dispute);
        }
        else if (unheard.Count > 0)
        {
            unheard.Take(SureLead - dispute.Asked.Count).ToList().ForEach(node => Ask(dispute, node));
        }
        else if (IsRepeatable(dispute) && HasWaited(dispute))
        {
            if (leading > 0 && others == 0)
            {
                Overrule(dispute);
                return;
            }

            _evidence.Contest(dispute.X, [.. _nodes.Up.Select(node => node.Witness)]);
            _rulings.Add(
                new Ruling.Stop(
                    $"{Describe(dispute)}, and there is no majority, so neither can be trusted. Repeat the command "
                        + "with the wrong one mended or left out, or with another node to decide."
                )
            );
        }
    }

    private string Describe(Comparison dispute) =>
        $"the program of {Words.Quote(_evidence.Problem.Name)} gives different numbers at one point: on "
        + $"{NamesOf(dispute.Sides[1])} {_scale.Contrast(dispute.Sides[1][0], dispute.Sides[0][0].Outcome)} as on "
        + NamesOf(dispute.Sides[0]);

    // Where no two agree, the program may be random. False while that is being found out.
    private bool IsRepeatable(Comparison dispute)
    {
        if (dispute.Sides.Exists(side => side.Count > 1))
        {
            return true;
        }

        double apart = Gap(dispute.Votes[0], dispute.Votes[1].Outcome);
        IsRandom = dispute.Votes.Exists(vote =>
            dispute.Repeats.TryGetValue(vote.Witness, out Outcome? again)
            && Gap(vote, again) > RandomShare * apart
        );
        if (IsRandom)
        {
            _rulings.Add(new Ruling.Warn(NoiseWatch.Note));
            return false;
        }

        Node? next = _working.Find(node =>
            dispute.HasVoteOf(node.Witness) && dispute.CanAnswer(node) && !dispute.Repeats.ContainsKey(node.Witness)
        );
        if (next is not null && dispute is { Asked.Count: 0, Repeats.Count: < MostRepeats })
        {
            Ask(dispute, next);
        }

        return dispute.Asked.Count == 0;
    }

    private bool HasWaited(Comparison dispute)
    {
        if (dispute.TiedAt is null && _nodes.Listens)
        {
            string line = $"{Describe(dispute)}; waiting {Ticks.PatienceSeconds} s for another node to decide";
            _rulings.Add(new Ruling.Say(line));
        }

        return !_nodes.MayJoinSince(dispute.TiedAt ??= _nodes.Now);
    }

    private void Overrule(Comparison dispute)
    {
        List<Testimony> majority = dispute.Sides[0];
        foreach (Testimony wrong in dispute.Sides.Skip(1).SelectMany(side => side).ToArray())
        {
            string cause =
                $"its program gives {_scale.Contrast(wrong, majority[0].Outcome)} as on {NamesOf(majority)}";
            _rulings.Add(new Ruling.Strike(wrong.Witness, cause));
            _working.RemoveAll(node => node.Witness == wrong.Witness);
            foreach (Comparison comparison in _comparisons)
            {
                comparison.Votes.RemoveAll(vote => vote.Witness == wrong.Witness);
                comparison.Asked.RemoveWhere(node => node.Witness == wrong.Witness);
                comparison.Sides.ForEach(side => side.RemoveAll(vote => vote.Witness == wrong.Witness));
                comparison.Sides.RemoveAll(side => side.Count == 0);
            }

            _evidence.Samples.Remove(wrong.Witness);
        }

        dispute.TiedAt = null;
    }
}
