using CpSbl.Files;
using Keys = CpSbl.Experiments.ScenarioKeys;

namespace CpSbl.Experiments;

/// <summary>
/// Rays as DeepMIMO stores them: a MAT cell array with a cell for each user, whose matrix has a column for each ray.
/// </summary>
internal static class RayCells
{
    // The two that are skipped are the angles at the user.
    private static readonly string[] DeepMimoRows =
        ["phase_deg", "delay_s", "power_db", "-", "-", "azimuth_deg", "zenith_deg"];

    public static IReadOnlyList<ChannelPath[]> Read(ScenarioSettings settings, InputFiles files)
    {
        bool isGiven = settings.Has(Keys.RayColumns);
        RayLayout layout =
            RayLayout.Of(isGiven ? settings : settings.With(Keys.RayColumns, string.Join(',', DeepMimoRows)));
        return files.Read(
            Keys.Rays, settings.Needed(Keys.Rays), $"cells {isGiven} {layout}", path => Parse(path, layout, isGiven));
    }

    private static ChannelPath[][] Parse(string path, RayLayout layout, bool isGiven)
    {
        IReadOnlyList<MatCells> all = MatCells.In(path) ?? throw new InvalidInputException(
            $"{path}: rays are read from MAT files of versions 5 to 7; save it with -v7.");
        MatCells cells = (all is [var only] ? only : all.FirstOrDefault(each => each.Name == "channels"))
            ?? throw new InvalidInputException(
                $"{path} holds {ArrayFiles.Read(path).Contents}; rays need one cell array, or one named channels, "
                + "with a matrix for each user.");

        // A user whom no ray reaches has no channel to estimate.
        ChannelPath[][] users = [.. cells.Read(path)
            .Select(arrays => Choose(arrays, path) is { Array.Count: > 0 } matrix ? Rays(matrix) : [])
            .Where(rays => rays.Length > 0)];
        return users.Length > 0 ? users : throw new InvalidInputException(
            $"{path} holds no rays; each cell needs a matrix with a column for each.");

        ChannelPath[] Rays(NamedArray matrix)
        {
            if (matrix.Array is not { Shape: [int rows, _], IsComplex: false }
                || rows < layout.Width || (isGiven && rows > layout.Width))
            {
                throw new InvalidInputException(
                    $"{path}: {matrix.Name} is {matrix.Array.ShapePhrase}, but must be real, with {layout.Width} rows "
                    + $"({layout}) and a column for each ray. Mend it, or name its rows with ray_columns.");
            }

            return [.. matrix.Array.Transpose().ToReal().Chunk(rows).Select((column, index) =>
            {
                double?[] fields = [.. column.Take(layout.Width).Cast<double?>()];
                return RayTable.Fits(fields, layout) ? RayTable.Ray(fields, layout) : throw new InvalidInputException(
                    $"{path}: column {index + 1} of {matrix.Name} is not a ray of finite numbers ({layout}). "
                    + "Mend it, or set ray_columns.");
            })];
        }
    }

    private static NamedArray? Choose(IReadOnlyList<NamedArray> arrays, string path) => arrays.Count <= 1
        ? arrays.SingleOrDefault()
        : arrays.FirstOrDefault(array => array.Name.EndsWith("}.p", StringComparison.Ordinal))
            ?? throw new InvalidInputException(
                $"{path}: the rays could be {arrays[0].Name} or {arrays[1].Name}; call their field p.");
}
