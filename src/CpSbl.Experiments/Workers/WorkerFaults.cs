namespace CpSbl.Experiments;

/// <summary>A user's code failed on one call. A sweep counts it, and goes on.</summary>
internal sealed class WorkerFailedException(string message) : IOException(message);

/// <summary>
/// A user's code cannot be run at all. That tells of the machine or the set-up and not of a trial, so it ends the sweep
/// and is never stored.
/// </summary>
internal sealed class WorkerUnavailableException(string message) : IOException(message);
