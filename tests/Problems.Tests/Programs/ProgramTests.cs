namespace IABC.Distributed.Problems.Tests;

public sealed class ProgramTests : IDisposable
{
    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task By_the_file_protocol_a_program_gets_its_point_in_a_scratch_folder_that_is_then_deleted()
    {
        AsyncProblem problem = Load(
            "file",
            """cp "$2" point; echo "$1|$IABC_SCRATCH|$(dirname "$2")" > seen; """
                + """read x y < "$2"; printf '%s\r\n\t%s' $y $x"""
        );
        Outcome outcome = await Ask(problem, 0.1, -3);
        Assert.Equal((null, -3, 0.1 - 5), (outcome.Failure, outcome.Objective, outcome.Constraints[0]));
        Assert.Equal("0.1 -3\n", Read("point"));
        string[] seen = Read("seen").Trim().Split('|');
        Assert.Equal(("$HOME; a b", seen[1]), (seen[0], seen[2]));
        Assert.False(Directory.Exists(seen[1]));
        Assert.Equal((true, 400), (problem.IsProgram, problem.Defaults.Evaluations));
    }

    [SkippableTheory]
    [InlineData("", "1e20 0", double.NaN, true)]
    [InlineData("", "1 -1.00000002E+30", double.NaN, true)]
    [InlineData("", "1e19 0", 1e19, false)]
    [InlineData("", "6.02e23 0", 6.02e23, false)]
    [InlineData("failure = 9999", "1 9999", double.NaN, false)]
    [InlineData("failure = inf", "1e20 0", 1e20, false)]
    public async Task A_huge_output_means_no_value(string keys, string printed, double objective, bool isNoted)
    {
        Outcome outcome = await Ask(Load("file", $"echo {printed}", keys: keys));
        Assert.Equal((null, objective, isNoted), (outcome.Failure, outcome.Objective, outcome.HasSentinel));
    }

    [SkippableTheory]
    [InlineData("1.5D+01 0", 15)]
    [InlineData("-inf 0", double.NegativeInfinity)]
    [InlineData("-nan 0", double.NaN)]
    [InlineData("1 NaN", double.NaN)]
    public async Task Numbers_are_read_as_programs_print_them_and_nan_is_an_answer(string printed, double objective)
    {
        Outcome outcome = await Ask(Load("file", $"echo {printed}"));
        Assert.Equal((null, objective), (outcome.Failure, outcome.Objective));
    }

    [SkippableTheory]
    [InlineData(
        "file",
        "echo 1 2; echo no licence >&2; exit 7",
        "exited with code 7",
        "output: 1 2",
        "standard error: no licence"
    )]
    [InlineData("file", "echo 1", "printed 1 value, but the model names 2 outputs")]
    [InlineData("file", "echo 1 2 3", "printed 3 values")]
    [InlineData("file", "echo mass= 1", "printed \"mass=\", which is not a number")]
    [InlineData("file", "echo 1,5 2", "decimal point")]
    [InlineData("file", "kill -s SEGV $$", "exited with code 139")]
    [InlineData("file", "yes 1", "printed more than the limit")]
    [InlineData(
        "file",
        "yes error | head -c 20000000 >&2; printf '\\033[2Jlast' >&2; exit 1",
        "exited with code 1",
        "\uFFFD[2Jlast"
    )]
    [InlineData("lines", "read p; echo 1; cat", "printed 1 value", "output: 1")]
    [InlineData("lines", "read p; printf '1 2\\n3 4\\n'; cat", "more than one line")]
    [InlineData("lines", "read p; echo broken >&2; exit 3", "exited with code 3", "standard error: broken")]
    [InlineData("lines", "exit 0", "ended without an answer")]
    [InlineData("lines", "read p; yes | tr -d '\\n'", "printed more than the limit")]
    public async Task A_failure_gives_its_cause_the_command_and_a_short_excerpt(
        string protocol,
        string script,
        params string[] parts
    )
    {
        string failure = (await Ask(Load(protocol, script))).Failure;
        Assert.All(parts.Append("command: sh run.sh"), part => Assert.Contains(part, failure));
        Assert.InRange(failure.Length, 1, 4_000);
    }

    [SkippableTheory]
    [InlineData("no-such-simulator", "is not in the model's folder or on the PATH")]
    [InlineData("./run.sh", "is not executable")]
    public async Task A_program_that_cannot_start_says_why(string command, string cause) =>
        Assert.Contains(cause, (await Ask(Load("file", "", command))).Failure);

    [SkippableFact]
    public async Task A_program_beside_the_model_needs_no_path()
    {
        AsyncProblem problem = Load("file", "#!/bin/sh\necho 4 2", "run.sh");
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(_folder.PathOf("run.sh"), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        Assert.Equal(4, (await Ask(problem)).Objective);
    }

    [SkippableTheory]
    [InlineData("file", "sleep 600 & echo $! > child; echo 1 2", "left a child process running")]
    [InlineData(
        "file",
        "(env -i sleep 600 > /dev/null 2>&1 & echo $! > child); echo 1 2",
        "left a child process running"
    )]
    [InlineData(
        "file",
        "(setsid sleep 600 > /dev/null 2>&1 & echo $! > child); echo 1 2",
        "left a child process running"
    )]
    [InlineData("lines", "(sleep 600 & echo $! > child); exit 4", "exited with code 4")]
    public async Task A_child_that_is_left_running_fails_the_evaluation_and_is_ended(
        string protocol,
        string script,
        string cause
    )
    {
        Assert.Contains(cause, (await Ask(Load(protocol, script))).Failure);
        Assert.False(IsRunning(Read("child")));
    }

    [SkippableTheory]
    [InlineData("file")]
    [InlineData("lines")]
    public async Task A_program_that_hangs_is_timed_out_with_all_its_children(string protocol)
    {
        Assert.Contains(
            "timeout of 2s",
            (
                await Ask(
                    Load(
                        protocol,
                        "trap '' TERM; (sleep 600 & echo $! > child); echo $$ > root; sleep 600",
                        timeout: "2s"
                    )
                )
            ).Failure
        );
        Assert.False(IsRunning(Read("child")) || IsRunning(Read("root")));
    }

    [SkippableTheory]
    [InlineData("file")]
    [InlineData("lines")]
    public async Task Cancelling_throws_and_leaves_nothing_running(string protocol)
    {
        using var cancellation = new CancellationTokenSource();
        AsyncProblem problem = Load(protocol, "(sleep 600 & echo $! > child); : > started; sleep 600");
        using var watcher = new FileSystemWatcher(_folder.Path, "started") { EnableRaisingEvents = true };
        watcher.Created += (_, _) => cancellation.Cancel();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            problem.EvaluateAsync([1, 2], cancellation.Token)
        );
        Assert.False(IsRunning(Read("child")));
    }

    [SkippableFact]
    public async Task A_program_has_a_session_of_its_own_which_ctrl_c_at_the_terminal_does_not_reach()
    {
        Outcome outcome = await Ask(
            Load("file", "read pid name state parent group session rest < /proc/$$/stat; echo $((session - pid)) 0")
        );
        Assert.Equal(0, outcome.Objective);
    }

    [SkippableFact]
    public async Task By_the_lines_protocol_a_process_is_kept_until_it_fails_or_the_problem_is_disposed()
    {
        AsyncProblem problem = Load(
            "lines",
            "while read x y; do [ $x = 9 ] && exit 1; echo $$ $x; done; echo bye > farewell"
        );
        double first = (await Ask(problem)).Objective;
        Assert.Equal(first, (await Ask(problem)).Objective);
        Assert.NotNull((await Ask(problem, 9)).Failure);
        double second = (await Ask(problem)).Objective;
        Assert.True(second != first && IsRunning($"{second}"));

        ((IDisposable)problem).Dispose();
        Assert.False(IsRunning($"{second}"));
        Assert.Equal("bye\n", Read("farewell"));
        Assert.Null((await Ask(problem)).Failure);
    }

    [SkippableTheory]
    [InlineData("file", "cat \"$2\"")]
    [InlineData("lines", "cat")]
    [InlineData("lines", "read p; echo $p")]
    public async Task Many_evaluations_at_once_each_get_their_own_answer(string protocol, string script)
    {
        AsyncProblem problem = Load(protocol, script);
        await Parallel.ForAsync(0, 60, new ParallelOptions { MaxDegreeOfParallelism = 6 }, async (i, _) =>
        {
            Outcome outcome = await Ask(problem, i);
            Assert.Equal((null, i), (outcome.Failure, outcome.Objective));
        });
    }

    private static Task<Outcome> Ask(AsyncProblem problem, double x = 1, double y = 2) =>
        problem.EvaluateAsync([x, y], CancellationToken.None);

    // An orphan that has ended stays listed, as Z, until the system's first process collects it.
    private static bool IsRunning(string id)
    {
        try
        {
            return !File.ReadAllText($"/proc/{id.Trim()}/stat").Contains(") Z ", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }

    private string Read(string name) => File.ReadAllText(_folder.PathOf(name));

    private AsyncProblem Load(
        string protocol,
        string script,
        string program = "sh",
        string timeout = "2m",
        string keys = ""
    )
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The test's programs need sh and /proc.");
        _folder.Write("run.sh", script);
        return (AsyncProblem)
            _folder.Load(
                $"""
                minimize = "f"
                variables = {"{ x = [-9, 99], y = [-9, 9] }"}
                constraints.limit = "g <= 5"
                [program]
                command = ["{program}", "run.sh", "$HOME; a b"]
                outputs = ["f", "g"]
                protocol = "{protocol}"
                timeout = "{timeout}"
                {keys}
                """
            );
    }
}
