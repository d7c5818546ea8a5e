using System.Numerics.Tensors;

namespace CpSbl;

/// <summary>Refuses a malformed observation, naming the variable and the shape expected.</summary>
internal static class ObservationChecks
{
    /// <summary><paramref name="antennas"/> is the M of the estimator's array or dictionary, if it has one.</summary>
    public static void Validate(PilotObservation observation, int? antennas, AntennaArray? array)
    {
        Require.Count(observation.Received.Count, Limits.Subcarriers, "subcarriers");
        ComplexMatrix y = observation.Received[0], p = Require.Finite(observation.Pilots, "P");
        foreach (ComplexMatrix other in observation.Received)
        {
            if ((Require.Finite(other, "Y").Rows, other.Columns) != (y.Rows, y.Columns))
            {
                throw new InvalidInputException(
                    "Y", $"Y is {y} on the first subcarrier but {other} on another; all must have one shape.");
            }
        }

        CheckPilots(y, p);
        CheckAntennas(y, observation.Combiner, antennas, hasGeometry: array is not null);
        CheckNoise(observation, y);
        CheckFrequencies(observation, array);
        Require.Positive(observation.TransmitPower, "rho");
    }

    private static void CheckPilots(ComplexMatrix y, ComplexMatrix p)
    {
        if (y.Columns != p.Columns)
        {
            throw SymbolMismatch(y, p);
        }

        Require.Count(y.Rows, Limits.Antennas, "antennas");
        Require.Count(p.Rows, Limits.Users, "users");
        Require.Count(p.Columns, Limits.PilotLength, "pilot symbols");
        for (int k = 0; k < p.Rows; k++)
        {
            if (Enumerable.Range(0, p.Columns).All(n => p[k, n] == 0))
            {
                throw new InvalidInputException(
                    "P", $"Row {k + 1} of P (counting from 1) is zero, so that user sent nothing; remove the row.");
            }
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
        if (observation.NoiseVariance is { } variance && !(variance >= 0 && double.IsFinite(variance)))
        {
            throw new InvalidInputException(
                "noise_var",
                $"noise_var is {variance}; it must be a finite variance of 0 or more (a power, not decibels).");
        }

        if (observation.NoiseCovariance is not { } covariance)
        {
            return;
        }

        if (observation.NoiseVariance is not null)
        {
            throw new InvalidInputException("noise_cov", "Both noise_var and noise_cov are given; keep one of them.");
        }

        if (Require.Finite(covariance, "noise_cov").Rows != y.Rows || covariance.Columns != y.Rows)
        {
            throw Mismatch("noise_cov", covariance, $"{y.Rows} x {y.Rows}, since Y is {y}", transposeFits: false);
        }

        double largest = TensorPrimitives.MaxMagnitude<double>(covariance.Parts);
        ComplexMatrix shape = largest == 0 ? covariance : 1 / largest * covariance;
        if ((shape - shape.Adjoint()).SquaredNorm() > 1e-8 * shape.SquaredNorm())
        {
            throw new InvalidInputException(
                "noise_cov", "noise_cov is not Hermitian; give E[e e^H] for one column e of the noise.");
        }
    }

    private static void CheckFrequencies(PilotObservation observation, AntennaArray? array)
    {
        if (observation.FrequenciesHz is not { } frequencies)
        {
            return;
        }

        if (frequencies.Count != observation.Received.Count)
        {
            throw new InvalidInputException(
                "frequencies_hz",
                $"frequencies_hz has {frequencies.Count} values, but Y has {observation.Received.Count} subcarriers; "
                + "give one for each.");
        }

        foreach (double frequency in frequencies)
        {
            bool farFromCarrier = array is not null && Math.Abs(Math.Log(frequency / array.CarrierHz)) > 2;
            if (frequency <= 0 || !double.IsFinite(frequency) || farFromCarrier)
            {
                throw new InvalidInputException(
                    "frequencies_hz",
                    $"frequencies_hz holds {frequency:G4}, which is not near carrier_hz; give each subcarrier's "
                    + "radio frequency in hertz, not its offset from the carrier.");
            }
        }
    }

    private static InvalidInputException Mismatch(
        string variable, ComplexMatrix matrix, string expected, bool transposeFits)
    {
        string hint = transposeFits ? $" The transpose of {variable} would fit." : "";
        return new(variable, $"{variable} is {matrix}, but must be {expected}.{hint}");
    }
}
