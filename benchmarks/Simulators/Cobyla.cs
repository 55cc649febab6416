using System.Runtime.InteropServices;

namespace Benchmarks.Simulators;

/// <summary>
/// NLopt's COBYLA with its default first step, through the library's C interface. It has no random part.
/// </summary>
internal static class Cobyla
{
    private const string Library = "libnlopt.so.0";

    private delegate double Objective(uint n, IntPtr x, IntPtr gradient, IntPtr data);

    private delegate void Constraints(uint m, IntPtr result, uint n, IntPtr x, IntPtr gradient, IntPtr data);

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    public static void Solve(CountingWrapper wrapper)
    {
        double[] x = wrapper.Start;
        double[] outputs = [];

        // NLopt asks for the objective first, and then for the constraints at the same point.
        Objective objective = (_, at, _, _) =>
        {
            var point = new double[x.Length];
            Marshal.Copy(at, point, 0, point.Length);
            outputs = wrapper.EvaluateForPeer(point)
                ?? [.. Enumerable.Repeat(CountingWrapper.NoValue, 1 + wrapper.Inequalities)];
            return outputs[0];
        };
        Constraints constraints = (m, result, _, _, _, _) => Marshal.Copy(outputs, 1, result, (int)m);

        IntPtr solver = Create(AlgorithmNamed("LN_COBYLA\0"u8.ToArray()), (uint)x.Length);
        Check(SetLowerBounds(solver, [.. wrapper.Model.Variables.Select(variable => variable.Min)]));
        Check(SetUpperBounds(solver, [.. wrapper.Model.Variables.Select(variable => variable.Max)]));
        Check(SetObjective(solver, objective, IntPtr.Zero));
        Check(AddConstraints(solver, (uint)wrapper.Inequalities, constraints, IntPtr.Zero, IntPtr.Zero));
        Check(SetBudget(solver, wrapper.Budget));

        // It often ends with the code for rounding errors, and what it found until then counts.
        _ = Optimize(solver, x, out _);
        Destroy(solver);
        GC.KeepAlive(objective);
        GC.KeepAlive(constraints);
    }

    private static void Check(int code) => ArgumentOutOfRangeException.ThrowIfNegative(code);

    [DllImport(Library, EntryPoint = "nlopt_algorithm_from_string")]
    private static extern int AlgorithmNamed(byte[] name);

    [DllImport(Library, EntryPoint = "nlopt_create")]
    private static extern IntPtr Create(int algorithm, uint n);

    [DllImport(Library, EntryPoint = "nlopt_set_lower_bounds")]
    private static extern int SetLowerBounds(IntPtr solver, double[] bounds);

    [DllImport(Library, EntryPoint = "nlopt_set_upper_bounds")]
    private static extern int SetUpperBounds(IntPtr solver, double[] bounds);

    [DllImport(Library, EntryPoint = "nlopt_set_min_objective")]
    private static extern int SetObjective(IntPtr solver, Objective objective, IntPtr data);

    [DllImport(Library, EntryPoint = "nlopt_add_inequality_mconstraint")]
    private static extern int AddConstraints(
        IntPtr solver,
        uint m,
        Constraints constraints,
        IntPtr data,
        IntPtr tolerances
    );

    [DllImport(Library, EntryPoint = "nlopt_set_maxeval")]
    private static extern int SetBudget(IntPtr solver, int evaluations);

    [DllImport(Library, EntryPoint = "nlopt_optimize")]
    private static extern int Optimize(IntPtr solver, [In, Out] double[] x, out double objective);

    [DllImport(Library, EntryPoint = "nlopt_destroy")]
    private static extern void Destroy(IntPtr solver);
}
