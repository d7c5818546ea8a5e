namespace CpSbl;

/// <summary>Input that cannot be used. The message names the variable and the mend, fit to show a user.</summary>
public sealed class InvalidInputException : ArgumentException
{
    /// <summary>Reports a fault that lies in no single variable.</summary>
    internal InvalidInputException(string message)
        : base(message)
    {
    }

    /// <summary>Reports a fault in <paramref name="variable"/>, which the message must also name.</summary>
    internal InvalidInputException(string variable, string message)
        : base(message) => Variable = variable;

    /// <summary>The variable at fault as files name it, such as <c>Y</c> or <c>noise_var</c>.</summary>
    public string? Variable { get; }
}
