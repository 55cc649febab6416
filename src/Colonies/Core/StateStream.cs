using System.Runtime.InteropServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Writes state to bytes or reads it back. One <c>Serialize</c> method in each class lists its fields for both
/// directions, so the two cannot drift apart. Stores keep these bytes: a change of layout needs a new
/// <see cref="Version"/>. Structs and enums are written as their raw memory; SavedStateTests pins each layout, so add
/// any new one there.
/// </summary>
internal sealed class StateStream
{
    private const int CurrentVersion = 3;

    private byte[] _bytes;
    private int _position;

    private StateStream(byte[] bytes, bool isLoading)
    {
        _bytes = bytes;
        IsLoading = isLoading;
        int version = CurrentVersion;
        Serialize(ref version);
        Version = version is >= 1 and <= CurrentVersion ? version : throw Damaged();
    }

    public bool IsLoading { get; }

    /// <summary>Whether the evaluated points from here on are saved with their simulator's outputs.</summary>
    public bool HasOutputs { get; set; }

    /// <summary>Whether they are saved with their several objectives.</summary>
    public bool HasObjectives { get; set; }

    /// <summary>The layout of the bytes in hand.</summary>
    public int Version { get; }

    public static byte[] Save(Action<StateStream> serialize)
    {
        var stream = new StateStream(new byte[4096], isLoading: false);
        serialize(stream);
        return stream._bytes[..stream._position];
    }

    public static void Load(byte[] bytes, Action<StateStream> serialize)
    {
        var stream = new StateStream(bytes, isLoading: true);
        serialize(stream);
        if (stream._position != bytes.Length)
        {
            throw Damaged();
        }
    }

    /// <summary>The layout of a saved state.</summary>
    public static int VersionOf(byte[] bytes) => new StateStream(bytes, isLoading: true).Version;

    public static InputException Damaged() => new("the saved colony is damaged, or was saved by a later version.");

    public void Serialize<T>(ref T value)
        where T : unmanaged => Serialize(new Span<T>(ref value));

    /// <summary>A value that the layout has had since a version. An older state leaves it as it is.</summary>
    public void SerializeSince<T>(int version, ref T value)
        where T : unmanaged => Serialize(Version >= version ? new Span<T>(ref value) : []);

    /// <summary>Passes over the rest of a state that is being read.</summary>
    public void SkipRest() => _position = _bytes.Length;

    /// <summary>Values whose count both sides know.</summary>
    public void Serialize<T>(Span<T> values)
        where T : unmanaged
    {
        Span<byte> raw = MemoryMarshal.AsBytes(values);
        if (IsLoading)
        {
            (raw.Length <= _bytes.Length - _position ? _bytes.AsSpan(_position, raw.Length) : throw Damaged()).CopyTo(
                raw
            );
        }
        else
        {
            if (raw.Length > _bytes.Length - _position)
            {
                Array.Resize(
                    ref _bytes,
                    Math.Max(_position + raw.Length, (int)Math.Min(2L * _bytes.Length, Array.MaxLength))
                );
            }

            raw.CopyTo(_bytes.AsSpan(_position));
        }

        _position += raw.Length;
    }

    /// <summary>
    /// Writes a count and returns it, or returns the one read. Each thing counted must take at least a byte.
    /// </summary>
    public int SerializeCount(int count)
    {
        Serialize(ref count);
        return !IsLoading || (count >= 0 && count <= _bytes.Length - _position) ? count : throw Damaged();
    }

    /// <summary>An array with its length.</summary>
    public void SerializeArray<T>(ref T[] values)
        where T : unmanaged
    {
        int count = SerializeCount(values.Length);
        if (IsLoading)
        {
            values = new T[count];
        }

        Serialize(values.AsSpan());
    }

    /// <summary>A point's outputs, where it <see cref="HasOutputs"/>.</summary>
    public void SerializeOutputs(ref double[] outputs)
    {
        if (HasOutputs)
        {
            SerializeArray(ref outputs);
        }
    }

    /// <summary>A point's objectives, where it <see cref="HasObjectives"/>.</summary>
    public void SerializeObjectives(ref double[] objectives)
    {
        if (HasObjectives)
        {
            SerializeArray(ref objectives);
        }
    }

    /// <summary>A list of things that write themselves and come back, or are read in place of null.</summary>
    public void SerializeEach<T>(List<T> items, Func<T?, T> serialize)
        where T : class
    {
        int count = SerializeCount(items.Count);
        T[] all = [.. Enumerable.Range(0, count).Select(i => serialize(IsLoading ? null : items[i]))];
        if (IsLoading)
        {
            items.Clear();
            items.AddRange(all);
        }
    }

    /// <summary>Writes the values and returns them, or returns those read.</summary>
    public double[] SerializeValues(double[]? values)
    {
        values ??= [];
        SerializeArray(ref values);
        return values;
    }

    public void SerializeList<T>(List<T> values)
        where T : unmanaged
    {
        CollectionsMarshal.SetCount(values, SerializeCount(values.Count));
        Serialize(CollectionsMarshal.AsSpan(values));
    }

    public void SerializeText(ref string text)
    {
        char[] characters = text.ToCharArray();
        SerializeArray(ref characters);
        text = new string(characters);
    }

    /// <summary>Writes the bee and returns it, or returns the one read.</summary>
    public Bee SerializeBee(Bee? bee)
    {
        (double[] position, Score score, double[] constraints) = bee ?? new([], default, []);
        SerializeArray(ref position);
        Serialize(ref score);
        SerializeArray(ref constraints);
        double[] outputs = bee?.Outputs ?? [];
        SerializeOutputs(ref outputs);
        double[] objectives = bee?.Objectives ?? [];
        SerializeObjectives(ref objectives);
        return new(position, score, constraints) { Outputs = outputs, Objectives = objectives };
    }
}
