using System.Runtime.InteropServices;

namespace Benchmarks.Simulators;

/// <summary>NLopt's COBYLA with its default first step. It has no random part.</summary>
internal static class Cobyla
{
    public static void Solve(CountingWrapper wrapper)
    {
        double[] outputs = [];
        double Objective(uint n, IntPtr x, IntPtr gradient, IntPtr data)
        {
            var point = new double[n];
            Marshal.Copy(x, point, 0, point.Length);
            outputs = wrapper.EvaluateForPeer(point)
                ?? [.. Enumerable.Repeat(CountingWrapper.NoValue, 1 + wrapper.Inequalities)];
            return outputs[0];
        }

        Nlopt.Minimize(
            "LN_COBYLA",
            wrapper.Space.Axes,
            wrapper.Space.Start,
            Objective,
            (wrapper.Inequalities, (m, result, _, _, _, _) => Marshal.Copy(outputs, 1, result, (int)m)),
            budget: wrapper.Budget
        );
    }
}
