namespace IABC.Distributed.Colonies.Tests;

internal static class Options
{
    /// <summary>The settings of words such as "evaluations=300 noisy=".</summary>
    public static Settings Of(string words) =>
        words
            .Split(' ')
            .Select(word => word.Split('='))
            .Aggregate(new Settings(), (all, word) => all.With(word[0], word[1]));
}
