using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>What the kernel needs of the points, whatever its parameters.</summary>
internal sealed class KrigingDesign
{
    public KrigingDesign(List<Neighbour> points, int dimension, List<double[]> fixedDirections)
    {
        Fixed = fixedDirections;
        Count = points.Count;
        Dimension = dimension;
        Distances = [.. points.Select(point => point.Distance)];
        Directions = [.. points.Select(point => Array.ConvertAll(point.Step, value => value / point.Distance))];
        Cosines = new double[Count * Count];
        Alignments = new double[Count * Count];
        double[][] squares = Array.ConvertAll(Directions, u => Array.ConvertAll(u, value => value * value));
        for (int i = 0; i < Count; i++)
        {
            for (int k = 0; k <= i; k++)
            {
                Cosines[i * Count + k] = Dot(Directions[i], Directions[k]);
                Alignments[i * Count + k] = Dot(squares[i], squares[k]);
            }
        }

        Products = new double[dimension * (dimension + 1) / 2 * Count];
        for (int j = 0, at = 0; j < dimension; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                foreach (double[] u in Directions)
                {
                    Products[at++] = u[j] * u[k];
                }
            }
        }
    }

    public int Count { get; }

    public int Dimension { get; }

    /// <inheritdoc cref="QuadraticModels.Fixed"/>
    public List<double[]> Fixed { get; }

    /// <summary>How many more points there are than a linear model needs.</summary>
    public int Redundancy => Count - (Dimension - Fixed.Count);

    public double[] Distances { get; }

    public double[][] Directions { get; }

    /// <summary>For each entry in the Hessian's lower triangle, its coordinates' product in each direction.</summary>
    public double[] Products { get; }

    /// <summary>u·v for each pair of directions, in the lower triangle.</summary>
    public double[] Cosines { get; }

    /// <summary>Σ u²v², likewise: the kernel of the Hessian's diagonal alone.</summary>
    public double[] Alignments { get; }
}
