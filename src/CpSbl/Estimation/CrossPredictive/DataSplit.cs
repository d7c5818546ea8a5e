using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CpSbl.Estimation.Posterior;
using CpSbl.Numerics;

namespace CpSbl.Estimation.CrossPredictive;

/// <summary>
/// A division of the M N measurements into a fitting half (1) and a held-out half (2), the same on every subcarrier.
/// Half i enters only through D_i[m][k, l] = sum conj(P[k, n]) P[l, n] and b_i[m, k] = sum Y[m, n] conj(P[k, n]),
/// both summed over that half's slots n at antenna m.
/// </summary>
internal sealed class DataSplit<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly SplitMatrix<T> pilots;
    private readonly SplitMatrix<T> pilotProducts;
    private readonly SplitMatrix<T> totalInformation;
    private readonly SplitMatrix<T>[] received;

    // The real parts are 1 in the fitting half, and 0 elsewhere.
    private readonly SplitMatrix<T> mask;

    public DataSplit(BalancedProblem problem)
    {
        ComplexMatrix p = problem.Pilots;
        int users = problem.Users;
        RequireMemory(problem.Outputs, users, p.Columns);
        Complex Product(int n, int pair) => Complex.Conjugate(p[pair % users, n]) * p[pair / users, n];

        pilots = SplitMatrix<T>.From(p);
        pilotProducts = SplitMatrix<T>.Of(p.Columns, users * users, Product);
        totalInformation = SplitMatrix<T>.From(p * p.Adjoint());
        received = [.. problem.Received.Select(SplitMatrix<T>.From)];
        mask = new(problem.Outputs, p.Columns);
        FittingInformation = new(problem.Outputs, users);
    }

    /// <summary>D_1.</summary>
    public BlockDiagonal<T> FittingInformation { get; }

    /// <summary>B_1 / (M N).</summary>
    public double FittingShare => FittingCount / ((double)mask.Rows * mask.Columns);

    private long FittingCount => (((long)mask.Rows * mask.Columns) + 1) / 2;

    public static void RequireMemory(int outputs, int users, int symbols) => Limits.RequireMemory(
        40.0 * users * users * (symbols + outputs),
        $"Splitting the pilots of {users} users",
        "Estimate fewer users at a time.");

    /// <summary>Draws uniformly among halves: a coin for each slot, then random slots flipped until even.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Draw(SeededRandom random)
    {
        long surplus = -FittingCount;
        for (int n = 0; n < mask.Columns; n++)
        {
            Span<T> column = mask[n].Re;
            random.Signs(column);
            TensorPrimitives.Max(column, T.Zero, column);
            TensorPrimitives.Subtract(T.One, column, column);
            surplus += long.CreateTruncating(TensorPrimitives.Sum<T>(column));
        }

        while (surplus != 0)
        {
            ref T slot = ref mask[random.Next(mask.Columns)].Re[random.Next(mask.Rows)];
            if ((slot == T.One) == (surplus > 0))
            {
                slot = T.One - slot;
                surplus -= Math.Sign(surplus);
            }
        }

        Summarise();
    }

    /// <summary>Sets the split by hand: true for the slots (m, n) of the fitting half.</summary>
    public void Set(Func<int, int, bool> fitting)
    {
        SplitMatrix<T>.Of(mask.Rows, mask.Columns, (m, n) => fitting(m, n) ? 1 : 0).CopyTo(mask);
        Summarise();
    }

    /// <summary>Writes b_1.</summary>
    public void FittingOutput(int subcarrier, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> slots = scratch.Matrix(mask.Rows, mask.Columns);
        for (int n = 0; n < mask.Columns; n++)
        {
            Vectors.Weigh(received[subcarrier][n], mask[n].Re, slots[n]);
        }

        Gemm<T>.Multiply(slots, Form.Plain, pilots, Form.Adjoint, destination);
    }

    /// <summary>Writes D_2 signal - b_2, the held-out errors' matched filter, and returns their energy.</summary>
    [MethodImpl(Jit.Kernel)]
    public double HeldOutError(int subcarrier, SplitMatrix<T> signal, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> errors = scratch.Matrix(mask.Rows, mask.Columns);
        Gemm<T>.Multiply(signal, Form.Plain, pilots, Form.Plain, errors);
        double energy = 0;
        for (int n = 0; n < mask.Columns; n++)
        {
            SplitSpan<T> error = errors[n], y = received[subcarrier][n], fitting = mask[n];
            for (int m = 0; m < mask.Rows; m += Lanes<T>.Count)
            {
                error.StoreWhole(m, (error.LoadWhole(m) - y.LoadWhole(m)) * (T.One - fitting.LoadWhole(m).Re));
            }

            energy += Vectors.SquaredNorm(error);
        }

        Gemm<T>.Multiply(errors, Form.Plain, pilots, Form.Adjoint, destination);
        return energy;
    }

    /// <summary>Writes D_2 x.</summary>
    public void ApplyHeldOutInformation(SplitMatrix<T> x, SplitMatrix<T> destination)
    {
        FittingInformation.Apply(x, destination);
        for (int k = 0; k < x.Columns; k++)
        {
            Vectors.Scale(-1, destination[k], destination[k]);
        }

        Gemm<T>.Add(1, x, Form.Plain, totalInformation, Form.Plain, destination);
    }

    /// <summary>Writes a probe with E[p p^H] = D_2: the matched filter of random signs in the held-out slots.</summary>
    [MethodImpl(Jit.Kernel)]
    public void DrawProbe(SeededRandom random, SplitMatrix<T> destination)
    {
        using var scratch = new Scratch<T>();
        SplitMatrix<T> slots = scratch.Matrix(mask.Rows, mask.Columns);
        for (int n = 0; n < mask.Columns; n++)
        {
            SplitSpan<T> slot = slots[n], fitting = mask[n];
            random.Signs(slot.Re);
            random.Signs(slot.Im);
            for (int m = 0; m < mask.Rows; m += Lanes<T>.Count)
            {
                slot.StoreWhole(m, slot.LoadWhole(m) * (T.One - fitting.LoadWhole(m).Re));
            }
        }

        destination.Clear();
        Gemm<T>.Add(Math.Sqrt(0.5), slots, Form.Plain, pilots, Form.Adjoint, destination);
    }

    private void Summarise() =>
        Gemm<T>.Multiply(mask, Form.Plain, pilotProducts, Form.Plain, FittingInformation.Entries);
}
