using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

public sealed class SingleKernelTests : KernelTests<float>;

public sealed class DoubleKernelTests : KernelTests<double>;

[Trait("Category", "Kernels")]
public abstract class KernelTests<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly SeededRandom random = new(1);

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 3, 5)]
    [InlineData(33, 17, 4)]
    [InlineData(97, 193, 9)]
    [InlineData(200, 40, 1)]
    [InlineData(70, 45, 3)]
    public void Products_match_the_naive_ones_in_every_form(int rows, int depth, int columns)
    {
        Matrix<Complex> a = Draw(rows, depth), b = Draw(depth, columns), c = Draw(rows, columns);
        foreach (Form formOfA in Enum.GetValues<Form>())
        {
            foreach (Form formOfB in Enum.GetValues<Form>())
            {
                SplitMatrix<T> sum = c.Framed<T>();
                Gemm<T>.Add(-2, In(formOfA, a).Framed<T>(), formOfA, In(formOfB, b).Framed<T>(), formOfB, sum);
                Naive.AssertClose(c - (2 * a * b), sum.Dense(), Naive.Tolerance<T>());
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(15)]
    [InlineData(17)]
    [InlineData(50)]
    [InlineData(131)]
    public void Cholesky_solves_and_inverts(int size)
    {
        Matrix<Complex> root = Draw(size, 2 * size), a = root * root.ConjugateTranspose(), b = Draw(size, 1);
        var factor = Cholesky<T>.Factor(a.Framed<T>());
        SplitMatrix<T> x = b.Framed<T>(), inverse = a.Framed<T>();
        factor.Solve(x[0]);
        factor.InvertLower(inverse);
        inverse.MirrorLower();

        Assert.True(factor.IsDefinite);
        Naive.AssertClose(a.Cholesky().Factor, factor.Lower.Dense().LowerTriangle(), Naive.Tolerance<T>());
        Naive.AssertClose(a.Solve(b), x.Dense(), Naive.Tolerance<T>());
        Naive.AssertClose(a.Inverse(), inverse.Dense(), Naive.Tolerance<T>());
        Assert.Equal(a.Cholesky().DeterminantLn.Real, factor.LogDeterminant(), 1e-3);
    }

    [Fact]
    public void Cholesky_notices_an_indefinite_matrix() =>
        Assert.False(Cholesky<T>.Factor(SplitMatrix<T>.Of(2, 2, (i, j) => i == j ? 1 : 2)).IsDefinite);

    [Theory]
    [InlineData(64)]
    [InlineData(128)]
    [InlineData(192)]
    [InlineData(256)]
    [InlineData(448)]
    [InlineData(512)]
    [InlineData(960)]
    [InlineData(1920)]
    public void The_fft_is_the_dft(int length)
    {
        Matrix<Complex> x = Draw(length, 1);
        Complex[] expected = x.ToColumnMajorArray();
        MathNet.Numerics.IntegralTransforms.Fourier.Forward(
            expected, MathNet.Numerics.IntegralTransforms.FourierOptions.Matlab);
        SplitMatrix<T> data = x.Framed<T>();
        Fft<T>.Of(length).Forward(data[0]);
        Naive.AssertClose(Matrix<Complex>.Build.Dense(length, 1, expected), data.Dense(), 10 * Naive.Tolerance<T>());
    }

    [Theory]
    [InlineData(1, 1, 0.3)]
    [InlineData(37, 74, 1.0 / 74)]
    [InlineData(64, 101, 1.0 / 128)]
    [InlineData(100, 30, 0.0123)]
    public void The_chirp_z_transform_and_its_adjoint_match_their_matrix(int inputs, int outputs, double step)
    {
        Matrix<Complex> before = Draw(inputs, 1), after = Draw(outputs, 1), x = Draw(inputs, 1), y = Draw(outputs, 1);
        Matrix<Complex> a = Matrix<Complex>.Build.Dense(outputs, inputs, (i, m) =>
            after[i, 0] * before[m, 0] * Complex.Exp(new(0, -Math.Tau * step * m * i)));
        var transform = new ChirpZ<T>(inputs, outputs, step, m => before[m, 0], i => after[i, 0]);
        SplitMatrix<T> forward = y.Framed<T>(), back = x.Framed<T>();
        transform.Apply(x.Framed<T>()[0], forward[0]);
        transform.ApplyAdjoint(y.Framed<T>()[0], back[0], accumulate: true);

        Naive.AssertClose(a * x, forward.Dense(), Naive.Tolerance<T>());
        Naive.AssertClose(x + (a.ConjugateTranspose() * y), back.Dense(), Naive.Tolerance<T>());
    }

    [Fact]
    public void Vector_kernels_respect_every_length() => Gen.Int[1, 70].Sample(
        length =>
        {
            Matrix<Complex> a = Draw(length, 1), b = Draw(length, 1);
            SplitMatrix<T> sum = b.Framed<T>();
            Vectors.AddScaled(new Complex(2, 1), a.Framed<T>()[0], sum[0]);
            Vectors.AddProduct(a.Framed<T>()[0], b.Framed<T>()[0], sum[0]);
            Complex dot = Vectors.Dot(a.Framed<T>()[0], b.Framed<T>()[0]);

            Naive.AssertClose(b + (new Complex(2, 1) * a) + a.PointwiseMultiply(b), sum.Dense(), Naive.Tolerance<T>());
            Assert.True((dot - (a.ConjugateTranspose() * b)[0, 0]).Magnitude < length * Naive.Tolerance<T>());
        },
        seed: "0N0XIzNsQ0O2", iter: 100, threads: 1);

    private static Matrix<Complex> In(Form form, Matrix<Complex> matrix) => form switch
    {
        Form.Transposed => matrix.Transpose(),
        Form.Conjugated => matrix.Conjugate(),
        Form.Adjoint => matrix.ConjugateTranspose(),
        _ => matrix,
    };

    private Matrix<Complex> Draw(int rows, int columns) => random.ComplexNormal(rows, columns).Dense();
}
