using System.Text;

namespace CpSbl.Files.Tests;

public sealed class PositionTableTests
{
    [Theory]
    [InlineData("z_m,y_m,x_m\n3,2,1\n6,5,4")]
    [InlineData("Y (mm);X (cm);Z [m]\n2000;100;3\n5000;400;6")]
    [InlineData("Z (mm) X (mm) Y (mm)\n3000 1000 2000\n6000 4000 5000")]
    [InlineData("# z y x (cm)\n300 200 100\n600 500 400")]
    [InlineData("% columns: y, x, z\n% measured on the roof\n2 1 3\n5 4 6")]
    [InlineData("Roof array\nid,\"posZ\",XPos,y-coordinate\n7,3,1,2\n8,6,4,5")]
    [InlineData("y,x,height\ncm,cm,m\n200,100,3\n500,400,6")]
    [InlineData("z/cm\tx in cm\ty cm\tgain\n300\t100\t200\t9\n600\t400\t500\t9")]
    [InlineData(",z,y,x\n0,3,2,1\n1,6,5,4")]
    [InlineData("name,z,y,x,kind\nleft,3,2,1,patch\nright,6,5,4,patch")]
    [InlineData("z,3,6\nx,1,4\ny,2,5")]
    public void Coordinates_are_taken_by_name_and_in_metres(string text) =>
        Assert.Equal([1, 2, 3, 4, 5, 6], Read(text)!.Metres.ToReal(), (a, b) => Math.Abs(a - b) < 1e-12);

    [Theory]
    [InlineData("id,x,y\n1,7,8", 7, 8, 0)]
    [InlineData("Antenna No,Z\n1,7", 0, 0, 7)]
    [InlineData("y\n7", 0, 7, 0)]
    public void A_missing_coordinate_is_zero(string text, double x, double y, double z) =>
        Assert.Equal([x, y, z], Read(text)!.Metres.ToReal());

    [Theory]
    [InlineData("1,2,3")]
    [InlineData("AP positions (x y z)\n1 2 3")]
    [InlineData("# along x only\n1 2 3")]
    [InlineData("# the x y z of each antenna\n1 2 3")]
    [InlineData(",0,1,2\n0,1.5,2.5,3.5")]
    [InlineData("antenna 1,1,2,3\nantenna 2,4,5,6")]
    public void Other_words_leave_the_matrix_as_it_is(string text) => Assert.Null(Read(text));

    [Theory]
    [InlineData("tx_x,tx_y,rx_x\n1,2,3", "twice")]
    [InlineData("id,x,y,z\n1,2,3,", "one name for each")]
    [InlineData("# positions z y x\n1 2 3", "one name for each")]
    [InlineData("x,y,up\n1,2,3", "'up' could be")]
    [InlineData("id,east,north\n1,2,3", "no coordinate")]
    [InlineData("r,az_deg,el_deg\n1,2,3", "no coordinate")]
    [InlineData("x (wavelengths),y (wavelengths)\n1,2", "no known unit")]
    public void A_doubtful_header_is_refused(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InvalidInputException>(() => Read(text)).Message);

    private static PositionTable? Read(string text) =>
        PositionTable.Read("p.csv", ArrayFiles.Read("p.csv", Encoding.UTF8.GetBytes(text)).Arrays[0]);
}
