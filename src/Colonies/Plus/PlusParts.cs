namespace IABC.Distributed.Colonies;

/// <summary>
/// The parts of iabc-plus that the benchmarks and tests leave out, one at a time, to show what each contributes.
/// </summary>
[Flags]
internal enum PlusParts
{
    None = 0,
    BroydenModel = 1 << 0,
    NoiseEstimator = 1 << 1,
    Perturbation = 1 << 2,
    IntegerLocalSearch = 1 << 3,
    Annealing = 1 << 4,
    PlateauSearch = 1 << 5,
    BasinHopping = 1 << 6,
    Sparsity = 1 << 7,
    FeasibilityRestoration = 1 << 8,
    Polishing = 1 << 9,
    BothScales = 1 << 10,
    Stencils = 1 << 11,
    GroupTesting = 1 << 12,
    GridSearch = 1 << 13,
    Relevance = 1 << 14,
    Cells = 1 << 15,
    Colonies = 1 << 16,
    Restoration = 1 << 17,
    GuidedSampling = 1 << 18,
    HiddenConstraints = 1 << 19,
    Cliffs = 1 << 20,
    Warps = 1 << 21,
    Priors = 1 << 22,
    OutputModels = 1 << 23,
    InfeasibleBees = 1 << 24,
}
