using System.Text;
using CpSbl.Files;
using CpSbl.Testing;

namespace CpSbl.Experiments.Tests;

public sealed class RayCellTests : IDisposable
{
    private static readonly double[] Ray = [90, 2e-7, -100, 11, 12, 30, 100, 1];

    private readonly Study study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_cell_with_rays_is_a_user_seen_from_the_base_station(bool inStructs)
    {
        double[][] users = [[], [.. Ray, 0, 3e-7, -120, 0, 0, -45, 90, 0], [], Ray];
        string path = Save([.. users.Select(rays => inStructs ? Struct(Numbers(8, rays)) : Numbers(8, rays))]);
        IReadOnlyList<ChannelPath[]> read = Read(("rays", path));

        Assert.Equal([2, 1], read.Select(rays => rays.Length));
        Assert.Equal(Math.PI / 6, read[0][0].Source.AzimuthRadians, 1e-12);
        Assert.Equal(-Math.PI / 18, read[0][0].Source.ElevationRadians, 1e-12);
        Assert.Equal(0, (read[0][0].Gain - new Complex(0, 1e-5)).Magnitude, 1e-17);
        Assert.Equal(3e-7, read[0][1].DelaySeconds);
        Assert.Equal("channels", Assert.Single(ArrayFiles.Read(path).Skipped).Name);
        Assert.Empty(ArrayFiles.Read(path).Arrays);

        ChannelPath atUser = Read(("rays", path), ("ray_columns", "phase_deg,-,power_db,azimuth_deg,-,-,-,-"))[1][0];
        Assert.Equal(double.DegreesToRadians(11), atUser.Source.AzimuthRadians, 1e-12);
    }

    [Fact]
    public void Shuffled_users_come_once_each_and_from_all_over_the_file()
    {
        string path = Save([.. Enumerable.Range(0, 200).Select(user => Numbers(8, [0, user, .. Ray[2..]]))]);
        double[] order = [.. Read(("rays", path), ("shuffle_users", true)).Select(rays => rays[0].DelaySeconds)];
        Assert.Equal(Enumerable.Range(0, 200).Select(user => (double)user), order.Order());
        Assert.Equal(4, order.Take(20).DistinctBy(user => (int)user / 50).Count());
    }

    [Fact]
    public void What_is_not_rays_is_refused_with_its_cell()
    {
        Assert.Contains("channels{2}.p is 4 x 2", Refusal(Save(Numbers(8, Ray), Struct(Numbers(4, Ray)))));
        Assert.Contains("column 2 of channels{1}", Refusal(Save(Numbers(8, [.. Ray, double.NaN, .. Ray[1..]]))));
        Assert.Contains("holds no rays", Refusal(Save(Numbers(8, []))));
        Assert.Contains("rays need one cell array", Refusal(study.Save("h.mat", _ => 1, 2, 2)));

        string cut = Save(Numbers(8, Ray));
        File.WriteAllBytes(cut, File.ReadAllBytes(cut)[..^9]);
        Assert.Contains("cut short", Refusal(cut));
    }

    [SkippableFact]
    public void The_public_DeepMIMO_rays_are_understood()
    {
        IReadOnlyList<ChannelPath[]> users = Read(("rays", PublicData.PathOf("channels/deepmimo/BS1_UE_0-6320.mat")));
        Assert.Equal((3401, 16), (users.Count, users.Max(rays => rays.Length)));
        Assert.Equal(-138.91, double.RadiansToDegrees(users[0][0].Source.AzimuthRadians), 0.01);
    }

    private static IReadOnlyList<ChannelPath[]> Read(params (string, object)[] keys) =>
        RayFiles.Read(ScenarioSettings.Of(keys), new());

    private static string Refusal(string path) =>
        Assert.Throws<InvalidInputException>(() => Read(("rays", path))).Message;

    // The elements of a MAT v5 file, with the type and class codes of its specification.
    private static byte[] Element(int type, byte[] bytes) =>
        [.. Words(type, bytes.Length), .. bytes, .. new byte[-bytes.Length & 7]];

    private static byte[] Words(params int[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static byte[] Matrix(int matClass, int rows, int columns, string name, byte[] contents) => Element(14,
    [
        .. Element(6, Words(matClass, 0)), .. Element(5, Words(rows, columns)),
        .. Element(1, Encoding.ASCII.GetBytes(name)), .. contents,
    ]);

    private static byte[] Numbers(int rows, double[] values) =>
        Matrix(6, rows, values.Length / rows, "", Element(9, [.. values.SelectMany(BitConverter.GetBytes)]));

    private static byte[] Struct(byte[] p) =>
        Matrix(2, 1, 1, "", [.. Element(5, Words(2)), .. Element(1, [(byte)'p', 0]), .. p]);

    private string Save(params byte[][] cells)
    {
        File.WriteAllBytes(study["rays.mat"],
        [
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), 0, 1, .. "IM"u8,
            .. Matrix(1, 1, cells.Length, "channels", [.. cells.SelectMany(cell => cell)]),
        ]);
        return study["rays.mat"];
    }
}
