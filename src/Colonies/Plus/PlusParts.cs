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
    SuccessiveHalving = 1 << 7,
    Sparsity = 1 << 8,
    FeasibilityRestoration = 1 << 9,
    Polishing = 1 << 10,
    BothScales = 1 << 11,
    Stencils = 1 << 12,
    GroupTesting = 1 << 13,
    GridSearch = 1 << 14,
    Relevance = 1 << 15,
    Cells = 1 << 16,
    Colonies = 1 << 17,
    Restoration = 1 << 18,
    GuidedSampling = 1 << 19,
    HiddenConstraints = 1 << 20,
    Cliffs = 1 << 21,
    Warps = 1 << 22,
    Priors = 1 << 23,
    OutputModels = 1 << 24,
}
