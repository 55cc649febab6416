using System.Text;

namespace IABC.Distributed.Problems.Tests;

public sealed class TemplateTests : IDisposable
{
    private const string Start = """
        minimize = "f"
        define.twice = "2 * x"
        define.root = "sqrt(x - 1)"
        variables.x = [0, 9]
        variables.wood = { choices = ["oak", "$(touch pwned); é"] }
        [program]

        """;

    private const string Coupling = """
        command = ["sh", "run.sh"]
        templates = ["in/deck.txt"]
        copy = ["lib"]
        read.f = { file = "lib/out.txt", after = "sum" }

        """;

    private readonly ModelFolder _folder = new();

    public TemplateTests()
    {
        _folder.Write("in/deck.txt", "{{twice}}\n");
        _folder.Write("lib/below/offset", "100\n");
        _folder.Write("lib/out.txt", "sum -1");
        _folder.Write(
            "run.sh",
            "[ $# = 0 ] && echo sum $(($(cat in/deck.txt) + $(cat lib/below/offset))) >> lib/out.txt"
        );
    }

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Each_evaluation_has_a_folder_of_its_own_with_the_templates_and_the_copies()
    {
        AsyncProblem model = Load(Coupling);
        Outcome[] outcomes = await Task.WhenAll(
            Enumerable.Range(1, 6).Select(x => model.EvaluateAsync([x, 1], default))
        );
        Assert.Equal([102, 104, 106, 108, 110, 112], outcomes.Select(outcome => outcome.Objective));
        Assert.Equal("sum -1", File.ReadAllText(_folder.PathOf("lib/out.txt")));
    }

    [SkippableFact]
    public async Task An_output_file_from_a_trial_by_hand_never_passes_for_an_answer()
    {
        _folder.Write("run.sh", "true");
        Assert.Contains("wrote no file \"lib/out.txt\"", (await Load(Coupling).EvaluateAsync([1, 1], default)).Failure);
    }

    [SkippableFact]
    public async Task Values_and_choices_go_in_as_text_and_the_rest_stays_as_it_is()
    {
        File.WriteAllBytes(
            _folder.PathOf("t"),
            [0xB5, .. "\r\n{{ x }}|{{x,8:F2}}|{{twice:E2}}|{{{x+1}}}|{{'{{'}}|{{wood}}\r\n"u8]
        );
        var model = (ProgramProblem)Load("command = ['echo', '1']\noutputs = 'f'\ntemplates = 't'\nkeep = 'all'");
        List<string> shown = [];
        await model.ExplainAsync([1.5, 2], shown.Add, default);
        string kept = Assert.Single(Directory.GetDirectories(_folder.PathOf("m.kept")));
        const string Filled = "1.5|    1.50|3.00E+000|{2.5}|{{|$(touch pwned); é";
        Assert.Equal([0xB5, .. Encoding.UTF8.GetBytes($"\n{Filled}\n")], File.ReadAllBytes(Path.Combine(kept, "t")));
        Assert.Equal([$"     2  {Filled}", "command: echo 1"], shown[2..4]);
        Assert.Empty(Directory.GetFiles(_folder.Path, "pwned", SearchOption.AllDirectories));
    }

    [SkippableFact]
    public async Task A_point_at_which_a_placeholder_has_no_value_is_not_run()
    {
        _folder.Write("in/deck.txt", "{{root}}");
        Outcome outcome = await Load(Coupling).EvaluateAsync([0.5, 1], default);
        Assert.Equal((false, null), (outcome.HasValues, outcome.Failure));
    }

    [SkippableTheory]
    [InlineData(1, double.NaN)]
    [InlineData(2, 3)]
    public async Task A_failure_is_tried_again_and_its_folder_is_kept(int retries, double expected)
    {
        _folder.Write("run.sh", "echo >> \"$1\"; [ $(wc -l < \"$1\") = 3 ] && echo 3");
        AsyncProblem model = Load(
            $"command = ['sh', 'run.sh', '{_folder.PathOf("count")}']\noutputs = 'f'\n"
                + $"templates = 'in/deck.txt'\nkeep "
                + $"= 'failed'\nretries = {retries}"
        );
        Assert.Equal(expected, (await model.EvaluateAsync([1, 1], default)).Objective);
        Assert.Equal(2, Directory.GetFiles(_folder.PathOf("m.kept"), "deck.txt", SearchOption.AllDirectories).Length);
    }

    [SkippableFact]
    public void The_point_file_may_stand_anywhere_and_gives_a_choice_by_its_name()
    {
        Skip.If(OperatingSystem.IsWindows(), "The test's program needs sh.");
        _folder.Write("run.sh", "read x wood < \"$1\"; echo $x ${#wood} $2 $#");
        Problem model = _folder.Load(
            "minimize = 'sum(y[i] * 10^i for i in 1..4)'\n"
                + "variables = { x = [0, 9], wood = { choices = ['oak', 'birch'] } }\n"
                + "program = { command = ['sh', 'run.sh', '{point}', 7], outputs = 4 }"
        );
        Assert.Equal([27_540], model.At(4, 2));
    }

    [Theory]
    [InlineData("size(d)", 3)]
    [InlineData("2 * size(d) - n", 4)]
    [InlineData("n", 2)]
    public void The_number_of_outputs_may_be_a_constant_formula(string formula, int count)
    {
        string Model(string outputs) =>
            $"minimize = 'y[2]'\nvariables.x = [0, 1]\ndata.d = [5, 6, 7]\ndefine.n = 2\n"
            + $"program = {{ command = ['none'], outputs = '{outputs}' }}";
        Assert.Equal(count, _folder.Load(Model(formula)).Outputs.Count);
        Assert.Contains("the number of outputs must be a constant", _folder.Refusal(Model($"x * {formula}")));
    }

    [Theory]
    [InlineData(
        "\n{{twise}}",
        "",
        "in/deck.txt:2: unknown name \"twise\" in the placeholder \"{{twise}}\". Did you mean \"twice\"?"
    )]
    [InlineData("{{x:.4f}}", "", "in/deck.txt:1: the placeholder \"{{x:.4f}}\" has an unknown format")]
    [InlineData("{{x\n}}", "", "is not closed on its line")]
    [InlineData("{{2*f}}", "", "a placeholder uses an output")]
    [InlineData("", "protocol = 'lines'", "templates needs a program that is started for each point")]
    [InlineData("", "read.g = { file = '../secret', after = 'a' }", "stays within the folder")]
    [InlineData("", "read.g = { file = '/etc/hosts', after = 'a' }", "stays within the folder")]
    [InlineData("", "read.g = { pattern = '(' }", "has a bad pattern")]
    [InlineData("", "read.g = { file = 'a' }", "needs either after or pattern")]
    [InlineData("", "outputs = ['f']", "leave out the key outputs")]
    [InlineData("{{d.name[1]}}", "[data]\nd = { file = 'd.csv' }", "Only the model's own texts go into a template")]
    public void A_bad_coupling_is_refused_before_anything_runs(string deck, string more, string message)
    {
        _folder.Write("in/deck.txt", deck);
        _folder.Write("d.csv", "name,size\noak,1");
        Assert.Contains(message, Assert.Throws<InputException>(() => _folder.Load(Start + Coupling + more)).Message);
    }

    [SkippableFact]
    public void A_worker_takes_the_data_from_the_coordinator_and_the_templates_only_from_its_own_folder()
    {
        const string Data = "[data]\nd = { file = 'd.csv' }";
        _folder.Write("d.csv", "5");
        _folder.Write("in/deck.txt", "{{x * d[1]}}\n");
        ProblemSource source = Load(Coupling + Data).Source;
        File.Delete(_folder.PathOf("d.csv"));
        Assert.Equal([110], ProblemFiles.Rebuild(source, _folder.Path).At(2, 1));
        Assert.DoesNotContain(source.Texts, text => text.Contains("run.sh") || text.Contains("{{"));

        string Refusal() => Assert.Throws<InputException>(() => ProblemFiles.Rebuild(source, _folder.Path)).Message;
        Directory.Move(_folder.PathOf("in"), _folder.PathOf("elsewhere"));
        Directory.CreateSymbolicLink(_folder.PathOf("in"), _folder.PathOf("elsewhere"));
        Assert.Contains("is reached by a link", Refusal());
        _folder.Write("in/deck.txt", "{{x}}\n");
        Assert.Contains("are not identical to the coordinator's", Refusal());
    }

    private AsyncProblem Load(string program)
    {
        Skip.If(OperatingSystem.IsWindows(), "The test's program needs sh.");
        return (AsyncProblem)_folder.Load(Start + program);
    }
}
