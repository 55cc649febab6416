namespace IABC.Distributed.Problems.Tests;

/// <summary>A folder of one test's own, with a space and an accent in its name.</summary>
public sealed class ModelFolder : IDisposable
{
    private readonly List<Problem> _loaded = [];

    public string Path { get; } = Directory.CreateTempSubdirectory("iabc modèles ").FullName;

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(PathOf(name)));
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public Problem Load(string text, string name = "m.toml")
    {
        _loaded.Add(ProblemFiles.Load(Write(name, text)));
        return _loaded[^1];
    }

    /// <summary>The message with which the text is refused, from the file's name on.</summary>
    public string Refusal(string text, string name = "m.toml") =>
        Assert.Throws<InputException>(() => Load(text, name)).Message[(Path.Length + 1)..];

    public void Dispose()
    {
        _loaded.OfType<IDisposable>().ToList().ForEach(problem => problem.Dispose());
        Directory.Delete(Path, recursive: true);
    }
}

internal static class Evaluation
{
    /// <summary>The objective, and then the constraints.</summary>
    public static double[] At(this Problem problem, params double[] x)
    {
        var values = new double[1 + problem.Constraints.Count];
        values[0] = problem.Evaluate(x, values.AsSpan(1));
        return values;
    }

    public static string Times(this string text, int count) => string.Concat(Enumerable.Repeat(text, count));
}
