using System.Runtime.CompilerServices;

namespace CpSbl;

/// <summary>Checks of single inputs. Each returns its value, or throws an exception that names it.</summary>
internal static class Require
{
    public static T Given<T>(T? argument, [CallerArgumentExpression(nameof(argument))] string? name = null)
        where T : class => argument ?? throw new ArgumentNullException(name);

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
                string value = Complex.IsNaN(entries[i]) ? "NaN" : "infinity";
                (int column, int row) = Math.DivRem(i, matrix.Rows);
                throw new InvalidInputException(
                    variable,
                    $"{variable} holds {value} at row {row + 1}, column {column + 1} (counting from 1); every entry "
                    + "must be finite, so remove or replace it.");
            }
        }

        if (entries.IsEmpty)
        {
            throw new InvalidInputException(
                variable, $"{variable} is empty ({matrix}); give it at least one row and column.");
        }

        return matrix;
    }
}
