namespace CpSbl.Files;

/// <summary>
/// One variable is past a limit. That is an honest thing to have in a saved workspace, so a reader that can find the
/// next variable skips this one.
/// </summary>
/// <param name="name">The variable.</param>
/// <param name="reason">What it is, and the mend, as a phrase that follows "is".</param>
internal sealed class OverLimitException(string name, string reason) : IOException($"'{name}' is {reason}")
{
    public string Reason => reason;
}
