namespace IABC.Distributed;

/// <summary>A row of the <see cref="SettingTable"/>: all that is known of one setting.</summary>
/// <param name="name">Its option without the dashes, its key in a model, and its name in a store.</param>
/// <param name="help">One line for the command's help.</param>
internal abstract class Setting(string name, string help)
{
    public string Name => name;

    public string Help => help;

    /// <summary>Stands for its value in the help. Null for a flag.</summary>
    public abstract string? Placeholder { get; }

    /// <summary>What holds where nobody has set it, or null if that is nothing or depends on more.</summary>
    public abstract object? Default { get; }

    /// <summary>Whether it can change a result. Only such settings are sent, stored and compared.</summary>
    public bool ShapesResult { get; init; } = true;

    /// <exception cref="InputException">The text is no value of this setting.</exception>
    public abstract object Read(string text);

    /// <exception cref="InputException">The value is out of range.</exception>
    public abstract void Check(object value);

    /// <summary>The value as its option takes it: "" for a flag that is set, and null for one that is not.</summary>
    public abstract string? Write(object value);

    public abstract Proto.SettingValue ToProto(object value);

    public abstract object FromProto(Proto.SettingValue value);
}

/// <inheritdoc/>
internal sealed class Setting<T>(string name, SettingType<T> type, string help, object? fallback = null)
    : Setting(name, help)
    where T : notnull
{
    public override string? Placeholder => type.Placeholder;

    public override object? Default { get; } = fallback is null ? null : (T)fallback;

    public override object Read(string text) => type.Read(Name, text);

    public override void Check(object value)
    {
        if (type.Refusal((T)value) is { } cause)
        {
            throw new InputException($"{Name} {cause}.");
        }
    }

    public override string? Write(object value) => type.Write((T)value);

    public override Proto.SettingValue ToProto(object value) => type.ToProto((T)value);

    public override object FromProto(Proto.SettingValue value) => type.FromProto(value);
}
