using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>The models of a node's workload that run external programs.</summary>
internal static class WorkloadPrograms
{
    /// <summary>Null if the run has none, or this node cannot do it.</summary>
    public static ProgramProblem? ProgramOf(this Workload workload, int run) =>
        workload.CanDo(run) ? workload.ProblemOf(run) as ProgramProblem : null;

    /// <summary>One for each such entry of the job.</summary>
    public static IEnumerable<ProgramProblem> Programs(this Workload workload) =>
        workload.Job.Entries.Select((_, i) => workload.ProgramOf(i * workload.Job.Runs)).OfType<ProgramProblem>();
}
