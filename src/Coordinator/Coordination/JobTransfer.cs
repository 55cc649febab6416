using System.Security.Cryptography;

namespace IABC.Distributed.Coordinator;

/// <summary>A job's description, in the pieces in which workers are sent it.</summary>
internal sealed class JobTransfer
{
    private const int MostBytes = Limits.MessageBytes - (1 << 20);

    private readonly byte[] _bytes;
    private readonly string _hash;

    /// <exception cref="InputException">It is too large.</exception>
    public JobTransfer(JobDescription description)
    {
        _bytes = MessageFormat.Encode(description);
        _hash =
            _bytes.Length <= MostBytes
                ? Convert.ToHexStringLower(SHA256.HashData(_bytes))
                : throw new InputException(
                    $"the models take {_bytes.Length >> 20} MB, and a worker can be sent {MostBytes >> 20} MB. "
                        + "Split the campaign."
                );
    }

    public JobPart PartAt(int offset)
    {
        int start = Math.Clamp(offset, 0, _bytes.Length);
        return new(_hash, _bytes.Length, start, _bytes[start..Math.Min(_bytes.Length, start + Parcels.PieceBytes)]);
    }
}
