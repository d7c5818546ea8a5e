using CpSbl.Numerics;

namespace CpSbl.Estimation.Measurements;

/// <summary>The pilot symbols that see one channel matrix through one front end: Y = W H P + E.</summary>
/// <param name="Subcarrier">Its number in the observation.</param>
/// <param name="FrequencyHz">The carrier, when narrowband.</param>
/// <param name="TimeSeconds">Counted from the first symbol; 0 for a channel that stands still.</param>
/// <param name="Received">Y, outputs x symbols, with zeros for what was not measured.</param>
/// <param name="Pilots">P, K x symbols. Blocks with equal pilots share the matrix.</param>
/// <param name="FrontEnd">W, shared likewise.</param>
internal sealed record Block(
    int Subcarrier,
    double FrequencyHz,
    double TimeSeconds,
    ComplexMatrix Received,
    ComplexMatrix Pilots,
    FrontEnd FrontEnd)
{
    /// <summary>The number of complex values that were measured.</summary>
    public double Entries => (double)FrontEnd.Measured * Received.Columns;

    /// <summary>W H P.</summary>
    public ComplexMatrix Predicted(ComplexMatrix channel)
    {
        using var scratch = new Scratch<double>();
        return scratch.Product(FrontEnd.Apply(scratch.Copy(channel), scratch), Form.Plain, scratch.Copy(Pilots))
            .ToMatrix();
    }

    /// <summary>True if the user sends in this block.</summary>
    public bool Carries(int user) => Enumerable.Range(0, Pilots.Columns).Any(n => Pilots[user, n] != Complex.Zero);
}
