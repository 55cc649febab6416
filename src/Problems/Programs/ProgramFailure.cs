namespace IABC.Distributed.Problems;

/// <summary>A program did not answer properly. The message completes the sentence "the program ...".</summary>
internal sealed class ProgramFailure(string cause, int? exitCode = null) : Exception(cause)
{
    /// <summary>The code with which it ended, where that is the cause.</summary>
    public int? ExitCode => exitCode;

    /// <summary>Whether every step has ended well, and an output cannot be read.</summary>
    public bool IsOfReading { get; init; }

    /// <inheritdoc cref="Outcome.IsOfMachine"/>
    public bool IsOfMachine { get; init; }
}
