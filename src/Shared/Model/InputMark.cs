namespace IABC.Distributed;

/// <summary>
/// What gave a program's outputs, as two hashes. Earlier outputs are known only where both are the same.
/// </summary>
/// <param name="Input">Of the command, the point and the filled templates.</param>
/// <param name="Setup">Of the program's other files in the model's folder, and of how its outputs are found.</param>
internal readonly record struct InputMark(ulong Input, ulong Setup);
