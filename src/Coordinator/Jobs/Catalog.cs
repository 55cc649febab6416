using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>The problems and algorithms that one node has: built in, from plug-ins, and given in code.</summary>
internal sealed class Catalog
{
    private readonly List<Problem> _problems = [];
    private readonly List<Algorithm> _algorithms = [];
    private readonly Dictionary<Algorithm, string> _hashes = [];

    public Catalog(NodeOptions? options)
    {
        Options = options ?? new();
        foreach (string path in Options.Plugins)
        {
            var plugin = Plugin.Load(path);
            _problems.AddRange(plugin.Problems);
            foreach (Algorithm algorithm in plugin.Algorithms)
            {
                _hashes[algorithm] = plugin.Hash;
                _algorithms.Add(algorithm);
            }
        }

        _algorithms.AddRange(Options.Algorithms);
        if (_problems.Count + _algorithms.Count > 0)
        {
            RefuseDuplicates("problem", Suite.ProblemNames.Concat(_problems.Select(p => p.Name)));
            RefuseDuplicates("algorithm", Algorithms.Reserved.Concat(_algorithms).Select(a => a.Name));
        }

        _problems.AddRange(Options.Problems);
    }

    public NodeOptions Options { get; }

    /// <summary>Those that are not built in.</summary>
    public IReadOnlyList<Problem> OwnProblems => _problems;

    public static void RefuseDuplicates(string noun, IEnumerable<string> names)
    {
        if (Words.FirstDuplicate(names, StringComparer.OrdinalIgnoreCase) is { } twice)
        {
            throw new InputException($"two {noun}s are named {Words.Quote(twice)}. Leave one out, or rename it.");
        }
    }

    /// <summary>What the user means by PROBLEM: a name, or a file.</summary>
    public Problem FindProblem(string argument) =>
        Suite.Find(argument)
        ?? _problems.Find(problem => problem.Name.Equals(argument, StringComparison.OrdinalIgnoreCase))
        ?? (
            Path.HasExtension(argument) || Path.Exists(argument) || argument.Contains('/')
                ? ProblemFiles.Load(argument)
                : throw Suite.Unknown(argument, _problems.Select(problem => problem.Name))
        );

    public Algorithm FindAlgorithm(string name) => Algorithms.Find(name, _algorithms);

    public string HashOf(Algorithm algorithm) => _hashes.GetValueOrDefault(algorithm, "");

    /// <summary>This node's copy of a coordinator's problem.</summary>
    /// <exception cref="InputException">It has none, or another version.</exception>
    public Problem Match(ProblemSource source)
    {
        if (source.Kind is SourceKind.Model or SourceKind.Program or SourceKind.Nl)
        {
            return ProblemFiles.Rebuild(source, Options.AllowPrograms);
        }

        string name = Words.Quote(source.Name);
        Problem problem = (
            source.Kind == SourceKind.BuiltIn ? Suite.Find(source.Name) : _problems.Find(own => own.Name == source.Name)
        )
            ?? throw new InputException(
                "it lacks the problem "
                    + $"{name}.{(source.Kind == SourceKind.Plugin ? " Start it with the same --plugin." : "")}"
            );
        return (source.Kind == SourceKind.Code ? ProblemSource.OfCode(problem) : problem.Source).Hash == source.Hash
            ? problem
            : throw new InputException(
                $"its problem {name} is not the coordinator's: "
                    + $"{(source.Kind == SourceKind.Plugin ? "the plug-in files" : "the variables or constraints")} "
                    + "differ."
            );
    }

    /// <summary>This node's copy of the algorithm of a coordinator's entry.</summary>
    /// <exception cref="InputException">It has none, or another version.</exception>
    public Algorithm Match(JobEntry entry)
    {
        Algorithm algorithm = FindAlgorithm(entry.Settings.Algorithm);
        bool isSameFile = entry.AlgorithmHash.Length == 0 || HashOf(algorithm) == entry.AlgorithmHash;
        string? difference =
            !isSameFile || algorithm.IsReconstruction != entry.Settings.IsReconstruction ? "the plug-in files"
            : entry.Search != algorithm.SearchOf(entry.Problem, entry.Settings) ? "the revisions"
            : null;
        return difference is null
            ? algorithm
            : throw new InputException(
                $"its algorithm {Words.Quote(algorithm.Name)} is not the coordinator's: {difference} differ."
            );
    }
}
