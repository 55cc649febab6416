using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>Measures how far two answers of one program at one point are apart, whatever its outputs' units.</summary>
internal sealed class OutputScale(ProgramProblem program)
{
    /// <summary>A larger gap is more than the last of six printed digits.</summary>
    public const double Rounding = 2e-5;

    private const int MostSamples = 15;

    // An output that is nearer to 0 than this share of its usual size is a difference of larger numbers, and has
    // their rounding errors.
    private const double Floor = 0.01;

    // So many outputs are tried for whether the model uses them. Those beyond are taken to matter.
    private const int MostUnused = 64;

    private readonly List<double[]> _samples = [];
    private double[]? _floors;

    public int Samples => _samples.Count;

    // The outputs of one case.
    private int Width => program.Command.Outputs;

    private double[] Floors => _floors ??= [.. Enumerable.Range(0, Width).Select(i => Floor * MedianSize(i))];

    public void Add(Outcome outcome)
    {
        if (Samples < MostSamples)
        {
            _samples.Add(outcome.Outputs);
            _floors = null;
        }
    }

    /// <summary>The share of its outputs that are far enough from 0 to show an error.</summary>
    public double Clarity(Outcome outcome) =>
        outcome.Outputs.Zip(Floors).Average(output => Math.Abs(output.First) > output.Second ? 1.0 : 0);

    /// <summary>
    /// The output that differs most, of those that the model uses, and by what share. A clock time is seldom one.
    /// </summary>
    public (int Output, double Share) Gap(Testimony one, Outcome other)
    {
        (double[] a, double[] b) = (one.Outcome.Outputs, other.Outputs);
        return Enumerable
            .Range(0, a.Length)
            .Where(i => a[i] != b[i])
            .Select(i => (Output: i, Share: ShareOf(i)))
            .OrderByDescending(gap => gap.Share)
            .Where((gap, tried) => tried >= MostUnused || Matters(gap.Output))
            .FirstOrDefault();

        double ShareOf(int i) =>
            double.IsFinite(a[i] - b[i])
                ? Math.Abs(a[i] - b[i]) / Math.Max(Floors[i % Width], Math.Max(Math.Abs(a[i]), Math.Abs(b[i])))
                : 1;

        // Both ways round, as the larger of two outputs hides the other.
        bool Matters(int i) => Changes(a, i, b[i]) || Changes(b, i, a[i]);

        bool Changes(double[] outputs, int i, double value) =>
            !program
                .OutcomeOf(one.X, outputs)
                .HasValuesOf(program.OutcomeOf(one.X, [.. outputs[..i], value, .. outputs[(i + 1)..]]));
    }

    /// <summary>As in: stress = 245, not 250.</summary>
    public string Contrast(Testimony one, Outcome other)
    {
        int i = Gap(one, other).Output;
        return $"{Words.Printable(program.Outputs[program.FirstOutputOf(one.X) + i])} = "
            + $"{Words.Exact(one.Outcome.Outputs[i])}, not {Words.Exact(other.Outputs[i])}";
    }

    private double MedianSize(int output) =>
        _samples.Select(outputs => Math.Abs(outputs[output])).Order().ElementAtOrDefault(Samples / 2);
}
