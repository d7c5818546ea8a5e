using CpSbl.Benchmarks;

// The measurements that must happen inside a process. Each line is a name and its figures, between tabs.
if (args is ["threads"])
{
    ThreadBenchmarks.Run();
}
else
{
    KernelBenchmarks<float>.Run("single");
    KernelBenchmarks<double>.Run("double");
}
