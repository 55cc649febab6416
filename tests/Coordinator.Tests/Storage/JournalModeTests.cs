namespace IABC.Distributed.Coordinator.Tests;

public sealed class JournalModeTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData(DriveType.Fixed, "ext4", "wal")]
    [InlineData(DriveType.Ram, "tmpfs", "wal")]
    [InlineData(DriveType.Network, "NTFS", "delete")]
    [InlineData(DriveType.Unknown, "nfs4", "delete")]
    [InlineData(DriveType.Fixed, "lustre", "delete")]
    [InlineData(DriveType.Ram, "fuse.sshfs", "delete")]
    public void A_network_file_system_gets_no_write_ahead_log(DriveType type, string fileSystem, string mode)
    {
        using Database database = Store.Connect(PathOf("job.db"));
        database.Execute(JournalMode.For(type, fileSystem));
        Assert.Equal(mode, database.Scalar("PRAGMA journal_mode"));
    }

    [Fact]
    public void A_store_whose_job_was_killed_amid_a_commit_with_a_rollback_journal_opens_whole()
    {
        Store.Open(PathOf("job.db"), Jobs.Campaign(3)).Dispose();
        using (Database database = Store.Connect(PathOf("job.db")))
        {
            // With so small a cache, the file is changed before the commit.
            database.Execute($"{JournalMode.Rollback}; PRAGMA cache_size = 1; BEGIN; DELETE FROM job");
            database.Execute("INSERT INTO warnings VALUES (zeroblob(1000000))");
            File.Copy(PathOf("job.db"), PathOf("killed.db"));
            File.Copy(PathOf("job.db-journal"), PathOf("killed.db-journal"));
        }

        Assert.Equal(3, Store.Read(PathOf("killed.db")).Job.Runs);
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);
}
