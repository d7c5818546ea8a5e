using System.Runtime.CompilerServices;
using CpSbl.Dictionaries;
using CpSbl.Numerics;

namespace CpSbl.Estimation.Posterior;

/// <summary>
/// The operator I + D C of one subcarrier and its preconditioner. C = Phi Gamma Phi^H has one block per user, and the
/// measurements' information D one K x K block per antenna, whose diagonal is 1 on average.
/// </summary>
internal sealed class PosteriorSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LazyPriorInverse<T>[] priors;
    private readonly BlockDiagonal<T> equaliser;
    private readonly double[] shifts;
    private readonly double[] scales;

    /// <param name="atoms">W F on the first subcarrier.</param>
    /// <param name="variances">Gamma, user after user. It is read at each update.</param>
    /// <param name="information">D, likewise.</param>
    /// <param name="owner">Lends the large buffers, and must outlive this system.</param>
    public PosteriorSystem(Atoms<T> atoms, T[] variances, BlockDiagonal<T> information, Scratch<T> owner)
    {
        (Atoms, Variances, Information) = (atoms, variances, information);
        int rows = atoms.Rows, users = information.Size;
        bool tall = TallProblem.IsTall(rows, atoms.Count) && atoms.Beamspace is null;
        RequireMemory(atoms, users, rootSize: tall ? atoms.Count : PriorInverse<T>.RootSize(atoms));
        priors = new LazyPriorInverse<T>[users];
        for (int k = 0; k < users; k++)
        {
            priors[k] = new(
                tall ? new TallPriorInverse<T>(atoms.Count, owner) : new PriorInverse<T>(atoms, owner), atoms.Count);
        }

        equaliser = new(rows, users);
        shifts = new double[users];
        scales = new double[users];
    }

    /// <summary>W F. After a change, update the priors.</summary>
    public Atoms<T> Atoms { get; set; }

    public T[] Variances { get; }

    public BlockDiagonal<T> Information { get; }

    public int Users => priors.Length;

    /// <summary>Follows a change of one user's variances. Users may be updated side by side.</summary>
    public void UpdatePrior(int user) => priors[user].Update(Atoms, VariancesOf(user));

    /// <summary>Makes the next updates follow the variances closely, for solves that take many steps.</summary>
    public void ExpirePriors() => Array.ForEach(priors, prior => prior.Expire());

    /// <summary>
    /// Follows a change of D or of the priors. (I + D C) T = I + (D - I)(I - T), and with T replaced by its mean
    /// diagonal that is a K x K matrix per antenna, whose inverse, the equaliser E, is the other factor.
    /// </summary>
    public void UpdateEqualiser()
    {
        for (int k = 0; k < Users; k++)
        {
            double noiseShare = Math.Clamp(priors[k].MeanDiagonal, 1e-12, 0.999);
            shifts[k] = noiseShare / (1 - noiseShare);
            scales[k] = 1 / (1 - noiseShare);
        }

        Information.InvertShifted(shifts, scales, equaliser);
    }

    /// <summary>destination = E x.</summary>
    public void Equalise(SplitMatrix<T> x, SplitMatrix<T> destination) => equaliser.Apply(x, destination);

    /// <summary>destination = T x.</summary>
    public void InvertPriors(SplitMatrix<T> x, SplitMatrix<T> destination)
    {
        x.CopyTo(destination);
        for (int k = 0; k < Users; k++)
        {
            priors[k].Apply(destination.ColumnRange(k, 1));
        }
    }

    /// <summary>destination = Gamma coefficients.</summary>
    public void Weigh(SplitMatrix<T> coefficients, SplitMatrix<T> destination)
    {
        for (int k = 0; k < Users; k++)
        {
            Vectors.Weigh(coefficients[k], VariancesOf(k), destination[k]);
        }
    }

    private static void RequireMemory(Atoms<T> atoms, int users, int rootSize)
    {
        double roots = 4.0 * rootSize * rootSize * (users + 1), blocks = 8.0 * atoms.Rows * users * users;
        double directions = 8.0 * ConjugateResidual<T>.Slots * users * (atoms.Rows + atoms.Count);
        Limits.RequireMemory(
            Unsafe.SizeOf<T>() * (roots + blocks + directions),
            $"Estimating {users} users from {atoms.Rows} outputs with {atoms.Count} atoms",
            "Estimate fewer users at a time, or use a smaller dictionary.");
    }

    private Span<T> VariancesOf(int user) => Variances.AsSpan(user * Atoms.Count, Atoms.Count);
}
