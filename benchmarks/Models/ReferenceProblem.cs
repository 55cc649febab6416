using IABC.Distributed;

namespace Benchmarks.Models;

/// <summary>A problem written twice: in C# as one would for speed, and as a model over x0, x1, … in [1, 10].</summary>
internal abstract class ReferenceProblem(string name, int variables, string objective, params string[] relations)
    : Problem(
        name,
        Enumerable.Range(0, variables).Select(j => new Variable($"x{j}", 1, 10)),
        relations.Select((_, i) => new Constraint($"c{i}"))
    )
{
    public string Model =>
        string.Join(
            '\n',
            [
                $"minimize = '{objective}'",
                "[variables]",
                .. Variables.Select(v => $"{v.Name} = [1, 10]"),
                "[constraints]",
                .. relations.Select((relation, i) => $"c{i} = '{relation}'"),
            ]
        );

    /// <summary>So small that the call is most of the cost.</summary>
    public sealed class Crescent()
        : ReferenceProblem(
            "crescent",
            2,
            "(x0 - 10)^3 + (x1 - 20)^3",
            "(x0 - 5)^2 + (x1 - 5)^2 >= 100",
            "(x0 - 6)^2 + (x1 - 5)^2 <= 82.81"
        )
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            double a = x[0] - 10;
            double b = x[1] - 20;
            double c = x[0] - 5;
            double d = x[1] - 5;
            double e = x[0] - 6;
            constraints[0] = 100 - (c * c + d * d);
            constraints[1] = e * e + d * d - 82.81;
            return a * a * a + b * b * b;
        }
    }

    public sealed class Vessel()
        : ReferenceProblem(
            "vessel",
            4,
            "0.6224*x0*x2*x3 + 1.7781*x1*x2^2 + 3.1661*x0^2*x3 + 19.84*x0^2*x2",
            "x0 >= 0.0193*x2",
            "x1 >= 0.00954*x2",
            "pi*x2^2*x3 + 4/3*pi*x2^3 >= 1296000",
            "x3 <= 240"
        )
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            double shell = x[0];
            double head = x[1];
            double radius = x[2];
            double length = x[3];
            constraints[0] = 0.0193 * radius - shell;
            constraints[1] = 0.00954 * radius - head;
            constraints[2] =
                1296000 - (Math.PI * radius * radius * length + 4.0 / 3 * Math.PI * radius * radius * radius);
            constraints[3] = length - 240;
            return 0.6224 * shell * radius * length
                + 1.7781 * head * radius * radius
                + 3.1661 * shell * shell * length
                + 19.84 * shell * shell * radius;
        }
    }

    public sealed class Waves()
        : ReferenceProblem(
            "waves",
            3,
            "sin(x0)*exp(-x1/4) + x2^1.7 + if(x0 > x1, sqrt(x2), x2/2)",
            "max(x0, x1) <= log(x2) + abs(x0 - x2)"
        )
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            constraints[0] = Math.Max(x[0], x[1]) - (Math.Log(x[2]) + Math.Abs(x[0] - x[2]));
            return Math.Sin(x[0]) * Math.Exp(-x[1] / 4)
                + Math.Pow(x[2], 1.7)
                + (x[0] > x[1] ? Math.Sqrt(x[2]) : x[2] / 2);
        }
    }

    /// <summary>Long enough for several kernels, against a loop.</summary>
    public sealed class Rosenbrock()
        : ReferenceProblem(
            "rosenbrock",
            300,
            string.Join(" + ", Enumerable.Range(0, 299).Select(j => $"(100*(x{j + 1} - x{j}^2)^2 + (1 - x{j})^2)"))
        )
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            double sum = 0;
            for (int j = 0; j < x.Length - 1; j++)
            {
                double valley = x[j + 1] - x[j] * x[j];
                double slope = 1 - x[j];
                sum += 100 * (valley * valley) + slope * slope;
            }

            return sum;
        }
    }
}
