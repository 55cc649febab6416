namespace IABC.Distributed;

/// <summary>One of a problem's aims.</summary>
/// <param name="Name">The name under which results show it.</param>
/// <param name="Sense">Whether a low or a high value is better.</param>
public sealed record Objective(string Name, Sense Sense = Sense.Minimize)
{
    /// <summary>The name of one that was given none.</summary>
    internal const string Unnamed = "objective";

    /// <summary>1 or −1: its value times this is minimized.</summary>
    internal double Sign => Sense == Sense.Maximize ? -1 : 1;

    /// <summary>As in a model file.</summary>
    internal string Verb => Sense == Sense.Maximize ? "maximize" : "minimize";
}
