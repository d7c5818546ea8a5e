using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using CpSbl.Files;

namespace CpSbl.Experiments;

/// <summary>
/// The worker for a user's <see cref="IChannelEstimator"/>. Its constructor is given what it asks for: the array, the
/// dictionary and the common options by their types, and its own options by their names.
/// </summary>
internal sealed class DotnetWorker
{
    private const string NeedsJit = "This worker is started only where code can be loaded, and nothing is trimmed.";

    private readonly ConstructorInfo constructor;

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = NeedsJit)]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = NeedsJit)]
    private DotnetWorker(string path, string name, IEnumerable<string> options)
    {
        Type[] estimators = [.. Assembly.LoadFrom(path).GetExportedTypes()
            .Where(type => type.IsAssignableTo(typeof(IChannelEstimator)) && !type.IsAbstract)];
        Type chosen = Array.Find(estimators, type => type.Name == name || type.FullName == name)
            ?? throw new InvalidInputException($"it has no public IChannelEstimator called {name}. "
                + (estimators is [] ? "" : Suggestion.Among(name, estimators.Select(type => type.Name))));
        constructor = chosen.GetConstructors().MaxBy(each => each.GetParameters().Length)
            ?? throw new InvalidInputException($"{name} has no public constructor.");
        string[] taken = [.. constructor.GetParameters().Select(parameter => Plain(parameter.Name!))];
        if (options.FirstOrDefault(option => option != Role.MinRange.Name && !taken.Contains(Plain(option))) is { } odd)
        {
            throw new InvalidInputException($"the constructor of {name} has no parameter {odd}.");
        }
    }

    public static void Serve(string path, string name, IEnumerable<string> options, string folder, TextReader requests)
    {
        DotnetWorker? worker = null;
        Attempt(() => worker = new(path, name, options));
        while (requests.ReadLine() is not null)
        {
            Attempt(() => worker!.Answer(folder));
        }

        void Attempt(Action step)
        {
            try
            {
                step();
            }
            catch (Exception fault)
            {
                File.WriteAllText(
                    Path.Join(folder, "error.txt"),
                    fault is InvalidInputException ? fault.Message : $"{fault.GetType().Name}: {fault.Message}");
            }

            File.WriteAllBytes(Path.Join(folder, "done"), []);
        }
    }

    // step_size fills stepSize.
    private static string Plain(string name) => name.Replace("_", "").ToUpperInvariant();

    private static object? Argument(ParameterInfo parameter, DataFile request, ChannelDictionary dictionary)
    {
        Type type = Nullable.GetUnderlyingType(parameter.ParameterType) ?? parameter.ParameterType;
        var common = new EstimatorOptions { Seed = (long)request.Require(Request.SeedName).Array.ToReal()[0] };
        double[]? numbers = request.Arrays.FirstOrDefault(array => IsMeant(array.Name))?.Array.ToReal();
        return new object?[] { dictionary, dictionary.Array, common }.FirstOrDefault(type.IsInstanceOfType)
            ?? request.Texts.FirstOrDefault(text => IsMeant(text.Name))?.Text
            ?? (numbers is not null ? (type.IsInstanceOfType(numbers) ? numbers : Convert.ChangeType(numbers[0], type))
                : parameter.HasDefaultValue ? parameter.DefaultValue
                : throw new InvalidInputException($"Its constructor needs {parameter.Name}; set that in its table."));

        bool IsMeant(string name) => Plain(name) == Plain(parameter.Name!);
    }

    private void Answer(string folder)
    {
        DataFile request = ArrayFiles.Read("request.npz", File.ReadAllBytes(Path.Join(folder, "request.npz")));
        IEnumerable<Variable> variables =
            from role in Role.All
            join given in request.Arrays on role.Name equals given.Name
            select new Variable(role, given.Array);
        var batch = ObservationBatch.Open(new([.. variables], []));
        PilotObservation observation = batch.Observation(0);
        object?[] arguments = [.. constructor.GetParameters().Select(p => Argument(p, request, batch.Dictionary(0)))];
        var watch = Stopwatch.StartNew();
        var estimator = (IChannelEstimator)constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null);
        ChannelEstimate estimate = estimator.Estimate(observation);
        var seconds = new NamedArray("seconds", NumericArray.FromReal([watch.Elapsed.TotalSeconds]));

        var arrays = new EstimateArrays(batch.Shapes);
        arrays.Add(0, estimate);
        using FileStream answer = File.Create(Path.Join(folder, "answer.npz"));
        ArrayFiles.Write(answer, answer.Name, [.. arrays.ToArrays(BatchAxes.Leading), seconds], []);
    }
}
