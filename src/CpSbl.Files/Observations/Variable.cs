namespace CpSbl.Files;

/// <summary>An array that plays a role in the model, and where it came from.</summary>
internal sealed record Variable(Role Role, NumericArray Array)
{
    /// <summary>Null for a flag's value, or an array from another language.</summary>
    public DataFile? File { get; init; }

    /// <summary>Its name in <see cref="File"/>.</summary>
    public string StoredName { get; init; } = Role.Name;

    /// <summary>False if it was only found under its role's name, and so may be something else.</summary>
    public bool IsChosen { get; init; } = true;

    /// <summary>Why the file's values may not be those that the user means.</summary>
    public string? Warning { get; init; }

    public BatchAxes BatchAxes { get; init; }

    /// <summary>The start of a message about it: <c>data.mat, variable 'rx.data'</c>. Empty without a file.</summary>
    public string Origin => File is null ? ""
        : File.HoldsOneUnnamedArray || StoredName == Role.Name ? File.Path
        : $"{File.Path}, variable '{StoredName}'";

    /// <summary>A fault whose message goes on from "Y is 256 x 20".</summary>
    public InvalidInputException Fault(string rest) => new(Role.Name, $"{Role.Name} is {Array.ShapePhrase}{rest}");
}
