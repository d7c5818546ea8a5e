namespace CpSbl;

/// <summary>
/// Checks of single inputs. Each returns its value, or throws an <see cref="InvalidInputException"/>.
/// </summary>
internal static class Require
{
    public static double Positive(double value, string variable) => value > 0 && double.IsFinite(value)
        ? value
        : throw new InvalidInputException(variable, $"{variable} is {value}; it must be a finite number above 0.");

    public static int Count(long value, int limit, string what) => value >= 1 && value <= limit
        ? (int)value
        : throw new InvalidInputException(what, $"The number of {what} is {value}; it must be from 1 to {limit}.");

    public static ComplexMatrix Finite(ComplexMatrix matrix, string variable)
    {
        Span<Complex> entries = matrix.AsSpan();
        for (int i = 0; i < entries.Length; i++)
        {
            if (!Complex.IsFinite(entries[i]))
            {
                throw new InvalidInputException(
                    variable,
                    $"{variable} holds {(Complex.IsNaN(entries[i]) ? "NaN" : "infinity")} at row {(i % matrix.Rows) + 1}, column "
                    + $"{(i / matrix.Rows) + 1} (counting from 1); every entry must be finite, so remove or replace it.");
            }
        }

        return entries.IsEmpty
            ? throw new InvalidInputException(
                variable, $"{variable} is empty ({matrix}); give it at least one row and column.")
            : matrix;
    }
}
