using System.Reflection;
using System.Runtime.Loader;
using System.Security.Cryptography;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// A user's assembly. It offers each public class with a constructor without parameters, and each public static
/// property, that is a <see cref="Problem"/> or an <see cref="Algorithm"/>.
/// </summary>
internal sealed record Plugin(string Hash, IReadOnlyList<Problem> Problems, IReadOnlyList<Algorithm> Algorithms)
{
    public static Plugin Load(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"there is no plug-in {path}.");
        }

        try
        {
            string hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));
            Type[] types = new Context(Path.GetFullPath(path))
                .LoadFromAssemblyPath(Path.GetFullPath(path))
                .GetExportedTypes();
            var plugin = new Plugin(hash, Offered<Problem>(types), Offered<Algorithm>(types));
            foreach (Problem problem in plugin.Problems)
            {
                problem.Source = new(SourceKind.Plugin, problem.Name, hash, []);
            }

            return plugin.Problems.Count + plugin.Algorithms.Count > 0
                ? plugin
                : throw new InputException(
                    "it has no public Problem or BeeAlgorithm with a constructor that takes no arguments."
                );
        }
        catch (Exception exception)
        {
            string cause =
                exception is BadImageFormatException
                    ? "it is not a .NET assembly."
                    : exception.GetBaseException().Message.Trim();
            throw new InputException($"cannot use the plug-in {path}: {cause}", exception);
        }
    }

    private static T[] Offered<T>(Type[] types) =>
        [
            .. types
                .Where(type =>
                    type.IsAssignableTo(typeof(T)) && type is { IsAbstract: false, ContainsGenericParameters: false }
                )
                .Select(type => type.GetConstructor([])?.Invoke([]))
                .OfType<T>(),
            .. types
                .Where(type => !type.ContainsGenericParameters)
                .SelectMany(type => type.GetProperties(BindingFlags.Public | BindingFlags.Static))
                .Where(property => property.PropertyType.IsAssignableTo(typeof(T)))
                .Select(property => property.GetValue(null))
                .OfType<T>(),
        ];

    /// <summary>
    /// Finds the plug-in's own dependencies beside it, but shares ours, so that its Problem is our Problem.
    /// </summary>
    private sealed class Context(string path) : AssemblyLoadContext(Path.GetFileName(path))
    {
        private readonly AssemblyDependencyResolver _resolver = new(path);

        protected override Assembly? Load(AssemblyName assemblyName) =>
            assemblyName.Name?.StartsWith("IABC.", StringComparison.Ordinal) != true
            && _resolver.ResolveAssemblyToPath(assemblyName) is { } found
                ? LoadFromAssemblyPath(found)
                : null;

        protected override IntPtr LoadUnmanagedDll(string unmanagedDllName) =>
            _resolver.ResolveUnmanagedDllToPath(unmanagedDllName) is { } found
                ? LoadUnmanagedDllFromPath(found)
                : IntPtr.Zero;
    }
}
