using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Tiles;
using static TopoTiles.Engine.Tests.Building.Shaping.Shaped;

namespace TopoTiles.Engine.Tests.Building.Shaping;

public sealed class ShaperTests
{
    private static readonly (string, string[]) Towns = (
        "towns",
        [
            Point(""" "note": "x", "name": "Ely", "people": 20, "code": "007" """),
            Point(""" "name": "Hull", "people": 260, "code": 12.0 """),
            Point(""" "name": "Nowhere", "code": "n/a" """),
        ]
    );

    private static readonly (string, string[]) Peaks = ("peaks", [Point(""" "height": 900, "name": "Fell" """)]);

    [Fact]
    public void A_filter_may_use_an_attribute_that_is_dropped_and_leaves_ids_as_they_were()
    {
        using TileSet set = Build([Towns], ("filter", """[">", ["get", "people"], 100]"""), ("include", "name,note"));

        Assert.Equal(["towns 2 name=Hull"], set.Listed(0));
        Assert.Equal([new FieldInfo("name", "String")], set.Manifest.Layers[0].Fields);
        Assert.Equal(
            "In the option 'filter': it fails for 1 of the features of \"towns\", which are left out. "
                + "For feature 3, it compares null with a number.",
            Assert.Single(set.Manifest.Warnings)
        );
    }

    [Fact]
    public void An_entry_gathers_its_sources_and_one_source_feeds_several()
    {
        const string Recipe = """
            {"layers": {
              "names": {"source": ["peaks", "towns"], "include": ["name"]},
              "large": {"source": "towns", "filter": ["==", ["get", "name"], "Hull"], "exclude": ["code", "name"]},
              "one": {"source": "peaks"},
              "two": {"source": "peaks"}
            }}
            """;
        using TileSet set = Build([Towns, Peaks, ("rest", [Point("")])], ("recipe", Recipe));

        string[] expected =
        [
            "names 1 name=Fell",
            "names 2 name=Ely",
            "names 3 name=Hull",
            "names 4 name=Nowhere",
            "large 2 people=260",
            "one 1 height=900 name=Fell",
            "two 1 height=900 name=Fell",
            "rest 1",
        ];
        Assert.Equal(expected, set.Listed(0));
        Assert.Empty(set.Manifest.Warnings);
    }

    [Fact]
    public void A_filter_of_false_drops_a_layer_and_dropping_all_is_refused()
    {
        (string, string) recipe = ("recipe", """{"layers": {"towns": {"filter": false}}}""");
        using TileSet set = Build([Towns, Peaks], recipe);

        Assert.Equal("peaks", Assert.Single(set.Manifest.Layers).Name);
        Assert.Empty(set.Manifest.Warnings);
        Assert.Contains("leave no feature", Assert.Throws<MapException>(() => Build([Towns], recipe)).Message);
    }

    [Fact]
    public void Names_that_match_nothing_are_warnings()
    {
        const string Recipe = """
            {"layers": {"roads": {}, "peaks": {"source": ["towns"], "filter": ["!", ["has", "Name"]]}}}
            """;
        using TileSet set = Build([Towns, Peaks], ("recipe", Recipe), ("exclude", "height,colour"));

        Assert.Collection(
            set.Manifest.Warnings,
            warning =>
                Assert.EndsWith("""layers.roads: the input has no layer "roads". It has "towns", "peaks".""", warning),
            warning => Assert.Contains("""the input's own is named "peaks_2".""", warning),
            warning =>
                Assert.EndsWith("""peaks.filter: no feature has the attribute "Name". There is "name".""", warning),
            warning => Assert.StartsWith("""In the option 'exclude': no feature has the attribute "colour".""", warning)
        );
    }

    [Fact]
    public void The_option_layer_takes_all_the_input_but_control_points()
    {
        (string, string[]) control = ("keep", [Point("")]);
        using TileSet set = Build(
            [Peaks, control, Towns],
            ("layer", "all"),
            ("control", "keep"),
            ("include", "height")
        );

        Assert.Equal(["all 1 height=900", "all 2", "all 3", "all 4"], set.Listed(0));
    }

    [Fact]
    public void Ids_come_from_an_attribute_where_a_layer_has_it()
    {
        using TileSet set = Build([Towns, Peaks], ("featureid", "code"), ("include", "name"));

        Assert.Equal(
            ["towns 7 name=Ely", "towns 12 name=Hull", "towns 3 name=Nowhere", "peaks 1 name=Fell"],
            set.Listed(0)
        );
        Assert.Contains("fails for 1 of the features of \"towns\"", Assert.Single(set.Manifest.Warnings));
    }

    [Fact]
    public void With_none_a_tile_has_no_ids()
    {
        using TileSet with = Build([Towns]);
        using TileSet without = Build([Towns], ("featureid", "none"));

        const int BytesOfSmallId = 2;
        Assert.Equal(
            new TileSource(with).Cut(default).Length - (3 * BytesOfSmallId),
            new TileSource(without).Cut(default).Length
        );
        Assert.All(without.TileAt(0).Features, feature => Assert.Equal(0UL, feature.Id));
        Assert.False(Manifest.Decode(without.Manifest.Encode()).Layers[0].HasIds);
    }

    [Fact]
    public void Zooms_are_numbers_or_expressions_and_the_manifest_has_them()
    {
        const string Recipe = """
            {"layers": {"towns": {"minzoom": ["step", ["coalesce", ["get", "people"], 0], 17, 10, 4.5, 100, 3],
                                  "maxzoom": ["case", ["has", "note"], 6, 99], "include": "name"},
                        "peaks": {"minzoom": 4, "maxzoom": 5, "include": "name"}}}
            """;
        using TileSet set = Build([Towns, Peaks], ("recipe", Recipe));

        Assert.Equal(
            ["", "", "Hull", "Hull Fell", "Ely Hull Fell", "Ely Hull", "Hull"],
            Enumerable.Range(1, 7).Select(NamesAt)
        );
        Assert.Equal(("Hull", "Hull Nowhere"), (NamesAt(16), NamesAt(17)));
        Manifest stored = Manifest.Decode(set.Manifest.Encode());
        Assert.Equal([new ZoomRange(3, 22), new ZoomRange(4, 5)], stored.Layers.Select(layer => layer.Zooms));
        Assert.Equal((3, 17), (stored.MinZoom, stored.MaxZoom));

        string NamesAt(int zoom) => string.Join(' ', set.TileAt(zoom).Features.Select(town => town.Attributes["name"]));
    }

    [Fact]
    public void A_minzoom_beyond_the_maxzoom_is_a_warning()
    {
        using TileSet set = Build([Peaks], ("minzoom", "9"), ("maxzoom", "8"));

        Assert.Empty(set.Listed(8));
        Assert.Contains("minzoom of 9, which is beyond the map's maxzoom of 8", Assert.Single(set.Manifest.Warnings));
    }

    [Fact]
    public void A_tippecanoe_member_sets_a_features_zooms_and_layer()
    {
        string[] features =
        [
            Point(""" "n": 1 """, """ "tippecanoe": {"minzoom": 2, "maxzoom": 3, "other": [1]}, """),
            Point(""" "n": 2 """, """ "tippecanoe": {"layer": "own", "minzoom": "soon"}, """),
            Point(""" "n": 3 """, """ "tippecanoe": null, """),
        ];
        using TileSet plain = Build([("file", features)], ("include", "n"));
        using TileSet late = Build([("file", features)], ("minzoom", "3"));

        Assert.Equal(["file 2 n=3", "own 1 n=2"], plain.Listed(1));
        Assert.Equal(["file 1 n=1", "file 2 n=3", "own 1 n=2"], plain.Listed(3));
        Assert.Equal(plain.Listed(1), plain.Listed(4));
        Assert.All(plain.Manifest.Layers, layer => Assert.Equal("n", Assert.Single(layer.Fields).Name));
        Assert.Equal(["file 1 n=1"], late.Listed(2));
    }
}
