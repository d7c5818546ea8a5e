using CpSbl.Estimation;
using CpSbl.Estimation.Hierarchical;

namespace CpSbl;

/// <summary>Tipping's sparse Bayesian learning: the variances that maximise the evidence, with no prior.</summary>
/// <param name="dictionary">The atoms in which channels are sparse.</param>
/// <param name="options">The options.</param>
public sealed class ClassicalSbl(ChannelDictionary dictionary, HierarchicalOptions? options = null)
    : HierarchicalEstimator(dictionary, options ?? new())
{
    internal static Method Method { get; } = new(
        "sbl",
        "classical sparse Bayesian learning, which maximises the evidence",
        HierarchicalOptions.Listed(),
        setup => new ClassicalSbl(setup.Dictionary, HierarchicalOptions.From(setup, new HierarchicalOptions())));

    // MacKay's fixed point, gamma = |mu|² / (1 - Sigma / gamma), which needs far fewer steps than EM.
    private protected override double Update(AtomPosterior atom, ref double state) =>
        atom.Sensitivity > 0 ? atom.Prior * atom.Correlation / atom.Sensitivity : Math.Min(atom.Prior, atom.Power);
}
