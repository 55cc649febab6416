using System.Globalization;
using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// The slopes of the raw values along the <see cref="Paths"/>, each with an error. Two steps must agree in slope and in
/// curvature, so noise, rounding, kinks and a step that is too long all show as errors.
/// </summary>
internal sealed class Slopes
{
    // The second differences of noise are about so many times its size.
    private const double NoiseGain = 2.5;

    // The step of the cheap functions' own differences.
    private const double CheapStep = 1e-7;

    private readonly Paths _paths;
    private readonly double[] _quanta;
    private readonly LeastSquares _span = new();
    private readonly int[] _spanning;

    private Slopes(Paths paths, IReadOnlyList<Sample> seen)
    {
        _paths = paths;
        Tangents = Array.ConvertAll(paths.Ladders, ladder => Along(ladder[0], s => paths.OffsetOf(s.X)));
        _spanning =
        [
            .. Enumerable.Range(0, Count).Where(j => Largest(Tangents[j]) > 0.02 && _span.TryAdd(Tangents[j], 0.02)),
        ];
        double[][] first = Array.ConvertAll(paths.Ladders, ladder => Along(ladder[0], s => s.Raw));
        (double[][] slopes, double[][] errors, double[][] noise) = (NewRows(), NewRows(), NewRows());
        var steps = NewRows();
        foreach ((int j, List<Rung> ladder) in paths.Ladders.Index())
        {
            (double[] A, double[] B)[] changes =
            [
                .. ladder.Select(rung => (Change(j, rung.A, rung.AtA, first), Change(j, rung.B, rung.AtB, first))),
            ];
            for (int i = 0; i < Centre.Raw.Length; i++)
            {
                (errors[j][i], slopes[j][i], steps[j][i]) = Enumerable
                    .Range(1, ladder.Count - 1)
                    .Min(k => Compare(ladder[k - 1], ladder[k], changes[k - 1], changes[k], i));
                noise[j][i] = errors[j][i] * steps[j][i];
            }
        }

        // Two steps may agree by chance, but not on most paths. A value that a path leaves exactly alone has no noise.
        Sample[] near = [.. paths.Ladders.SelectMany(ladder => (Sample[])[ladder[0].A, ladder[^1].B])];
        _quanta = [.. Centre.Raw.Select((_, i) => QuantumOf(near, i) ?? QuantumOf(seen, i) ?? 0)];
        for (int i = 0; i < _quanta.Length; i++)
        {
            double typical = noise.Select(row => row[i]).Order().ElementAtOrDefault((Count - 1) / 2);
            for (int j = 0; j < Count; j++)
            {
                double floor = Math.Max(errors[j][i] > 0 ? typical / steps[j][i] : 0, _quanta[i] / 4 / steps[j][i]);
                errors[j][i] = Math.Max(errors[j][i], floor);
            }
        }

        (Values, Errors) = (slopes, errors);
    }

    /// <summary>By path, then by raw value.</summary>
    public double[][] Values { get; }

    public double[][] Errors { get; }

    /// <summary>The direction in which each path leaves the answer.</summary>
    public double[][] Tangents { get; }

    /// <summary>How many independent directions they have.</summary>
    public int Rank => _span.Rank;

    public int Count => _paths.Count;

    public Paths Paths => _paths;

    private Sample Centre => _paths.Centre;

    /// <summary>Null unless every path has two rungs.</summary>
    public static Slopes? Of(Paths paths, IReadOnlyList<Sample> seen) =>
        Array.TrueForAll(paths.Ladders, ladder => ladder.Count > 1) ? new(paths, seen) : null;

    /// <summary>Other slopes that the evaluations would allow.</summary>
    public double[][] Draw(RandomSource random) =>
        [
            .. Values.Select(
                (row, j) => row.Select((slope, i) => slope + Errors[j][i] * random.Uniform(-1.5, 1.5)).ToArray()
            ),
        ];

    /// <summary>The slopes of a cheap function, by path and then by its values.</summary>
    /// <param name="function">Of a point and its raw values.</param>
    /// <param name="slopes">Those of the raw values.</param>
    /// <param name="aside">How far along each path they are taken. Null for the answer itself.</param>
    public double[][] Chain(Func<double[], double[], double[]> function, double[][] slopes, double[]? aside = null)
    {
        (double[] offset, double[] raw) = (new double[Count], [.. Centre.Raw]);
        for (int j = 0; j < Count && aside is not null; j++)
        {
            AddScaled(offset, aside[j], Tangents[j]);
            AddScaled(raw, aside[j], slopes[j]);
        }

        double[] At(int j, double step)
        {
            (double[] moved, double[] changed) = ([.. offset], [.. raw]);
            AddScaled(moved, step, Tangents[j]);
            AddScaled(changed, step, slopes[j]);
            return function(_paths.Moved(moved, 1), changed);
        }

        // A formula may have no value beyond a bound.
        double[] here = function(_paths.Moved(offset, 1), raw);
        double Slope(double up, double down, int i) =>
            !double.IsFinite(down) ? (up - here[i]) / CheapStep
            : !double.IsFinite(up) ? (here[i] - down) / CheapStep
            : (up - down) / (2 * CheapStep);
        return
        [
            .. slopes.Select(
                (_, j) =>
                    At(j, CheapStep).Zip(At(j, -CheapStep)).Select((p, i) => Slope(p.First, p.Second, i)).ToArray()
            ),
        ];
    }

    /// <summary>Turns slopes by path into those along one variable's axis. Null if no paths lead that way.</summary>
    public double[]? AlongAxis(int axis, double[][] slopes)
    {
        var unit = new double[Count];
        unit[axis] = 1;
        return Largest(_span.Remainder(unit)) < 1e-6 ? Combine(unit, slopes) : null;
    }

    /// <summary>Along a path, the curvature of a quantity as far as two steps agree on it.</summary>
    public double CurvatureOf(Func<Sample, double> quantity, int path)
    {
        double here = quantity(Centre);
        double[] each = [.. _paths.Ladders[path].Select(r => r.Curvature(quantity(r.A) - here, quantity(r.B) - here))];
        return each.Zip(each[1..], (wide, narrow) => Math.Max(0, wide - Math.Abs(wide - narrow))).Max();
    }

    /// <summary>The paths whose slopes are in doubt, and for each whether noise is to blame.</summary>
    public IEnumerable<(int Path, bool IsLonger)> Doubts(double[]? noise)
    {
        double[] sizes = [.. _quanta.Select((_, i) => Largest([.. Values.Select(row => row[i])]))];
        foreach ((int j, double[] errors) in Errors.Index())
        {
            double step = _paths.Ladders[j][^1].Step;
            double[] shares = [.. errors.Select((error, i) => error > 0 ? error / (sizes[i] + error) : 0)];
            bool IsNoise(int i) => errors[i] * step <= 30 * Math.Max(noise?[i] ?? 0, _quanta[i] / 10);
            if (Largest(shares) > 1e-7)
            {
                yield return (
                    j,
                    shares.Select((share, i) => IsNoise(i) ? share : -share).Aggregate((a, b) => a + b) > 0
                );
            }
        }
    }

    // Richardson's extrapolation where the two differ as a smooth function's would, and otherwise the longer step.
    private static (double Error, double Slope, double Step) Compare(
        Rung wide,
        Rung narrow,
        (double[] A, double[] B) far,
        (double[] A, double[] B) near,
        int i
    )
    {
        (double coarse, double fine) = (wide.Slope(far.A[i], far.B[i]), narrow.Slope(near.A[i], near.B[i]));
        double bend = wide.Curvature(far.A[i], far.B[i]) - narrow.Curvature(near.A[i], near.B[i]);
        (double gap, double roughness) = (Math.Abs(coarse - fine), Math.Abs(bend) * narrow.Step / NoiseGain);
        double ratio = wide.Step / narrow.Step;
        double slope = gap > 3 * roughness ? fine + (fine - coarse) / (ratio * ratio - 1) : coarse;
        return (Math.Max(gap, roughness), slope, narrow.Step);
    }

    // The place of the last digit that a raw value is ever printed with. Null if it is the same in all the samples.
    private static double? QuantumOf(IEnumerable<Sample> samples, int i)
    {
        double[] values = [.. samples.Select(sample => sample.Raw[i]).Distinct().Take(6)];
        return values.Length < 2 ? null : Elementary.Pow(10, values.Where(value => value != 0).Min(LastPlaceOf));

        static int LastPlaceOf(double value)
        {
            string[] parts = Math.Abs(value).ToString("E12", CultureInfo.InvariantCulture).Split('E');
            return int.Parse(parts[1], CultureInfo.InvariantCulture) + 2 - parts[0].TrimEnd('0').Length;
        }
    }

    private double[][] NewRows() => [.. _paths.Free.Select(_ => new double[Centre.Raw.Length])];

    private double[] Along(Rung rung, Func<Sample, double[]> quantities)
    {
        (double[] here, double[] a, double[] b) = (quantities(Centre), quantities(rung.A), quantities(rung.B));
        return [.. here.Select((value, i) => rung.Slope(a[i] - value, b[i] - value))];
    }

    private double[] Combine(double[] offset, double[][] slopes)
    {
        var sum = new double[slopes[0].Length];
        foreach ((int j, double weight) in _spanning.Zip(_span.Solve(offset)).Where(each => each.Second != 0))
        {
            AddScaled(sum, weight, slopes[j]);
        }

        return sum;
    }

    // A bent path's points lie beside its tangent. The first slopes tell what that adds.
    private double[] Change(int path, Sample sample, double place, double[][] first)
    {
        (double[] change, double[] beside) = ([.. sample.Raw], _paths.OffsetOf(sample.X));
        AddScaled(change, -1, Centre.Raw);
        AddScaled(beside, -place, Tangents[path]);
        if (Largest(beside) > 1e-12)
        {
            AddScaled(change, -1, Combine(beside, first));
        }

        return change;
    }
}
