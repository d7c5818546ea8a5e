namespace CpSbl.Experiments;

/// <summary>The channel generators of an experiment, by the value of its key. Points share their workers.</summary>
internal sealed class Generators(InputFiles files)
{
    private readonly Dictionary<string, WorkerPool> pools = [];

    /// <summary>One that was defined, or else a function in a file: mine.py:draw, or mine.m for Octave.</summary>
    public WorkerPool this[string name] => pools.GetValueOrDefault(name) ?? (pools[name] = Read(name));

    /// <summary>Takes the generator of a table, and returns the value that stands for it.</summary>
    public string Define(OwnCode code)
    {
        pools[code.ShortName] = new(code, code.ShortName);
        return code.ShortName;
    }

    private WorkerPool Read(string name)
    {
        try
        {
            Language language = name.EndsWith(".m", StringComparison.Ordinal) ? Language.Octave : Language.Python;
            OwnCode code = OwnCodeReader.Function(language, name, files);
            return new(code, code.ShortName);
        }
        catch (InvalidInputException fault)
        {
            throw ScenarioKeys.Generator.Fault(fault.Message);
        }
    }
}
