using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace CpSbl.Tests;

/// <summary>Holds the arrows of docs/architecture.md.</summary>
public sealed class LayerTests
{
    // Each may use those before it. The public types, and the list of methods, are open to all.
    private static readonly string[] Layers =
    [
        "Numerics", "Propagation", "Dictionaries",
        "Measurements", "Grids", "Linear", "Posterior", "Priors", "Paths", "Clusters", "Terminals",
        "Greedy", "Hierarchical", "CrossPredictive", "Preparation", "Faults", "Auto", "Learning",
    ];

    [Fact]
    public void No_layer_uses_a_later_one()
    {
        IType[] types = [.. new ArchLoader().LoadAssembly(typeof(ComplexMatrix).Assembly).Build().Types
            .Where(type => LayerOf(type) is not null)];
        int Rank(IType type) => Array.IndexOf(Layers, LayerOf(type));

        Assert.Equal(Layers.Order(), types.Select(LayerOf).Distinct().Order());
        Assert.Empty(
            from type in types
            from used in type.Dependencies.Select(dependency => dependency.Target).Distinct()
            where !used.IsGenericParameter && Rank(used) > Rank(type)
            select $"{type.FullName} uses {used.FullName}");
    }

    private static string? LayerOf(IType type) =>
        type.Namespace?.FullName.Split('.') is ["CpSbl", .., string layer and not "Estimation"] ? layer : null;
}
