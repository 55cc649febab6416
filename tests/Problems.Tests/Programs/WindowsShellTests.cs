using System.ComponentModel;

namespace IABC.Distributed.Problems.Tests;

public class WindowsShellTests
{
    [Fact]
    public void Whatever_cmd_would_read_as_a_command_or_split_is_in_quotes() =>
        Assert.Equal(
            """/d /s /v:off /c ""C:\my run.cmd" -n "a&b" "x=1,2" "" C:\t\point.txt" """.TrimEnd(),
            WindowsShell.ArgumentsFor([@"C:\my run.cmd", "-n", "a&b", "x=1,2", "", @"C:\t\point.txt"])
        );

    [Theory]
    [InlineData("%PATH%")]
    [InlineData("a\" & del *")]
    [InlineData("a\nb")]
    public void What_quotes_do_not_protect_is_refused(string word) =>
        Assert.Throws<Win32Exception>(() => WindowsShell.ArgumentsFor(["run.cmd", word]));
}
