using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using Xunit.Abstractions;
using Xunit.Sdk;

// Runs the kernel tests in this process. `dotnet test` needs an SDK and a second process, which emulators lack.
Assembly tests = Assembly.Load("CpSbl.Tests");
using var framework = new XunitTestFramework(new NullMessageSink());
using var listener = new Listener();
framework.GetDiscoverer(Reflector.Wrap(tests)).Find(includeSourceInformation: false, listener, new Defaults());
listener.Wait();
framework.GetExecutor(tests.GetName()).RunTests(listener.Kernels, listener, new Defaults());
listener.Wait();

Console.WriteLine(
    $"{RuntimeInformation.RuntimeIdentifier}, NEON {AdvSimd.IsSupported}: {listener.Passes} of "
    + $"{listener.Passes + listener.Failures} passed");
return listener is { Passes: > 0, Failures: 0 } ? 0 : 1;

/// <summary>Collects what xUnit reports, which it does from one thread at a time.</summary>
internal sealed class Listener : Xunit.LongLivedMarshalByRefObject, IMessageSink, IDisposable
{
    private readonly SemaphoreSlim finished = new(0);

    public List<ITestCase> Kernels { get; } = [];

    public int Passes { get; private set; }

    public int Failures { get; private set; }

    public void Wait() => finished.Wait();

    public void Dispose() => finished.Dispose();

    public bool OnMessage(IMessageSinkMessage message)
    {
        switch (message)
        {
            case ITestCaseDiscoveryMessage { TestCase: var test }
                when test.Traits.GetValueOrDefault("Category")?.Contains("Kernels") == true:
                Kernels.Add(test);
                break;
            case ITestPassed:
                Passes++;
                break;
            case IFailureInformation failure:
                Failures++;
                Console.WriteLine(string.Join('\n', [(failure as ITestFailed)?.Test.DisplayName, .. failure.Messages]));
                break;
            case IDiscoveryCompleteMessage or ITestAssemblyFinished:
                finished.Release();
                break;
        }

        return true;
    }
}

/// <summary>Leaves every option of xUnit as it is.</summary>
internal sealed class Defaults : ITestFrameworkDiscoveryOptions, ITestFrameworkExecutionOptions
{
    public TValue GetValue<TValue>(string name) => default!;

    public void SetValue<TValue>(string name, TValue value) => throw new NotSupportedException();
}
