namespace CpSbl.Estimation.Auto;

/// <summary>Convex quadratic programs over a few weights that are not negative and sum to 1.</summary>
internal static class Simplex
{
    private const int MostSteps = 1000;

    /// <summary>Minimises w^T G w + c^T w. Each step moves weight between the pair that gains most by it.</summary>
    public static double[] Minimize(Func<int, int, double> gram, double[] costs)
    {
        int count = costs.Length, first = Enumerable.Range(0, count).MinBy(i => gram(i, i) + costs[i]);
        double[] weights = new double[count], halfSlopes = [.. costs.Select((cost, i) => gram(i, first) + (cost / 2))];
        weights[first] = 1;
        for (int step = 0; step < MostSteps; step++)
        {
            (int From, int To, double Amount, double Gain) best = default;
            for (int from = 0; from < count; from++)
            {
                for (int to = 0; to < count && weights[from] > 0; to++)
                {
                    double fall = halfSlopes[from] - halfSlopes[to];
                    double curvature = Math.Max(0, gram(from, from) + gram(to, to) - (2 * gram(from, to)));
                    double amount = fall > 0 ? Math.Min(weights[from], fall / curvature) : 0;
                    double gain = amount * ((2 * fall) - (amount * curvature));
                    best = gain > best.Gain ? (from, to, amount, gain) : best;
                }
            }

            if (best.Gain < 1e-12)
            {
                break;
            }

            weights[best.From] -= best.Amount;
            weights[best.To] += best.Amount;
            for (int i = 0; i < count; i++)
            {
                halfSlopes[i] += best.Amount * (gram(i, best.To) - gram(i, best.From));
            }
        }

        return weights;
    }
}
