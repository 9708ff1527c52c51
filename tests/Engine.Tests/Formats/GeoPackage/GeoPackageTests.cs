using Microsoft.Data.Sqlite;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.GeoPackage;

public sealed class GeoPackageTests
{
    private const string Header = "47500001E6100000",
        Point = $"X'{Header}0101000000000000000000F03F0000000000000040'";

    [Fact]
    public void Each_table_is_a_layer_and_its_primary_key_is_the_id()
    {
        SourceMap map = ReadWith(
            $"""
            CREATE TABLE "o""dd" (fid INTEGER PRIMARY KEY, g BLOB, open BOOLEAN, data BLOB);
            INSERT INTO "o""dd" VALUES (-4, NULL, 0, NULL), (0, {Point}, 1, X'FF00');
            {Listed("o\"dd")}
            """
        );
        Assert.Equal(["o\"dd", "sample"], map.Layers.Select(layer => layer.Name).Order());
        Assert.Equal(
            ["0 Point Points(1 2) open=true data='/wA='", "1 None open=false id=-4"],
            map.Lines().Except(SampleFeatures).Order()
        );
    }

    [Fact]
    public void An_arc_gives_the_same_edges_from_either_end()
    {
        static string Arc(params double[] values) =>
            $"X'{Header}010800000003000000{string.Concat(values.Select(value => Convert.ToHexString(BitConverter.GetBytes(value))))}'";
        SourceMap map = ReadWith(
            $"CREATE TABLE arcs (g BLOB); INSERT INTO arcs VALUES ({Arc(5, 0, 3, 4, -4, 3)}), ({Arc(-4, 3, 3, 4, 5, 0)}); {Listed("arcs")}"
        );
        Position[][] lines =
        [
            .. map
                .Layers.Single(layer => layer.Name == "arcs")
                .Features.Select(feature => feature.Parts[0].Positions.ToArray()),
        ];
        Assert.Equal(lines[0], lines[1].Reverse());
        Assert.InRange(lines[0].Length, 30, 40);
        Assert.All(lines[0], place => Assert.True(place.Y >= 0 && Math.Abs(place.DistanceTo(default) - 5) < 1e-12));
    }

    [Fact]
    public void A_view_that_never_ends_is_stopped() =>
        Assert.Contains(
            "limit of work",
            Assert
                .Throws<MapException>(() =>
                    ReadWith(
                        $"""
                        CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT NULL AS g FROM n WHERE i < 0;
                        {Listed("endless")}
                        """
                    )
                )
                .Message
        );

    [Theory]
    [InlineData("DELETE FROM gpkg_geometry_columns; UPDATE gpkg_contents SET data_type = 'tiles'", "holds a raster")]
    [InlineData("DROP TABLE gpkg_contents", "not a GeoPackage")]
    [InlineData(
        $"UPDATE sample SET geom = X'{Header}0102000000FFFFFF7F' WHERE fid = 2",
        "Feature 2 of the table \"sample\""
    )]
    public void A_fault_is_named(string change, string expected) =>
        Assert.Contains(expected, Assert.Throws<MapException>(() => ReadWith(change)).Message);

    [Fact]
    public void A_generated_column_is_read_unless_it_cannot_be_computed()
    {
        SourceMap map = ReadWith(
            $"""
            CREATE TABLE t (g BLOB, n, kept AS (n + 1) STORED, twice AS (2 * n), odd AS (abs(n)));
            INSERT INTO t (g, n) VALUES ({Point}, 21);
            PRAGMA writable_schema = ON;
            UPDATE sqlite_master SET sql = replace(sql, 'abs(n)', 'ST_Area(g)') WHERE name = 't';
            {Listed("t")}
            """
        );
        Assert.Equal(["1 Point Points(1 2) n=21 kept=22 twice=42"], map.Lines().Except(SampleFeatures));
        Assert.Matches("column \"odd\".*ST_Area", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData("code, g", "42 None|50 None")]
    [InlineData("g, code + 1 AS OGC_FID", "43 None|51 None")]
    [InlineData("kind, g", "1 None kind=7|2 None kind=7")]
    [InlineData("g, code", "1 None code=42|2 None code=50")]
    public void A_view_has_ids_if_its_first_column_can_be_a_key(string columns, string expected)
    {
        SourceMap map = ReadWith(
            $"""
            CREATE TABLE t (code INTEGER PRIMARY KEY, g BLOB, kind INTEGER);
            INSERT INTO t VALUES (42, NULL, 7), (50, NULL, 7);
            CREATE VIEW v AS SELECT {columns} FROM t;
            {Listed("v")}
            """
        );
        Assert.Equal(expected.Split('|'), map.Lines().Except(SampleFeatures));
    }

    [Theory]
    [InlineData("", "no such table")]
    [InlineData("CREATE TABLE other (g); INSERT INTO other VALUES ('POINT (1 2)');", "not in GeoPackage's form")]
    [InlineData("CREATE TABLE other (a);", "no column \"g\"")]
    [InlineData("CREATE VIEW other AS SELECT geom AS g, ST_MinX(geom) AS x FROM sample;", "ST_MinX")]
    [InlineData("CREATE VIEW other AS SELECT geom AS g, json(iif(fid < 3, 1, '{')) AS j FROM sample;", "malformed")]
    public void A_layer_that_cannot_be_read_costs_only_itself(string other, string cause)
    {
        SourceMap map = ReadWith(other + Listed("other"));
        Assert.Equal(SampleFeatures, map.Lines());
        Assert.Matches($"\"other\".*{cause}", Assert.Single(map.Warnings));

        string alone = $"DELETE FROM gpkg_geometry_columns; {other} {Listed("other")}";
        Assert.Contains(cause, Assert.Throws<MapException>(() => ReadWith(alone)).Message);
    }

    [Fact]
    public void A_layer_with_no_row_for_its_geometry_is_named()
    {
        SourceMap map = ReadWith("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('lost', 'features')");
        Assert.Contains("\"lost\"", Assert.Single(map.Warnings));
    }

    [Fact]
    public void WKT_2_is_found_by_the_name_of_its_column()
    {
        const string Wkt = """GEOGCRS["Own",DATUM["Own",ELLIPSOID["Own",6378000,300]],CS[ellipsoidal,2]]""";
        SourceMap map = ReadWith(
            $"""
            ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT;
            ALTER TABLE gpkg_spatial_ref_sys ADD epoch DOUBLE;
            INSERT INTO gpkg_spatial_ref_sys VALUES ('own', 9, 'NONE', 9, 'undefined', NULL, '{Wkt}', 2021.5);
            UPDATE gpkg_geometry_columns SET srs_id = 9;
            """,
            new() { KeepCoordinates = true }
        );
        Assert.Equal(Wkt, map.Layers[0].Crs);
    }

    private static string Listed(string table) =>
        $"INSERT INTO gpkg_geometry_columns VALUES ('{table}', 'g', 'GEOMETRY', 4326, 0, 0);";

    private static SourceMap ReadWith(string changes, ReadOptions? options = null)
    {
        using var folder = new Folder();
        string path = folder.Write("a #1 100%.gpkg", Sample("gpkg"));
        using (var database = new SqliteConnection($"Data Source={path};Pooling=false;Foreign Keys=false"))
        {
            database.Open();
            using var command = new SqliteCommand(changes, database);
            command.ExecuteNonQuery();
        }

        return MapReader.ReadFile(path, "map", options ?? new());
    }
}
