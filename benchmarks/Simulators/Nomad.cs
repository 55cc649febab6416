using System.Diagnostics;
using System.Globalization;
using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>
/// The program "nomad" with its default settings, and every constraint under its progressive barrier. Its black box is
/// a script that passes each point to the wrapper through named pipes.
/// </summary>
internal static class Nomad
{
    private const string Script = """
        #!/bin/sh
        cd "$(dirname "$0")"
        cat "$1" > points
        grep . answers

        """;

    public static bool IsInstalled =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, "nomad")));

    public static void Solve(CountingWrapper wrapper, int seed)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("nomad-");
        try
        {
            string PathOf(string name) => Path.Combine(folder.FullName, name);
            File.WriteAllText(PathOf("blackbox"), Script);
            File.WriteAllText(PathOf("parameters.txt"), Parameters(wrapper, seed));

            // An empty point marks the end.
            const string Command =
                "chmod +x blackbox; mkfifo points answers; echo; nomad parameters.txt > log 2>&1; : > points";
            using Process nomad = Process.Start(
                new ProcessStartInfo("sh", ["-c", Command])
                {
                    WorkingDirectory = folder.FullName,
                    RedirectStandardOutput = true,
                }
            )!;
            nomad.StandardOutput.ReadLine();
            int calls = 0;
            for (; Read(PathOf("points")) is [_, ..] point; calls++)
            {
                string answer = Join(wrapper.EvaluateForPeer(point) ?? []) + "\n";
                using var answers = new StreamWriter(Open(PathOf("answers"), FileAccess.Write));
                answers.Write(answer);
            }

            nomad.WaitForExit();
            if (calls == 0)
            {
                throw new InputException($"nomad evaluated nothing: {File.ReadAllText(PathOf("log"))}");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Parameters(CountingWrapper wrapper, int seed) =>
        $"""
            DIMENSION {wrapper.Model.Variables.Count}
            BB_EXE blackbox
            BB_OUTPUT_TYPE OBJ{string.Concat(Enumerable.Repeat(" PB", wrapper.Inequalities))}
            BB_INPUT_TYPE ( {string.Join(
                ' ',
                wrapper.Model.Variables.Select(v => v.Kind == VariableKind.Whole ? "I" : "R")
            )} )
            LOWER_BOUND ( {Join(wrapper.Model.Variables.Select(variable => variable.Min))} )
            UPPER_BOUND ( {Join(wrapper.Model.Variables.Select(variable => variable.Max))} )
            X0 ( {Join(wrapper.Start)} )
            MAX_BB_EVAL {wrapper.Budget}
            SEED {seed}
            DISPLAY_DEGREE 0

            """;

    private static string Join(IEnumerable<double> values) => string.Join(' ', values.Select(Words.Exact));

    private static FileStream Open(string pipe, FileAccess access) =>
        new(pipe, FileMode.Open, access, FileShare.ReadWrite);

    private static double[] Read(string pipe)
    {
        using var reader = new StreamReader(Open(pipe, FileAccess.Read));
        string[] words = reader.ReadToEnd().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture));
    }
}
