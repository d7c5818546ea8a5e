using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>
/// Users whose pilots are orthogonal to everyone else's in every block, and a problem that holds all that Y says of
/// them: with P = A Q for orthonormal rows Q, a block becomes Y Q^H = W H A + noise.
/// </summary>
/// <param name="Users">Their numbers in the whole problem.</param>
/// <param name="Problem">Their measurements, without the blocks in which all of them are silent.</param>
internal sealed record UserSet(int[] Users, ChannelProblem Problem)
{
    /// <summary>The smallest such sets.</summary>
    public static UserSet[] Of(ChannelProblem problem)
    {
        int[] setOf = [.. Enumerable.Range(0, problem.Users)];
        foreach (ComplexMatrix pilots in problem.Blocks.Select(block => block.Pilots).Distinct())
        {
            foreach (int[] group in new PilotStructure(pilots).Groups.Where(group => group.Length > 1))
            {
                int[] joined = [.. group.Select(k => setOf[k])];
                setOf = [.. setOf.Select(set => joined.Contains(set) ? joined[0] : set)];
            }
        }

        return [.. Enumerable.Range(0, problem.Users).GroupBy(k => setOf[k], (_, users) => Of(problem, [.. users]))];
    }

    /// <summary>Some users who are orthogonal to all others.</summary>
    public static UserSet Of(ChannelProblem problem, int[] users)
    {
        var spanOf = Memo.Of((ComplexMatrix pilots) => new RowBasis(pilots.RowsAt(users)));
        return new(users, problem.With(
            from block in problem.Blocks
            let span = spanOf(block.Pilots)
            where span.Rank > 0
            select block with { Received = block.Received * span.Basis.Adjoint(), Pilots = span.Coordinates }));
    }
}
