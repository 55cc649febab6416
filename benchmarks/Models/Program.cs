using Benchmarks.Models;

bool? met = args switch
{
    ["formulas"] => FormulaSpeed.Run(),
    ["loading"] => LoadTime.Run(),
    ["asl", var folder] when Directory.Exists(folder) => AslCheck.Run(folder),
    [] => FormulaSpeed.Run() & LoadTime.Run(),
    _ => null,
};
if (met is null)
{
    Console.Error.WriteLine(
        "Usage: dotnet run -c Release --project benchmarks/Models -- [formulas | loading | asl FOLDER]"
    );
}

return met switch
{
    true => 0,
    false => 1,
    null => 2,
};
