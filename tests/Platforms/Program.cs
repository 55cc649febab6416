// What benchmarks/platforms.py runs on a platform that has no test runner: the golden tests, and a simulator.
using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using IABC.Distributed.Colonies.Tests;
using Xunit.Sdk;

switch (args)
{
    case ["golden"]:
        var tests = new GoldenTests();
        foreach (MethodInfo test in typeof(GoldenTests).GetMethods())
        {
            foreach (object[] row in test.GetCustomAttributes<DataAttribute>().SelectMany(data => data.GetData(test)))
            {
                test.Invoke(tests, row);
                Console.WriteLine($"same: {string.Join(", ", row)}");
            }
        }

        break;
    case ["lines"]:
        while (Console.ReadLine() is { } line)
        {
            Console.WriteLine(Square(line));
        }

        break;
    case ["file", .. var words, var point]:
        File.WriteAllLines("words.txt", words);
        Console.WriteLine(Square(File.ReadAllText(point)));
        break;
    case ["orphan", _]:
        Process.Start(Environment.ProcessPath, ["linger"]);
        break;
    case ["hang", _]:
        Process.Start(Environment.ProcessPath, ["orphan", ""]).WaitForExit();
        Thread.Sleep(Timeout.Infinite);
        break;
    case ["linger"]:
        File.WriteAllText("lingering", "");
        Thread.Sleep(TimeSpan.FromMinutes(5));
        break;
    default:
        return 2;
}

return 0;

static string Square(string point)
{
    double miss = double.Parse(point, CultureInfo.InvariantCulture) - 0.3;
    return (miss * miss).ToString("R", CultureInfo.InvariantCulture);
}
