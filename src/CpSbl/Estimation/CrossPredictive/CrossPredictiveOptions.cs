using CpSbl.Estimation;

namespace CpSbl;

/// <summary>The options of <see cref="CrossPredictiveSbl"/>. The defaults are the paper's and need no tuning.</summary>
public sealed record CrossPredictiveOptions : EstimatorOptions
{
    internal static readonly Key IterationsOption =
        new("iterations", KeyKind.Integer, 50, 0, 100_000, "gradient steps");
    internal static readonly Key StepSizeOption =
        new("step_size", KeyKind.Real, 0.5, 1e-6, 5, "Adam's step size");
    internal static readonly Key ProbesOption =
        new("probes", KeyKind.Integer, 0, 0, 10_000, "random probes a step; 0 follows the gradient's variance");
    internal static readonly Key ToleranceOption =
        new("tolerance", KeyKind.Real, 0.1, 1e-12, 1, "the inner solver's residual, relative to the noise");

    /// <summary>The number of gradient steps, each on a new split.</summary>
    public int Iterations { get; init; } = (int)IterationsOption.DefaultNumber;

    /// <summary>Adam's step size, in the logarithm of the weights.</summary>
    public double StepSize { get; init; } = StepSizeOption.DefaultNumber;

    /// <summary>Computes the gradient from an MK x MK inverse instead of probing. Hundreds of times slower.</summary>
    public bool Exact { get; init; }

    /// <summary>The number of random probes in each gradient. By default it follows their variance.</summary>
    public int? Probes { get; init; }

    /// <summary>
    /// The root mean square residual at which an inner solve stops, relative to the noise in what it solves for.
    /// Pilots that are not orthogonal get a thirtieth of it.
    /// </summary>
    public double Tolerance { get; init; } = ToleranceOption.DefaultNumber;

    /// <summary>Replaces the random splits: true where slot (m, n) is in the fitting half at an iteration.</summary>
    internal Func<int, Func<int, int, bool>>? Splits { get; init; }

    internal static CrossPredictiveOptions From(MethodSetup setup) => setup.Complete(new CrossPredictiveOptions
    {
        Iterations = (int)setup[IterationsOption],
        StepSize = setup[StepSizeOption],
        Probes = setup[ProbesOption] > 0 ? (int)setup[ProbesOption] : null,
        Tolerance = setup[ToleranceOption],
    });

    internal CrossPredictiveOptions Checked()
    {
        IterationsOption.Check(Iterations);
        StepSizeOption.Check(StepSize);
        Require.Count(Probes ?? 1, (int)ProbesOption.Range.Most, ProbesOption.Name);
        ToleranceOption.Check(Tolerance);
        return this;
    }
}
