namespace CpSbl.Experiments;

/// <summary>
/// The least mean squared error of an unbiased estimate of H: tr(J^-1 Re(D^H D)), where D = dH/d(parameters) and
/// J = 2 Re(A^H A) / noise is the Fisher matrix of A = dY/d(parameters). Each path has a complex gain, one or two
/// angles, a range unless it is a plane wave, and a delay when wideband.
/// </summary>
internal sealed class CramerRaoBound(Scenario scenario)
{
    private readonly AntennaArray array = scenario.Array;

    public static string? WhyUndefined(Scenario scenario) => WhiteReceiver.WhyPathsCannotBeFitted(
        scenario,
        unknownsPerPath: 3 + Math.Min(2, scenario.Array.Layout.Dimensions) + (scenario.Tones.Count > 1 ? 1 : 0),
        scenario.Tones.Count);

    public Assessment Evaluate(Trial trial, CancellationToken cancellationToken)
    {
        var receiver = new WhiteReceiver(trial);
        double[] bounds = new double[scenario.Users];
        List<double> positionBounds = [];
        foreach (int[] group in receiver.Groups)
        {
            (int User, ChannelPath Path, Slope Slope)[] parameters = [..
                from user in @group
                from path in trial.Users[user].Paths!
                from slope in Slopes(path)
                select (user, path, slope)];
            int[] owners = [.. parameters.Select(parameter => parameter.User)];
            ComplexMatrix measured = new(owners.Length, owners.Length), whole = measured;
            foreach (double frequencyHz in scenario.Tones)
            {
                cancellationToken.ThrowIfCancellationRequested();
                Dictionary<ChannelPath, Complex[]> responses = parameters.Select(parameter => parameter.Path).Distinct()
                    .ToDictionary(path => path, path => path.Response(array, frequencyHz));
                Complex[][] columns = [.. parameters.Select(parameter => responses[parameter.Path])];
                var derivatives = ComplexMatrix.Create(
                    array.Count, owners.Length, (m, i) => parameters[i].Slope(m, frequencyHz) * columns[i][m]);
                measured += receiver.Gram(receiver.Combine(derivatives), owners);
                derivatives = ChainErrors.Apply(trial.ChainGains, derivatives);
                whole += derivatives.Adjoint() * derivatives;
            }

            ComplexMatrix covariance =
                WhiteReceiver.Invert(1 / receiver.NoiseVariance * (measured + measured.Conjugate()));
            for (int i = 0; i < owners.Length; i++)
            {
                for (int j = 0; j < owners.Length; j++)
                {
                    bounds[owners[i]] += owners[i] == owners[j] ? covariance[i, j].Real * whole[j, i].Real : 0;
                }
            }

            positionBounds.AddRange(
                from user in @group
                let source = SourcePositions.SourceOf(trial.Users[user], scenario.Settings)
                where source is not null
                let first = Array.FindIndex(parameters, each => each.User == user && each.Path == source)
                select PositionBound(source.Source, (i, j) => covariance[first + 2 + i, first + 2 + j].Real));
        }

        return new(bounds) { PositionBounds = positionBounds };
    }

    // The position is d / q, for the direction d and the inverse range q, whose parameters follow the gain's two.
    // Since d has unit length, it changes at right angles to itself, and the two parts add as squares.
    private double PositionBound(SourceLocation source, Func<int, int, double> covariance)
    {
        Point3 d = SourcePositions.Direction(source, array.Layout);
        Point3[] moves = [.. Turns(array.Layout.DirectionOf(source))
            .Select(turn => array.Layout.Dimensions == 3 ? turn : turn with { X = -turn.Dot(d) / d.X })];
        double turning =
            moves.SelectMany((one, i) => moves.Select((other, j) => one.Dot(other) * covariance(i, j))).Sum();
        double range = source.RangeMeters;
        return range * Math.Sqrt(turning + (range * range * covariance(moves.Length, moves.Length)));
    }

    private IEnumerable<Slope> Slopes(ChannelPath path)
    {
        ArrayLayout layout = array.Layout;
        Point3 direction = layout.DirectionOf(path.Source);
        double inverseRange = 1 / path.Source.RangeMeters;
        Point3[] positions = [.. layout.Slots.Select(slot => layout.Positions[slot])];
        double[] extra = [.. positions.Select(p => AntennaArray.ExtraDistance(p, direction, inverseRange))];

        yield return (_, _) => 1;
        yield return (_, _) => Complex.ImaginaryOne;
        foreach (Point3 turn in Turns(direction))
        {
            yield return OfDistance(m => -positions[m].Dot(turn) / Stretch(m));
        }

        if (inverseRange > 0)
        {
            yield return OfDistance(m => (positions[m].Dot(positions[m]) - (extra[m] * extra[m])) / (2 * Stretch(m)));
        }

        if (scenario.Tones.Count > 1)
        {
            yield return (_, frequencyHz) => new Complex(0, -Math.Tau * (frequencyHz - array.CarrierHz)) * path.Gain;
        }

        // The distance to an antenna over that to the centre.
        double Stretch(int m) => 1 + (inverseRange * extra[m]);

        Slope OfDistance(Func<int, double> slope) => (m, frequencyHz) =>
            new Complex(0, -Math.Tau * frequencyHz / AntennaArray.LightSpeed * slope(m)) * path.Gain;
    }

    // The changes of direction that the array can see. The bound is the same for any basis of them.
    private Point3[] Turns(Point3 direction)
    {
        Point3 across = direction.Cross(Math.Abs(direction.Z) < 0.9 ? new(0, 0, 1) : new(1, 0, 0));
        return array.Layout.Dimensions switch
        {
            1 => [new(0, 1, 0)],
            2 => [new(0, 1, 0), new(0, 0, 1)],
            _ => [across, direction.Cross(across)],
        };
    }

    /// <summary>The channel's derivative by one real parameter, over the path's response.</summary>
    private delegate Complex Slope(int antenna, double frequencyHz);
}
