namespace IABC.Distributed.Colonies;

/// <summary>The user's function threw, as opposed to our own code.</summary>
internal sealed class ObjectiveException(double[] point, Exception cause) : Exception(cause.Message, cause)
{
    public double[] Point => point;
}
