using MathNet.Numerics.LinearAlgebra;

namespace CpSbl.Tests;

[Trait("Category", "Kernels")]
public sealed class AtomsTests
{
    private readonly SeededRandom random = new(3);

    [Theory]
    [InlineData("line", 1.0)]
    [InlineData("line", 1.07)]
    [InlineData("odd line", 1.0)]
    [InlineData("plane", 0.95)]
    [InlineData("circle", 1.0)]
    [InlineData("combined", 1.0)]
    [InlineData("many outputs", 1.0)]
    [InlineData("selected", 1.0)]
    public void Every_operation_matches_the_dense_matrix(string kind, double frequencyRatio)
    {
        static Point3 OnCircle(int m) => new(2 * Math.Cos(m), 2 * Math.Sin(m), 0);
        AntennaArray array = kind switch
        {
            "odd line" => AntennaArray.UniformLinear(37, spacingMeters: 0.4),
            "plane" => AntennaArray.UniformPlanar(9, 4),
            "circle" => AntennaArray.FromPositions([.. Enumerable.Range(0, 20).Select(OnCircle)]),
            _ => AntennaArray.UniformLinear(32),
        };
        Atoms<double> atoms = PolarGrid.For(array, array.ApertureMeters, wideband: false)
            .At<double>(frequencyRatio * array.CarrierHz);
        CombinedAtoms<double> Combined(int rows) =>
            new(SplitMatrix<double>.From(random.ComplexNormal(rows, 32)), atoms);
        atoms = kind switch
        {
            "combined" => Combined(11),
            "many outputs" => Combined(70),
            "selected" => new SelectedAtoms<double>([1, 2, 7, 30], [2, 0, -1, 0.5], atoms),
            _ => atoms,
        };
        var columns = new SplitMatrix<double>(atoms.Rows, atoms.Count);
        atoms.WriteMatrix(columns);

        Matrix<Complex> f = columns.Dense(), u = random.ComplexNormal(atoms.Count, 2).Dense();
        Matrix<Complex> x = random.ComplexNormal(atoms.Rows, 2).Dense();
        double[] variances = [.. Enumerable.Range(0, atoms.Count).Select(_ => random.Uniform())];
        double[] forms = new double[atoms.Count];
        Matrix<Complex> covariance = f * Matrix<Complex>.Build.DiagonalOfDiagonalArray(
            [.. variances.Select(v => (Complex)v)]) * f.ConjugateTranspose();
        SplitMatrix<double> signals = x.Framed<double>(), coefficients = u.Framed<double>();
        SplitMatrix<double> lower = (2 * covariance).Framed<double>();
        atoms.Synthesize(u.Framed<double>(), signals);
        atoms.Analyze(x.Framed<double>(), coefficients);
        atoms.Covariance(variances, lower);
        atoms.QuadraticForms(covariance.LowerTriangle().Framed<double>(), forms);

        Naive.AssertClose(f * u, signals.Dense(), 1e-11);
        Naive.AssertClose(f.ConjugateTranspose() * x, coefficients.Dense(), 1e-11);
        Naive.AssertClose(covariance.LowerTriangle(), lower.Dense().LowerTriangle(), 1e-11);
        Naive.AssertClose(
            (covariance * f).PointwiseMultiply(f.Conjugate()).ColumnSums().ToColumnMatrix(),
            Matrix<Complex>.Build.Dense(atoms.Count, 1, (j, _) => forms[j]),
            1e-11);
    }

    [Theory]
    [InlineData(1, 4, 0, 0, true)]
    [InlineData(4, 1, 0, 0, false)]
    [InlineData(4, 4, 0, 0, false)]
    [InlineData(1, 4, 1, 0, false)]
    [InlineData(1, 4, 0, 1, false)]
    public void A_selection_of_antennas_is_recognised_and_senses_as_its_matrix(
        int first, int second, double leak, double imaginary, bool isSelection)
    {
        var w = new ComplexMatrix(2, 6) { [0, first] = 2, [1, second] = new(3, imaginary), [1, 5] = leak };
        var array = AntennaArray.UniformLinear(6);
        PolarGrid grid = PolarGrid.For(array, 100, wideband: false);
        Block block = new(0, array.CarrierHz, 0, new(2, 1), ComplexMatrix.Identity(1), new(6, w));
        Atoms<double> sensing = new ChannelProblem([block], 1).Sensing<double>(grid)[0];
        SplitMatrix<double> f = new(6, grid.Count), sensed = new(2, grid.Count);
        grid.At<double>(array.CarrierHz).WriteMatrix(f);
        sensing.WriteMatrix(sensed);

        Assert.Equal(isSelection, sensing is SelectedAtoms<double>);
        Naive.AssertClose(w.Dense() * f.Dense(), sensed.Dense(), 1e-12);
    }

    [Fact]
    public void A_given_dictionary_does_not_follow_later_changes_to_its_matrix()
    {
        ComplexMatrix f = ComplexMatrix.Identity(3);
        var dictionary = ChannelDictionary.FromMatrix(f);
        f[0, 0] = double.NaN;

        Naive.AssertClose(ComplexMatrix.Identity(3), dictionary.ToMatrix(), 0);
    }

    // Twice oversampled, no direction is over a quarter of a beam from an atom, where the overlap is 0.9.
    [Theory]
    [InlineData(32, 1, 0.2)]
    [InlineData(32, 1, 0.47)]
    [InlineData(32, 1, 0.61)]
    [InlineData(31, 1, 2.3)]
    [InlineData(8, 6, 0.3)]
    [InlineData(8, 6, 0.8)]
    public void Every_visible_direction_is_near_an_atom_at_any_spacing(int columns, int rows, double spacing)
    {
        var array = AntennaArray.UniformPlanar(columns, rows, spacingMeters: spacing);
        ComplexMatrix adjoint = PolarDictionary.Angular(array).ToMatrix().Adjoint();
        for (int degrees = -90; degrees <= 90; degrees++)
        {
            Complex[] response = array.Response(new(double.DegreesToRadians(degrees), 0.7 * (degrees % 3)));
            ComplexMatrix overlaps = adjoint * ComplexMatrix.Create(array.Count, 1, (m, _) => response[m]);
            double best = overlaps.AsSpan().ToArray().Max(overlap => overlap.Magnitude) / Math.Sqrt(array.Count);
            Assert.InRange(best, rows == 1 ? 0.9 : 0.81, 1 + 1e-9);
        }
    }

    [Theory]
    [InlineData(64, 196)]
    [InlineData(128, 392)]
    [InlineData(256, 782)]
    public void The_standard_dictionary_has_the_published_size(int antennas, int atoms)
    {
        var array = AntennaArray.UniformLinear(antennas, AntennaArray.LightSpeed * antennas * antennas / (2 * 81.92));
        Assert.Equal(atoms, PolarGrid.For(array, 10.24, wideband: false).Count);
    }

    [Theory]
    [InlineData(64, 1, 1.0)]
    [InlineData(64, 1, 1.1)]
    [InlineData(16, 8, 1.1)]
    public void Atoms_point_where_their_locations_say(int columns, int rows, double frequencyRatio)
    {
        var array = AntennaArray.UniformPlanar(columns, rows);
        PolarGrid grid = PolarGrid.For(array, 2.5 * array.ApertureMeters, wideband: true);
        var atom = new SplitMatrix<double>(array.Count, 2);
        for (int j = 0; j < grid.Count; j++)
        {
            if (Math.Abs(grid.Locations![j].AzimuthRadians) < 1 && Math.Abs(grid.Locations[j].ElevationRadians) < 1)
            {
                grid.At<double>(frequencyRatio * array.CarrierHz).Atom(j, atom[0]);
                atom[1].CopyFrom(array.Response(grid.Locations[j], frequencyRatio * array.CarrierHz));
                Assert.InRange(Vectors.Dot(atom[0], atom[1]).Real / Math.Sqrt(array.Count), 0.9, 1 + 1e-9);
            }
        }
    }
}
