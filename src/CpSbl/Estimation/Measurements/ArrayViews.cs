namespace CpSbl.Estimation.Measurements;

/// <summary>Problems of one panel and polarisation each, for the models that know no others.</summary>
internal static class ArrayViews
{
    /// <summary>Each part that measured something, alone; null if the outputs mix the parts.</summary>
    public static (AntennaGroup Group, ChannelProblem Problem)[]? Parts(ChannelProblem problem)
    {
        AntennaGroup[] groups = AntennaGroup.Of(problem, part => part);
        return !AntennaGroup.AreApart(groups) ? null : [..
            from part in groups.Where(each => each.Outputs.Length > 0)
            let blocks = part.Own(problem.Blocks).Where(block => block.Entries > 0).ToArray()
            where blocks.Length > 0
            select (part, problem.SeenBy(part.Parts[0].Array, blocks))];
    }

    /// <summary>
    /// The whole array if it is compact, or else its parts, or else antennas of which nothing is known.
    /// </summary>
    public static ChannelProblem[] Simplest(ChannelProblem problem) => problem.Array switch
    {
        null or { Parts.Count: 1 } => [problem],
        { IsCompact: true } array => [problem.SeenBy(array.AsOne)],
        _ => Parts(problem)?.Select(part => part.Problem).ToArray() ?? [problem.SeenBy(null)],
    };
}
