using System.Diagnostics.CodeAnalysis;

namespace IABC.Distributed.Colonies;

/// <summary>The migrants that wait for an island's batch to end, and the count of those that have arrived.</summary>
internal sealed class MigrantInbox
{
    private readonly List<Migrant> _waiting = [];
    private readonly List<MigrantTally> _tallies = [];
    private int _next;

    public bool HasMigrants => _waiting.Count > 0;

    public void Enqueue(IReadOnlyList<Migrant> migrants) => _waiting.AddRange(migrants);

    /// <summary>Gives the waiting migrants in their order. Callers take them all.</summary>
    public bool TryDequeue([NotNullWhen(true)] out Migrant? migrant)
    {
        migrant = _next < _waiting.Count ? _waiting[_next++] : null;
        if (migrant is null)
        {
            _next = 0;
            _waiting.Clear();
        }

        return migrant is not null;
    }

    public void CountArrival(Migrant migrant, bool taken)
    {
        int i = 0;
        while (i < _tallies.Count && (_tallies[i].From != migrant.From || _tallies[i].Kind != migrant.Kind))
        {
            i++;
        }

        if (i == _tallies.Count)
        {
            _tallies.Add(new(migrant.From, migrant.Kind, 0, 0));
        }

        _tallies[i] = _tallies[i] with
        {
            Offered = _tallies[i].Offered + 1,
            Taken = _tallies[i].Taken + (taken ? 1 : 0),
        };
    }

    public MigrantTally[] Tallies() => _tallies.ToArray();

    public void Serialize(StateStream stream)
    {
        stream.SerializeList(_tallies);
        for (int i = 0, count = stream.SerializeCount(_waiting.Count); i < count; i++)
        {
            Migrant? migrant = stream.IsLoading ? null : _waiting[i];
            int from = migrant?.From ?? 0;
            MigrantKind kind = migrant?.Kind ?? default;
            stream.Serialize(ref from);
            stream.Serialize(ref kind);
            Bee bee = stream.SerializeBee(migrant?.Bee);
            if (stream.IsLoading)
            {
                _waiting.Add(new(from, kind, bee));
            }
        }
    }
}
