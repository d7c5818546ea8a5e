using CpSbl.Estimation.Measurements;

namespace CpSbl.Estimation.Auto;

/// <summary>One way to estimate a user's channel from a sample, and the problems that it serves.</summary>
internal sealed class Candidate(string name, Func<ChannelProblem, bool> serves, Func<Sample, int, CandidateFit> fit)
{
    public string Name => name;

    /// <summary>True for those that a large array fits to only one pair of pilot folds.</summary>
    public bool IsCostly { get; init; }

    /// <summary>True for those that fit all users at once, and so need no pilots that separate them.</summary>
    public bool IsJoint { get; init; }

    public bool Serves(ChannelProblem problem) => serves(problem);

    public CandidateFit Fit(Sample sample, int user) => fit(sample, user);
}
