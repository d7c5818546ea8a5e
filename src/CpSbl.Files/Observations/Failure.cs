namespace CpSbl.Files;

/// <summary>How a failure reaches a user, from the command or from another language.</summary>
/// <param name="Status">The exit status: 2 for bad input, 130 for an interruption, and otherwise 1.</param>
/// <param name="Message">What to tell the user.</param>
internal sealed record Failure(int Status, string Message)
{
    public static Failure Of(Exception fault) => fault switch
    {
        AggregateException { InnerException: { } first } => Of(first),
        OperationCanceledException => new(130, "interrupted."),
        InvalidInputException => new(2, fault.Message),
        IOException or UnauthorizedAccessException => new(1, fault.Message),
        OutOfMemoryException => new(1, "out of memory. Use fewer threads, or a smaller problem."),
        _ when Environment.GetEnvironmentVariable("CPSBL_TRACE") is "1" => new(1, fault.ToString()),
        _ => new(1, $"internal error: {fault.Message} (Set CPSBL_TRACE=1 to see where.)"),
    };
}
