namespace IABC.Distributed;

/// <summary>An optional protobuf field cannot be given null; it is left unset.</summary>
internal static class OptionalField
{
    public static void IfSet<T>(this T? value, Action<T> set)
        where T : struct
    {
        if (value is { } given)
        {
            set(given);
        }
    }

    public static void IfSet<T>(this T? value, Action<T> set)
        where T : class
    {
        if (value is not null)
        {
            set(value);
        }
    }
}
