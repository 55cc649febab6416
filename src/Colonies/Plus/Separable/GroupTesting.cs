using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Measures a <see cref="Stencil"/> by binary splitting (Hwang 1972). Coordinates that seem inert are moved together,
/// and a group that has an effect is halved. The second half's effect is the rest of the group's, so it takes no more
/// evaluations than there are coordinates, and far fewer where few of them matter.
/// </summary>
internal sealed class GroupTesting(SearchContext context, Archive archive, Projection? projection)
{
    // An effect below this share of the largest, in every output, counts as none.
    private const double Negligible = 0.02;

    // A new group has this many active coordinates, by the share found so far.
    private const double ActiveInAGroup = 0.7;

    // Known constraints may move a point along other coordinates too, which so many sweeps sort out.
    private const int Sweeps = 20;

    // The coordinates to test. The first of them are known to be active, and the last to be inert.
    private readonly List<int> _order = [];
    private readonly List<Test> _tests = [];

    // The centre, and then the points asked for; and the indices of those whose outcomes have yet to be taken.
    private readonly List<Observation> _points = [];
    private readonly List<int> _open = [];
    private Stencil _stencil = Stencil.None;
    private int _active;
    private int _unknown;
    private int _next;

    /// <summary>The evaluations that it has asked for.</summary>
    public int Cost => _points.Count - 1;

    public bool IsWaiting => _open.Exists(point => archive.IsAwaited(_points[point].Position));

    /// <summary>Groups of unknown coordinates wait for some outcome, from which their size follows.</summary>
    public bool HasNextGroup => _next < _order.Count && (_next < _active || _tests.Exists(HasEffect) || !IsWaiting);

    /// <param name="expected">The changes that stand where none is measured. It is written over.</param>
    /// <param name="active">Are tested singly.</param>
    /// <param name="unknown">Are tested in groups that suit the share found active.</param>
    /// <param name="inert">Are tested as one group.</param>
    public void Begin(Stencil expected, int[] active, int[] unknown, int[] inert)
    {
        _stencil = expected;
        _order.Clear();
        _order.AddRange([.. active, .. unknown, .. inert]);
        _tests.Clear();
        _points.Clear();
        _points.Add(expected.Centre);
        _open.Clear();
        (_active, _unknown, _next) = (active.Length, unknown.Length, 0);
    }

    /// <summary>Adds up to so many points, as far as those that are awaited allow.</summary>
    public void Propose(Batch batch, int count)
    {
        for (int start = batch.Count, before = -1; count > 0 && batch.Count == start && _points.Count > before;)
        {
            before = _points.Count;
            TakeOutcomes();
            double[] largest = LargestEffects();
            int size = GroupSize(largest);
            bool hasAllGroups = _next == _order.Count && !_tests.Exists(IsOpenGroup);
            bool goesOn = HasNextGroup;
            for (int t = 0, known = _tests.Count; t < known && batch.Count - start < count; t++)
            {
                Pursue(t, batch, hasAllGroups ? largest : null);
            }

            while (goesOn && _next < _order.Count && batch.Count - start < count)
            {
                int end = _active + _unknown;
                end = _next < _active ? _next + 1 : _next < end ? Math.Min(end, _next + size) : _order.Count;
                _tests.Add(new(_next, _next, end, 0, Ask(batch, _next, end), 0));
                _next = end;
            }
        }
    }

    /// <summary>The stencil as far as it is measured, by Kaczmarz's method. Inert groups change nothing.</summary>
    public Stencil Conclude()
    {
        TakeOutcomes();
        double[] largest = LargestEffects();
        Test[] tests = [.. _tests.Where(HasEffect)];
        foreach (Test test in tests.Where(test => test.Size > 1 && IsInert(test, largest)))
        {
            _order[test.From..test.To].ForEach(j => _stencil.Row(j).Clear());
        }

        (double[] Move, double[] Effect)[] equations =
        [
            .. tests.Where(test => test.Size == 1 || !IsInert(test, largest)).Select(t => (MoveOf(t), EffectOf(t))),
        ];
        for (int sweep = 0; sweep < (projection is null ? 1 : Sweeps); sweep++)
        {
            Array.ForEach(equations, equation => Meet(equation.Move, [.. equation.Effect]));
        }

        Stencil measured = _stencil;
        Begin(Stencil.None, [], [], []);
        return measured;
    }

    public void Serialize(StateStream stream)
    {
        _stencil = _stencil.Serialize(stream);
        stream.SerializeList(_order);
        stream.SerializeList(_tests);
        Observation.Serialize(stream, _points);
        stream.SerializeList(_open);
        stream.Serialize(ref _active);
        stream.Serialize(ref _unknown);
        stream.Serialize(ref _next);
    }

    private void TakeOutcomes()
    {
        foreach (int point in _open.FindAll(point => !archive.IsAwaited(_points[point].Position)))
        {
            long number = archive.Find(_points[point].Position);
            _points[point] = number < 0 ? _points[point] : archive.ObservationOf(number);
            _open.Remove(point);
        }
    }

    private bool IsOpen(Test test) => _open.Contains(test.Start) || _open.Contains(test.End);

    // Whether it is as it was first asked for, and not a half.
    private bool IsOpenGroup(Test test) => test.Start == 0 && IsOpen(test);

    private bool HasEffect(Test test) => test.End >= 0 && _points[test.Start].HasValues && _points[test.End].HasValues;

    private double[] EffectOf(Test test)
    {
        double[] effect = [.. _points[test.End].Outputs];
        AddScaled(effect, -1, _points[test.Start].Outputs);
        return effect;
    }

    // In the stencil's steps.
    private double[] MoveOf(Test test) =>
        [
            .. _stencil.Steps.Select((step, j) =>
                step == 0 ? 0 : (_points[test.End].Position[j] - _points[test.Start].Position[j]) / step
            ),
        ];

    private double[] LargestEffects()
    {
        var largest = new double[context.Modelled];
        foreach (Test test in _tests.Where(HasEffect))
        {
            (double[] from, double[] to) = (_points[test.Start].Outputs, _points[test.End].Outputs);
            for (int k = 0; k < largest.Length; k++)
            {
                largest[k] = Math.Max(largest[k], Math.Abs(to[k] - from[k]));
            }
        }

        return largest;
    }

    private bool IsInert(Test test, double[] largest)
    {
        (double[] from, double[] to) = (_points[test.Start].Outputs, _points[test.End].Outputs);
        int k = 0;
        while (k < largest.Length && Math.Abs(to[k] - from[k]) <= Negligible * largest[k])
        {
            k++;
        }

        return k == largest.Length;
    }

    // Slots that would be idle are better spent on smaller groups.
    private int GroupSize(double[] largest)
    {
        Test[] tests = [.. _tests.Where(HasEffect)];
        double inert = tests.Where(test => IsInert(test, largest)).Sum(test => test.Size);
        double active = 0.5 + tests.Count(test => !IsInert(test, largest));
        int most = context.Has(PlusParts.GroupTesting) ? Math.Max(1, _unknown / context.Slots) : 1;
        return (int)Math.Clamp(ActiveInAGroup * (1 + inert / active), 1, most);
    }

    // A group with an effect is halved. After a failure each half is tried alone, and one coordinate the other way.
    private void Pursue(int t, Batch batch, double[]? largest)
    {
        Test test = _tests[t];
        int middle = (test.From + test.To + 1) / 2;
        if (IsOpen(test))
        {
            return;
        }

        if (HasEffect(test))
        {
            if (test.Size > 1 && largest is not null && !IsInert(test, largest))
            {
                int point = Ask(batch, test.First, middle);
                _tests[t] = test with { To = middle, End = point };
                _tests.Add(test with { From = middle, Start = point });
            }
        }
        else if (test.Size > 1 || test.End < 0 || test.Start > 0)
        {
            _tests[t] = new(test.From, test.From, middle, 0, Ask(batch, test.From, middle), 0);
            _tests.AddRange(middle < test.To ? [new(middle, middle, test.To, 0, -1, 0)] : []);
        }
        else if (test.Turns == 0)
        {
            int j = _order[test.From];
            double back = _stencil.Centre.Position[j] - _stencil.Steps[j];
            bool hasRoom = back >= context.Space.LowerLimit[j] && back <= context.Space.UpperLimit[j];
            _tests[t] = test with { End = hasRoom ? Ask(batch, test.From, test.To, -1) : test.End, Turns = 1 };
        }
    }

    // Moves a stretch of the order, and returns the point's index. One that the archive knows costs nothing.
    private int Ask(Batch batch, int from, int to, int sign = 1)
    {
        double[] position = [.. _stencil.Centre.Position];
        _order[from..to].ForEach(j => position[j] += sign * _stencil.Steps[j]);
        context.Space.Normalize(position);
        projection?.Move(position);
        archive.TryPropose(batch, position);
        _open.Add(_points.Count);
        _points.Add(new(position, []));
        return _points.Count - 1;
    }

    // The least change of the stencil by which a move has an effect.
    private void Meet(double[] move, double[] effect)
    {
        int[] moved = [.. Enumerable.Range(0, move.Length).Where(j => move[j] != 0)];
        double square = Math.Max(Dot(move, move), 0.01);
        if (moved is [var only] && square > 0.01)
        {
            _stencil.Row(only).Clear();
        }

        Array.ForEach(moved, j => AddScaled(effect, -move[j], _stencil.Row(j)));
        Array.ForEach(moved, j => AddScaled(_stencil.Row(j), move[j] / square, effect));
    }

    /// <summary>The effect of a stretch of the order: the difference between two points.</summary>
    /// <param name="First">Both have the coordinates from here to the stretch moved too.</param>
    /// <param name="From">The stretch's first place.</param>
    /// <param name="To">The place after its last.</param>
    /// <param name="Start">The point without it.</param>
    /// <param name="End">The point with it; −1 until it is asked for.</param>
    /// <param name="Turns">Whether it has been tried the other way.</param>
    private readonly record struct Test(int First, int From, int To, int Start, int End, int Turns)
    {
        public int Size => To - From;
    }
}
