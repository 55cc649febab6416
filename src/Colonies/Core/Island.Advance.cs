using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

// The loops in which an island calls its problem itself, in place of Ask and Tell.
internal sealed partial class Island
{
    /// <summary>
    /// Evaluates up to so many points of this epoch, one at a time. It stops at the very point that meets a goal, or at
    /// the end of its round.
    /// </summary>
    /// <exception cref="ObjectiveException">The problem threw. The island is as it was before that point.</exception>
    public void Advance(Problem problem, long most)
    {
        bool evaluating = false;
        try
        {
            for (long count; (count = Math.Min(most, Left)) > 0; most -= count)
            {
                Advance(problem, count, ref evaluating);
            }
        }
        catch (Exception exception) when (evaluating)
        {
            throw new ObjectiveException(_space.Decode(_batch.Point(_evaluated)), exception);
        }
    }

    // Apart from its try block, which would keep the loop's variables out of registers.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Advance(Problem problem, long count, ref bool evaluating)
    {
        for (; count > 0; count--)
        {
            if (
                _strategy is BeeCycle { IsPlaced: true } cycle
                && _evaluated == _batch.Count
                && !_inbox.HasMigrants
                && !_space.CanGrow
                && !_space.NeedsDecoding
                && _judge is null
            )
            {
                AdvanceBeeCycle(cycle, problem, count, ref evaluating);
                return;
            }

            if (!HasPoint())
            {
                return;
            }

            if (_plan.Statement is not null || _progress.Front is not null)
            {
                evaluating = true;
                Outcome outcome = problem.OutcomeAt(_space.Decode(_batch.Point(_evaluated)));
                evaluating = false;
                Tell(outcome);
                if (_progress.Goal is not null)
                {
                    return;
                }

                continue;
            }

            Span<double> position = _batch.Point(_evaluated);
            Span<double> constraints = _batch.Constraints(_evaluated);
            Span<double> x = position;
            if (_space.NeedsDecoding)
            {
                _space.Decode(position, x = _x);
            }

            evaluating = true;
            double objective = problem.Evaluate(x, constraints);
            evaluating = false;
            if (Record(position, objective, constraints) && _progress.Goal is not null)
            {
                return;
            }
        }
    }

    // The same loop for a colony that proposes one point at a time, without the cost of a batch around each.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AdvanceBeeCycle(BeeCycle cycle, Problem problem, long count, ref bool evaluating)
    {
        _evaluated = 0;
        _batch.Clear();
        Span<double> point = _batch.Add();
        Span<double> constraints = _batch.Constraints(0);
        ref Score score = ref _batch.Score(0);
        for (bool goalMet = false; count > 0 && !goalMet; count--)
        {
            Move? move = cycle.Next();
            if (_speculative is null || move is null)
            {
                cycle.Fly(move, point);
                evaluating = true;
                score = _scorer.ScoreOf(problem.Evaluate(point, constraints), constraints);
            }
            else
            {
                evaluating = true;
                score = _speculative.Advance(problem, move, count, point, constraints);
                count -= _speculative.Settled;
            }

            evaluating = false;
            goalMet = Count(point, score, constraints) && _progress.Goal is not null;
            cycle.Observe(point, score, constraints);
        }

        _evaluated = 1;
    }
}
