namespace IABC.Distributed.Problems;

/// <summary>Makes one formula of all the conditions under which a model's variables are on.</summary>
internal static class ConditionReader
{
    /// <summary>The variables of all entries, with their conditions.</summary>
    /// <exception cref="InputException">A condition uses an output, or conditions form a circle.</exception>
    public static Variable[] VariablesOf(VariableEntry[] entries, FormulaBuilder builder)
    {
        (VariableEntry Entry, Variable Variable, Term? When)[] all =
        [
            .. entries.SelectMany(entry => entry.ToVariables().Zip(entry.ToConditions(), (v, c) => (entry, v, c))),
        ];
        if (Array.TrueForAll(all, one => one.When is null))
        {
            return [.. all.Select(one => one.Variable)];
        }

        Term[] terms = [.. all.Select(one => one.When ?? Term.Of(1))];
        if (Array.FindIndex(terms, new(builder.Dependence(all.Length))) is var early and >= 0)
        {
            throw all[early].Entry.Refusal(
                "has a when that uses an output, which is not known before the program has run"
            );
        }

        if (FindCircle(terms, builder) is [var first, ..] circle)
        {
            string names = string.Join(" on ", circle.Append(first).Select(i => all[i].Variable.Name));
            throw all[first].Entry.Refusal(
                circle.Length == 1
                    ? "has a when that depends on the variable itself. Let other variables decide it"
                    : $"has a when that goes in a circle, as each depends on the next: {names}"
            );
        }

        // No step reads an output, so the slots of those need no values.
        var formula = new Formula(builder.Extract(terms).Tape with { Inputs = all.Length });
        CheapFunctions ofAll = formula.Evaluate;
        return
        [
            .. all.Select(one =>
                one.When is null ? one.Variable : one.Variable.With(new(one.Entry.ConditionText) { OfAll = ofAll })
            ),
        ];
    }

    // Depth first through steps and variables, on a stack of its own. A variable leads to its condition.
    private static int[] FindCircle(Term[] conditions, FormulaBuilder builder)
    {
        var isOpen = new Dictionary<int, bool>();
        var path = new Stack<(int Id, Queue<int> Next)>([(-1, new(Enumerable.Range(0, conditions.Length)))]);
        while (path.TryPeek(out var top))
        {
            if (!top.Next.TryDequeue(out int id))
            {
                isOpen[path.Pop().Id] = false;
            }
            else if (id >= 0 && isOpen.TryAdd(id, true))
            {
                path.Push((id, new(id < Step.FirstId ? [conditions[id].Id] : builder.OperandsOf(id))));
            }
            else if (id >= 0 && isOpen[id])
            {
                return [.. path.Select(on => on.Id).Reverse().SkipWhile(on => on != id).Where(on => on < Step.FirstId)];
            }
        }

        return [];
    }
}
