using System.IO.Pipes;
using System.Runtime.Versioning;

namespace IABC.Distributed.Tests;

public sealed class OutputFileTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData("old")]
    [InlineData("")]
    [InlineData(null)]
    public void A_write_that_fails_leaves_the_folder_as_it_was(string? old)
    {
        if (old is not null)
        {
            File.WriteAllText(PathOf("r"), old);
        }

        IOException failure = Assert.Throws<IOException>(() =>
            OutputFile.Write(PathOf("r"), file =>
            {
                file.Write("half"u8);
                throw new IOException("The disk is full");
            })
        );
        Assert.EndsWith("r: The disk is full.", failure.Message);
        Assert.Equal(old is null ? [] : [old], _folder.GetFiles().Select(file => File.ReadAllText(file.FullName)));
    }

    [Fact]
    public void A_new_file_never_replaces_one()
    {
        OutputFile.WriteNew(PathOf("key"), "first");
        Assert.Throws<IOException>(() => OutputFile.WriteNew(PathOf("key"), "second"));
        Assert.Equal("first", File.ReadAllText(Assert.Single(_folder.GetFiles()).FullName));
    }

    [SkippableFact]
    [UnsupportedOSPlatform("windows")]
    public void A_file_keeps_its_mode_and_the_links_that_lead_to_it()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no modes, and links need a privilege there.");
        const UnixFileMode Mode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.OtherWrite;
        _folder.CreateSubdirectory("a/b");
        Directory.CreateSymbolicLink(PathOf("short"), "a/b");
        File.CreateSymbolicLink(PathOf("a/b/link"), "../r");
        OutputFile.Write(PathOf("short/link"), "a first, longer text");
        File.SetUnixFileMode(PathOf("a/r"), Mode);
        OutputFile.Write(PathOf("short/link"), "new");
        Assert.Equal(("new", Mode), (File.ReadAllText(PathOf("a/r")), File.GetUnixFileMode(PathOf("a/r"))));
        Assert.Equal("../r", new FileInfo(PathOf("a/b/link")).LinkTarget);
    }

    [SkippableFact]
    public void A_pipe_and_a_file_that_is_held_open_are_written_through()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "/dev/fd opens a file anew only on Linux.");
        using var pipe = new AnonymousPipeServerStream(PipeDirection.In);
        OutputFile.Write($"/dev/fd/{pipe.GetClientHandleAsString()}", "!");
        Assert.Equal('!', pipe.ReadByte());

        using var log = new FileStream(PathOf("log"), FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite, 0);
        log.Write("log"u8);
        OutputFile.Write($"/dev/fd/{log.SafeFileHandle.DangerousGetHandle()}", "!");
        Assert.Equal('!', log.ReadByte());
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);
}
