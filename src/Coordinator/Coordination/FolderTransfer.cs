using Akka.Actor;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>Brings the folders of one point to this node, from whichever nodes ran its cases.</summary>
internal static class FolderTransfer
{
    // Before its first piece, a worker packs the whole folder.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(10);

    /// <returns>Whether it is now here. It appears whole, with a folder for each case in it.</returns>
    public static async Task<bool> BringAsync(
        ProgramProblem model,
        int run,
        double[] x,
        IActorRef[] workers,
        CancellationToken cancellation
    )
    {
        string? work = null;
        try
        {
            work = model.Command.Best!.NewWorkplace();
            string whole = Path.Combine(work, "whole");
            foreach ((int row, double[] part) in model.PartsOf(model.AsGiven(x)).Index())
            {
                using FileStream archive = File.Create(Path.Combine(work, "archive"));
                int asked = 0;
                while (!await TryFetchAsync(workers[asked], run, part, archive, cancellation).ConfigureAwait(false))
                {
                    if (++asked == workers.Length)
                    {
                        return false;
                    }
                }

                BestFolders.Unpack(archive, model.HasCases ? Path.Combine(whole, $"case-{row + 1}") : whole);
            }

            KeptFolders.Delete(model.FolderOf(x));
            Directory.Move(whole, model.FolderOf(x));
            return true;
        }
        catch (Exception e)
            when (e
                    is IOException
                        or UnauthorizedAccessException
                        or InvalidDataException
                        or OperationCanceledException
                        or AkkaException
            )
        {
            return false;
        }
        finally
        {
            KeptFolders.Delete(work ?? "");
        }
    }

    private static async Task<bool> TryFetchAsync(
        IActorRef worker,
        int run,
        double[] part,
        FileStream archive,
        CancellationToken cancellation
    )
    {
        archive.SetLength(0);
        FolderPiece piece;
        do
        {
            piece = await worker
                .Ask<FolderPiece>(new SendFolder(run, part, archive.Length), LongestWait, cancellation)
                .ConfigureAwait(false);
            await archive.WriteAsync(piece.Bytes, cancellation).ConfigureAwait(false);
        } while (piece.Bytes.Length > 0 && archive.Length < Math.Min(piece.Length, BestFolders.MostBytes));

        return archive.Length == piece.Length;
    }
}
