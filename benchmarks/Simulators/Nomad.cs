using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>
/// The program "nomad" with its default settings, and every constraint under its progressive barrier. It has no
/// unordered variables, so a choice is a whole number. Its black box passes each point on through descriptors 3 and 4.
/// The outputs go to a file, as NOMAD cuts a long printed line short.
/// Only the limit on iterations ends it where it has run out of whole numbers to try.
/// </summary>
internal static class Nomad
{
    private const string Script = """
        #!/bin/sh
        read -r point < "$1"
        echo "$point" >&3
        read -r outputs <&4
        [ -n "$outputs" ] && echo "$outputs" > "$1.output"

        """;

    public static bool IsInstalled => PeerProcess.Succeeds("command -v nomad");

    public static void Solve(CountingWrapper wrapper, int seed, int seconds)
    {
        IReadOnlyList<Variable> axes = wrapper.Space.Axes;
        string parameters = $"""
            DIMENSION {axes.Count}
            BB_EXE blackbox
            BB_REDIRECTION no
            BB_OUTPUT_TYPE OBJ{string.Concat(Enumerable.Repeat(" PB", wrapper.Inequalities))}
            BB_INPUT_TYPE ( {string.Join(' ', axes.Select(axis => axis.Kind == VariableKind.Whole ? "I" : "R"))} )
            LOWER_BOUND ( {PeerProcess.Join(axes.Select(axis => axis.Min))} )
            UPPER_BOUND ( {PeerProcess.Join(axes.Select(axis => axis.Min < axis.Max ? axis.Max : axis.Min + 1))} )
            X0 ( {PeerProcess.Join(wrapper.Space.Start)} )
            {string.Join('\n', axes.Index().Where(axis => axis.Item.Min == axis.Item.Max).Select(Fix))}
            MAX_ITERATIONS {10L * wrapper.Budget}
            TMP_DIR .
            SEED {seed}
            DISPLAY_DEGREE 0

            """;
        const string Command = "chmod +x blackbox; nomad parameters.txt 3>&1 4<&0 >&2";
        PeerProcess.Run(wrapper, seconds, Command, ("blackbox", Script), ("parameters.txt", parameters));
    }

    // NOMAD refuses equal bounds.
    private static string Fix((int Index, Variable Item) axis) => $"FIXED_VARIABLE {axis.Index}";
}
