using System.Diagnostics;
using Microsoft.VisualBasic.FileIO;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class EscapingTests
{
    private static readonly string[] Names =
    [
        "<script>alert(1)</script>",
        "=1+1",
        "a_b & 5%",
        "\"a\", b;=2",
        @"[x] \input{nowhere} $^~#",
        "* größe δ 日本 🐝",
        "a|b\nc",
        "it's $(date)",
    ];

    private static readonly JobRecord Hostile = Campaign(
        [.. Names.Select(Line)],
        ["iabc", "abc"],
        runs: 2,
        evaluations: 100
    );

    [Fact]
    public void CSV_reads_back_whole_and_no_field_is_a_formula()
    {
        string[][] summary = Parse(Hostile.As(ReportFormat.Csv));
        string[][] runs = Parse(Written(output => CsvFormat.WriteRuns(new(Hostile), output)));
        Assert.Equal((17, 33), (summary.Length, runs.Length));
        Assert.All(new[] { summary, runs }, rows =>
        {
            Assert.All(rows, row => Assert.Equal(rows[0].Length, row.Length));
            Assert.Equal(
                ["problem", Names[0], "'=1+1", Names[2], "\"a\", b;'=2", Names[4], Names[5], "a|b c", Names[7]],
                rows.Select(row => row[0]).Distinct()
            );
        });
    }

    [Fact]
    public void CSV_keeps_a_negative_number_a_number_with_every_digit()
    {
        string[][] rows = Parse(Stated((Entry(Line()), [Feasible(-1 / 3.0)])).As(ReportFormat.Csv));
        Dictionary<string, string> row = rows[0].Zip(rows[1]).ToDictionary();
        Assert.Equal(("-0.3333333333333333", ""), (row["mean"], row["sd"]));
    }

    [Fact]
    public void HTML_and_Markdown_hold_no_markup_from_a_name()
    {
        string html = Hostile.As(ReportFormat.Html);
        string markdown = Hostile.As(ReportFormat.Markdown);
        Assert.Contains("&lt;script&gt;alert(1)&lt;/script&gt;", html);
        Assert.DoesNotContain("<script", html);
        Assert.Contains("| &lt;script&gt;alert(1)&lt;/script&gt; | iabc |", markdown);
        Assert.Contains(@"| a\|b c | iabc |", markdown);
        Assert.Contains(@"| a\_b &amp; 5% | iabc |", markdown);
    }

    [Fact]
    public void The_command_that_repeats_a_job_quotes_each_name_for_the_shell() =>
        Assert.Contains(@"'it'\''s $(date)' --runs 2 --algorithm iabc,abc", Hostile.As(ReportFormat.Text));

    [SkippableFact]
    public async Task LaTeX_compiles_with_short_and_long_tables_and_any_name()
    {
        string pdflatex = Environment
            .GetEnvironmentVariable("PATH")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "pdflatex"))
            .FirstOrDefault(File.Exists);
        Skip.If(pdflatex is null, "pdflatex is not on the PATH.");
        string latex = Campaign(
                [.. Names.Select(Line), Problems.Suite.Problem("g06")],
                ["iabc", "abc", "mabc", "m-abc"],
                runs: 2,
                evaluations: 100
            )
            .As(ReportFormat.Latex);
        Assert.Contains(@"a\_b \& 5\% & iabc", latex);
        Assert.Contains(@"\begin{longtable}", latex);
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            await File.WriteAllTextAsync(Path.Combine(folder.FullName, "report.tex"), latex);
            using var process = Process.Start(
                new ProcessStartInfo(pdflatex, ["-interaction=nonstopmode", "-halt-on-error", "report.tex"])
                {
                    WorkingDirectory = folder.FullName,
                    RedirectStandardOutput = true,
                }
            );
            Assert.Contains("Output written on report.pdf", await process.StandardOutput.ReadToEndAsync());
            await process.WaitForExitAsync();
            Assert.Equal(0, process.ExitCode);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[][] Parse(string csv)
    {
        using var parser = new TextFieldParser(new StringReader(csv)) { Delimiters = [","] };
        return
        [
            .. Enumerable.Repeat(parser, int.MaxValue).Select(p => p.ReadFields()).TakeWhile(row => row is not null),
        ];
    }
}
