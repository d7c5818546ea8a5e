using System.Runtime.CompilerServices;

namespace CpSbl.Numerics;

/// <summary>
/// The generalised conjugate residual method, restarted: conjugate gradients' counterpart for an operator or a
/// preconditioner that is not Hermitian. Each step minimises the residual over all the directions so far.
/// </summary>
internal sealed class ConjugateResidual<T>(int rows, int columns, Scratch<T> owner)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The number of directions kept between restarts.</summary>
    public const int Slots = 40;

    private const int MostRestarts = 6;

    private readonly SplitMatrix<T> images = owner.Matrix(rows, columns * Slots);
    private readonly Complex[] overlaps = new Complex[Slots * Slots];
    private readonly Complex[] lengths = new Complex[Slots];
    private int cleared;

    /// <summary>Overwrites the right-hand side, a new matrix with zero padding, with the residual.</summary>
    /// <returns>Whether the residual's squared norm reached <paramref name="goal"/>.</returns>
    [MethodImpl(Jit.Kernel)]
    public bool Solve(IPreconditionedOperator<T> system, SplitMatrix<T> residual, double goal)
    {
        double energy = Vectors.SquaredNorm(residual.Flat);
        for (int restart = 0; restart < MostRestarts && energy > goal; restart++)
        {
            int steps = 0;
            SplitMatrix<T> seed = residual;
            while (steps < Slots && energy > goal && Extend(system, seed, steps))
            {
                lengths[steps] = Vectors.Dot(Image(steps).Flat, residual.Flat);
                Vectors.AddScaled(-lengths[steps], Image(steps).Flat, residual.Flat);
                energy = Vectors.SquaredNorm(residual.Flat);

                // A residual that has hardly moved would propose the last direction again, so the last image proposes.
                seed = lengths[steps].SquaredMagnitude() < energy / 4 ? Image(steps) : residual;
                steps++;
            }

            // The images were orthogonalised and the directions were not, so back-substitute.
            for (int j = steps - 1; j >= 0; j--)
            {
                Complex length = lengths[j] / overlaps[j + (Slots * j)];
                system.Advance(j, length);
                for (int i = 0; i < j; i++)
                {
                    lengths[i] -= length * overlaps[i + (Slots * j)];
                }
            }
        }

        return energy <= goal && double.IsFinite(energy);
    }

    private bool Extend(IPreconditionedOperator<T> system, SplitMatrix<T> seed, int slot)
    {
        // Slots get their zero padding on first use, so that memory for steps never taken is never touched.
        if (slot == cleared)
        {
            Image(cleared++).Flat.Clear();
        }

        system.Propose(seed, slot, Image(slot));
        SplitSpan<T> image = Image(slot).Flat;
        double removed = 0;
        for (int i = 0; i < slot; i++)
        {
            Complex overlap = overlaps[i + (Slots * slot)] = Vectors.Dot(Image(i).Flat, image);
            Vectors.AddScaled(-overlap, Image(i).Flat, image);
            removed += overlap.SquaredMagnitude();
        }

        // A direction that adds only rounding, or has overflowed, would spoil the solution.
        double energy = Vectors.SquaredNorm(image);
        if (!(energy > 1e-10 * removed && double.IsFinite(energy)))
        {
            return false;
        }

        overlaps[slot + (Slots * slot)] = Math.Sqrt(energy);
        Vectors.Scale(1 / Math.Sqrt(energy), image, image);
        return true;
    }

    private SplitMatrix<T> Image(int slot) => images.ColumnRange(slot * columns, columns);
}
