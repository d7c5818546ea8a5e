using System.Numerics.Tensors;

namespace CpSbl.Estimation.Preparation;

/// <summary>Refuses a malformed observation, naming the variable and the shape expected.</summary>
internal static class ObservationChecks
{
    /// <summary><paramref name="antennas"/> is the M of the estimator's array or dictionary, if it has one.</summary>
    public static void Validate(PilotObservation observation, int? antennas, AntennaArray? array)
    {
        Require.Count(observation.Received.Count, Limits.Subcarriers, "subcarriers");
        ComplexMatrix y = observation.Received[0];
        RequireOneEach(observation, observation.PilotsBySubcarrier.Count, "P");
        RequireOneShape(observation.Received, "Y");
        RequireOneShape(observation.PilotsBySubcarrier, "P");
        CheckPilots(y, observation.PilotsBySubcarrier);
        CheckValues(observation);
        ComplexMatrix[] combiners = Given(observation, observation.Combiner, observation.CombinerBySubcarrier, "W");
        foreach (ComplexMatrix? w in combiners.DefaultIfEmpty())
        {
            CheckAntennas(y, w, antennas, hasGeometry: array is not null);
        }

        CheckNoise(observation, y);
        antennas ??= combiners.FirstOrDefault()?.Columns ?? y.Rows;
        GridChecks.Validate(observation, array, antennas.Value);
        ArrayChecks.Validate(observation, antennas.Value);
        Require.Positive(observation.TransmitPower, "rho");
        CheckTerminal(observation.UserPositionsMeters, observation.Pilots.Rows);
    }

    /// <summary>Refuses a covariance of another size, or one that is not Hermitian.</summary>
    public static void RequireHermitian(ComplexMatrix matrix, string variable, int size, string reason, string meaning)
    {
        if (Require.Finite(matrix, variable).Rows != size || matrix.Columns != size)
        {
            throw Mismatch(variable, matrix, $"{size} x {size}, {reason}", transposeFits: false);
        }

        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(matrix.Parts));
        ComplexMatrix shape = largest == 0 ? matrix : 1 / largest * matrix;
        if ((shape - shape.Adjoint()).SquaredNorm() > 1e-8 * shape.SquaredNorm())
        {
            throw new InvalidInputException(variable, $"{variable} is not Hermitian; give {meaning}.");
        }
    }

    public static void RequireOneEach(PilotObservation observation, int count, string variable)
    {
        if (count != observation.Received.Count)
        {
            throw new InvalidInputException(
                variable,
                $"{variable} has {count} subcarriers, but Y has {observation.Received.Count}; give one for each, or "
                + "one for all.");
        }
    }

    public static InvalidInputException GivenTwice(string variable) =>
        new(variable, $"{variable} is given both for all subcarriers and for each; keep one of them.");

    private static void CheckTerminal(IReadOnlyList<Point3>? positions, int users)
    {
        string? fault = positions is null ? null
            : positions.Count != users ? $"has {positions.Count} positions, but P has {users} rows"
            : !positions.All(position => double.IsFinite(position.Length)) ? "holds NaN or infinity"
            : users > 1 && positions.Distinct().Count() == 1 ? "puts every antenna at one point"
            : null;
        if (fault is not null)
        {
            throw new InvalidInputException(
                "user_positions_m", $"user_positions_m {fault}; give x, y, z in metres for each row of P.");
        }
    }

    private static void RequireOneShape(IReadOnlyList<ComplexMatrix> matrices, string variable)
    {
        ComplexMatrix first = matrices[0];
        if (first.AsSpan().IsEmpty)
        {
            Require.Finite(first, variable);
        }

        if (matrices.FirstOrDefault(each => (each.Rows, each.Columns) != (first.Rows, first.Columns)) is { } other)
        {
            throw new InvalidInputException(
                variable,
                $"{variable} is {first} on the first subcarrier but {other} on another; all must have one shape.");
        }
    }

    // The distinct matrices of a variable that is given for all subcarriers, for each, or not at all.
    private static ComplexMatrix[] Given(
        PilotObservation observation, ComplexMatrix? shared, IReadOnlyList<ComplexMatrix>? each, string variable)
    {
        if (each is null)
        {
            return shared is null ? [] : [shared];
        }

        RequireOneEach(observation, each.Count, variable);
        RequireOneShape(each, variable);
        return shared is null ? [.. each.Distinct()] : throw GivenTwice(variable);
    }

    private static void CheckPilots(ComplexMatrix y, IReadOnlyList<ComplexMatrix> pilots)
    {
        ComplexMatrix p = pilots[0];
        if (y.Columns != p.Columns)
        {
            throw SymbolMismatch(y, p);
        }

        Require.Count(y.Rows, Limits.Antennas, "antennas");
        Require.Count(p.Rows, Limits.Users, "users");
        Require.Count(p.Columns, Limits.PilotLength, "pilot symbols");
        ComplexMatrix[] distinct = [.. pilots.Distinct().Select(each => Require.Finite(each, "P"))];
        if (!distinct.Any(each => each.AsSpan().ContainsAnyExcept(Complex.Zero)))
        {
            throw new InvalidInputException("P", "P is zero, so no user sent anything; give the pilots.");
        }
    }

    // Only the elements that carry pilots matter.
    private static void CheckValues(PilotObservation observation)
    {
        bool measured = false;
        for (int s = 0; s < observation.Received.Count; s++)
        {
            foreach (int n in Gaps.PilotSymbolsOf(observation.PilotsBySubcarrier[s]))
            {
                Span<Complex> column = observation.Received[s].Column(n);
                for (int i = 0; i < column.Length; i++)
                {
                    measured |= Complex.IsFinite(column[i]);
                    if (Complex.IsInfinity(column[i]))
                    {
                        throw new InvalidInputException(
                            "Y",
                            $"Y holds infinity at row {i + 1}, column {n + 1}"
                            + (observation.Received.Count > 1 ? $", subcarrier {s + 1}" : "")
                            + " (counting from 1); put NaN for an entry that was not measured.");
                    }
                }
            }
        }

        if (!measured)
        {
            throw new InvalidInputException(
                "Y", "Y is NaN wherever P sends a pilot, so nothing was measured; give the received values.");
        }
    }

    // Blames the matrix whose transpose would fit.
    private static InvalidInputException SymbolMismatch(ComplexMatrix y, ComplexMatrix p)
    {
        bool transposedPilotsFit = p.Rows == y.Columns;
        if (!transposedPilotsFit && y.Rows == p.Columns)
        {
            return Mismatch("Y", y, $"antennas x {p.Columns}, since P is {p} (users x pilot symbols)", true);
        }

        if (!transposedPilotsFit && y.Rows == p.Rows)
        {
            return new(
                "Y",
                $"Y is {y} and P is {p}, but they must be antennas x N and users x N. The transposes of both would "
                + "fit.");
        }

        return Mismatch("P", p, $"users x {y.Columns}, since Y is {y} (antennas x pilot symbols)", transposedPilotsFit);
    }

    private static void CheckAntennas(ComplexMatrix y, ComplexMatrix? w, int? antennas, bool hasGeometry)
    {
        if (w is null)
        {
            if (antennas is { } m && y.Rows != m)
            {
                string reason = hasGeometry ? $"the array has {m} antennas" : $"F has {m} rows";
                throw Mismatch("Y", y, $"{m} x {y.Columns}, since {reason} (give W if there is a combiner)", false);
            }

            return;
        }

        Require.Count(Require.Finite(w, "W").Columns, Limits.Antennas, "antennas");
        if (w.Rows != y.Rows || w.Columns != (antennas ?? w.Columns))
        {
            string expected = $"{y.Rows} x {antennas?.ToString() ?? "M"} (outputs x antennas), since Y is {y}";
            throw Mismatch("W", w, expected, transposeFits: w.Columns == y.Rows);
        }

        if (w.SquaredNorm() == 0)
        {
            throw new InvalidInputException(
                "W", "W is zero, so nothing was measured; give the combiner, or leave W out.");
        }
    }

    private static void CheckNoise(PilotObservation observation, ComplexMatrix y)
    {
        IReadOnlyList<double> variances = observation.NoiseVariance is { } one ? [one] : [];
        if (observation.NoiseVarianceBySubcarrier is { } each)
        {
            RequireOneEach(observation, each.Count, "noise_var");
            variances = variances.Count == 0 ? each : throw GivenTwice("noise_var");
        }

        foreach (double variance in variances.Where(variance => !(variance >= 0 && double.IsFinite(variance))))
        {
            throw new InvalidInputException(
                "noise_var",
                $"noise_var is {variance}; it must be a finite variance of 0 or more (a power, not decibels).");
        }

        foreach (ComplexMatrix covariance in
            Given(observation, observation.NoiseCovariance, observation.NoiseCovarianceBySubcarrier, "noise_cov"))
        {
            if (variances.Count > 0)
            {
                throw new InvalidInputException(
                    "noise_cov", "Both noise_var and noise_cov are given; keep one of them.");
            }

            RequireHermitian(
                covariance, "noise_cov", y.Rows, $"since Y is {y}", "E[e e^H] for a column e of the noise");
        }
    }

    private static InvalidInputException Mismatch(
        string variable, ComplexMatrix matrix, string expected, bool transposeFits)
    {
        string hint = transposeFits ? $" The transpose of {variable} would fit." : "";
        return new(variable, $"{variable} is {matrix}, but must be {expected}.{hint}");
    }
}
