namespace CpSbl;

/// <summary>One way to estimate a user's channel from a sample, and the problems that it serves.</summary>
internal sealed class Candidate(string name, Func<ChannelProblem, bool> serves, Func<Sample, int, CandidateFit> fit)
{
    public string Name => name;

    /// <summary>True for those that serve most channels, and keep their weight unless the evidence is clear.</summary>
    public bool IsFavourite { get; init; }

    /// <summary>True for those that fit all users at once, and so need no pilots that separate them.</summary>
    public bool IsJoint { get; init; }

    public bool Serves(ChannelProblem problem) => serves(problem);

    public CandidateFit Fit(Sample sample, int user) => fit(sample, user);
}
