using Benchmarks.Numerics;

switch (args)
{
    case []:
        FunctionSpeed.Run();
        return FunctionErrors.Run() ? 0 : 1;
    case ["errors"]:
        return FunctionErrors.Run() ? 0 : 1;
    case ["speed"]:
        FunctionSpeed.Run();
        return 0;
    default:
        Console.Error.WriteLine("Usage: dotnet run -c Release --project benchmarks/Numerics -- [errors | speed]");
        return 2;
}
