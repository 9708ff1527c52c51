using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using TopoTiles.Engine.Tests.Oracles;
using TopoTiles.Service;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class RouteTests(Emulator storage) : IClassFixture<Emulator>, IAsyncLifetime
{
    private static readonly SampleMap Map = SampleMap.First;

    private Instance host = null!;

    public async Task InitializeAsync() =>
        host = await Instance.StartAsync(storage.Connection, new Settings { MaxUploadBytes = Settings.Megabyte });

    public async Task DisposeAsync() => await host.DisposeAsync();

    [Fact]
    public async Task An_upload_is_queued_at_once_and_then_ready_with_its_counts()
    {
        using var accepted = await host.Http.PutAsync("maps/fresh?maxzoom=9", new ByteArrayContent(Map.Bytes));
        Assert.Equal(HttpStatusCode.Accepted, accepted.StatusCode);
        JsonNode queued = await host.JsonAsync(accepted.Header("Location")!);
        Assert.Equal(("queued", null), (queued.Text("state"), (string?)queued["version"]));
        Assert.Contains(
            "no version",
            await (await host.SendAsync("GET", "maps/fresh/tiles.json")).ProblemAsync(HttpStatusCode.NotFound)
        );

        await host.TriggerAsync("fresh");

        JsonNode ready = await host.WaitAsync("fresh");
        Assert.Equal(
            (1, 36, 9, 10),
            (
                (int)ready["progress"]!,
                (int)ready["counts"]!["features"]!,
                (int)ready["maxzoom"]!,
                ready["zooms"]!.AsArray().Count
            )
        );
        Assert.Equal(0.25, (double)ready["zooms"]![0]!["threshold"]!);
    }

    [Fact]
    public async Task TileJson_leads_to_immutable_tiles_and_the_style_draws_them()
    {
        string version = await host.PublishAsync("described", Map.Bytes);

        JsonNode tileJson = await host.JsonAsync("maps/described/tiles.json"),
            style = await host.JsonAsync("maps/described/style.json");

        string template = (string)tileJson["tiles"]![0]!;
        Assert.Equal($"{host.Url}maps/described/versions/{version}/tiles/{{z}}/{{x}}/{{y}}.mvt", template);
        Assert.Equal("3.0.0", tileJson.Text("tilejson"));
        Assert.Equal(
            [10, 45, 10.3, 45.3],
            tileJson["bounds"]!.AsArray().Select(degrees => Math.Round((double)degrees!, 1))
        );
        Assert.Equal(
            ("described", "Number"),
            (tileJson["vector_layers"]![0]!.Text("id"), tileJson["vector_layers"]![0]!["fields"]!.Text("edition"))
        );
        Assert.Equal(template, (string?)style["sources"]!["described"]!["tiles"]![0]);
        Assert.Equal(["background", "fill", "line"], style["layers"]!.AsArray().Select(layer => layer!.Text("type")));
        using var tile = await host.Http.GetAsync(template.Replace("{z}/{x}/{y}", $"{Map.Tiles[3]}"));
        Assert.Equal("public, max-age=31536000, immutable", tile.Header("Cache-Control"));
        await host.AssertServesAsync($"maps/described/versions/{version}", Map);
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("identity", false)]
    [InlineData("br", false)]
    [InlineData("gzip;q=0, *", false)]
    [InlineData("deflate, GZIP;q=0.5", true)]
    [InlineData("*", true)]
    public async Task A_tile_is_compressed_only_as_the_client_allows(string accepted, bool gzipped)
    {
        await host.PublishAsync("coded", Map.Bytes);

        using var answer = await host.SendAsync(
            "GET",
            $"maps/coded/tiles/{Map.Tiles[3]}.mvt",
            ("Accept-Encoding", accepted)
        );

        Assert.Equal(
            (gzipped ? "gzip" : null, "Accept-Encoding"),
            (answer.Header("Content-Encoding"), answer.Header("Vary"))
        );
        using Stream body = gzipped
            ? new GZipStream(await answer.Content.ReadAsStreamAsync(), CompressionMode.Decompress)
            : await answer.Content.ReadAsStreamAsync();
        Assert.Equal(Map.Cut("coded", Map.Tiles[3]), BinaryData.FromStream(body).ToArray());
    }

    [Fact]
    public async Task A_tile_has_a_strong_tag_for_each_form_and_each_content()
    {
        await host.PublishAsync("tagged", Map.Bytes);
        string path = $"maps/tagged/tiles/{Map.Tiles[3]}.mvt";
        using HttpResponseMessage plain = await host.SendAsync("GET", path),
            head = await host.SendAsync("HEAD", path);
        string tag = plain.Header("ETag")!;

        Assert.StartsWith("\"", tag);
        Assert.Equal(
            ("application/vnd.mapbox-vector-tile", "*"),
            (plain.Header("Content-Type"), plain.Header("Access-Control-Allow-Origin"))
        );
        Assert.Equal((tag, plain.Header("Content-Length")), (head.Header("ETag"), head.Header("Content-Length")));
        using var held = await host.SendAsync("GET", path, ("If-None-Match", $"\"other\", W/{tag}"));
        Assert.Equal(
            (HttpStatusCode.NotModified, tag, "public, max-age=60"),
            (held.StatusCode, held.Header("ETag"), held.Header("Cache-Control"))
        );
        Assert.Equal(
            HttpStatusCode.OK,
            (await host.SendAsync("GET", path, ("If-None-Match", tag), ("Accept-Encoding", "gzip"))).StatusCode
        );

        await host.PublishAsync("tagged", SampleMap.Second.Bytes);
        Assert.Equal(HttpStatusCode.OK, (await host.SendAsync("GET", path, ("If-None-Match", tag))).StatusCode);
    }

    [Fact]
    public async Task A_tolerance_gives_a_coarser_tile_and_never_a_finer_one()
    {
        await host.PublishAsync("coarse", Map.Bytes);
        string path = $"maps/coarse/tiles/{Map.Tiles[3]}.mvt";
        byte[] usual = await host.Http.GetByteArrayAsync(path),
            coarse = await host.Http.GetByteArrayAsync($"{path}?tolerance=4");

        Assert.Equal(Map.Cut("coarse", Map.Tiles[3], 4), coarse);
        Assert.True(coarse.Length < usual.Length);
        Assert.Equal(usual, await host.Http.GetByteArrayAsync($"{path}?tolerance=0"));
        Assert.EndsWith(
            ".mvt?tolerance=4",
            (string?)(await host.JsonAsync("maps/coarse/tiles.json?tolerance=4"))["tiles"]![0]
        );
        foreach (string bad in (string[])["-1", "NaN", "Infinity", "lots"])
            Assert.Contains(
                "tolerance",
                await (await host.SendAsync("GET", $"{path}?tolerance={bad}")).ProblemAsync(HttpStatusCode.BadRequest)
            );
    }

    [Fact]
    public async Task An_empty_tile_is_204_and_what_does_not_exist_is_404()
    {
        await host.PublishAsync("edges", Map.Bytes);

        using var empty = await host.SendAsync("GET", "maps/edges/tiles/5/0/0.mvt", ("Accept-Encoding", "gzip"));
        Assert.Equal(
            (HttpStatusCode.NoContent, null, "public, max-age=60"),
            (empty.StatusCode, empty.Header("Content-Encoding"), empty.Header("Cache-Control"))
        );
        Assert.Equal(HttpStatusCode.OK, await host.StatusOfAsync($"maps/edges/tiles/{Map.TileAt(0.4, 0.4, 22)}.mvt"));
        string[] absent =
        [
            "maps/edges/tiles/1/2/0.mvt",
            "maps/edges/tiles/1/0/-1.mvt",
            "maps/edges/tiles/23/0/0.mvt",
            "maps/edges/tiles/a/0/0.mvt",
            "maps/edges/tiles/2/99999999999/0.mvt",
            "maps/edges/versions/0123456789abcdef/tiles/0/0/0.mvt",
            "maps/nowhere",
            "maps/nowhere/tiles/0/0/0.mvt",
            "maps/no'where/style.json",
            "viewer/..%2Fopenapi.json",
            "elsewhere",
        ];
        foreach (string path in absent)
            Assert.NotEmpty(await (await host.SendAsync("GET", path)).ProblemAsync(HttpStatusCode.NotFound));
    }

    [Fact]
    public async Task A_file_that_cannot_be_read_fails_with_its_place_and_is_not_tried_again()
    {
        string version = await host.PublishAsync("spoilt", Map.Bytes);
        await host.PutAsync(
            "spoilt",
            Encoding.UTF8.GetBytes("{\"type\":\"FeatureCollection\",\n\"features\":[\n{\"type\": oops}]}")
        );

        await host.TriggerAsync("spoilt");
        await host.TriggerAsync("spoilt");

        JsonNode status = await host.WaitAsync("spoilt", "failed");
        Assert.Contains("line 3", status.Text("error"), StringComparison.OrdinalIgnoreCase);
        Assert.Equal((version, 1), (status.Text("version"), host.Measured("topotiles.ingestions", "failed")));
        await host.AssertServesAsync("maps/spoilt", Map);
    }

    [Theory]
    [InlineData("Not%20An%20Id", "not-an-id-")]
    [InlineData("refused?maxzoom=99", "maxzoom")]
    [InlineData("refused?access=secret", "public or private")]
    [InlineData("refused?acess=private", "no option 'acess'")]
    public async Task A_wrong_upload_is_refused_and_stores_nothing(string target, string cause)
    {
        using var answer = await host.Http.PutAsync($"maps/{target}", new ByteArrayContent(Map.Bytes));

        Assert.Contains(cause, await answer.ProblemAsync(HttpStatusCode.BadRequest));
        Assert.False(await storage.Uploads.GetBlobClient("refused").ExistsAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_body_over_the_limit_is_told_of_the_direct_upload(bool chunked)
    {
        using var request = new HttpRequestMessage(HttpMethod.Put, "maps/huge")
        {
            Content = new ByteArrayContent(new byte[Settings.Megabyte + 1]),
        };
        (request.Headers.TransferEncodingChunked, request.Headers.ExpectContinue) = (chunked, true);

        Assert.Contains(
            "/uploads",
            await (await host.Http.SendAsync(request)).ProblemAsync(HttpStatusCode.RequestEntityTooLarge)
        );
    }

    [Fact]
    public async Task A_direct_upload_can_write_its_own_blob_and_nothing_else()
    {
        JsonNode grant = await (
            await host.SendAsync("POST", "maps/direct/uploads?maxzoom=7&attribution=%C2%A9")
        ).JsonAsync();
        string url = grant.Text("url");

        Assert.Equal(HttpStatusCode.Created, await PutAsync(url));
        Assert.Equal(HttpStatusCode.Forbidden, await PutAsync(url.Replace("/direct?", "/other?")));
        Assert.Equal(HttpStatusCode.Forbidden, await host.StatusOfAsync(url));
        await host.TriggerAsync("direct");
        JsonNode tileJson = await host.JsonAsync("maps/direct/tiles.json");
        Assert.Equal((7, "©"), ((int)tileJson["maxzoom"]!, tileJson.Text("attribution")));

        async Task<HttpStatusCode> PutAsync(string to)
        {
            using var request = new HttpRequestMessage(HttpMethod.Put, to)
            {
                Content = new ByteArrayContent(Map.Bytes),
            };
            foreach (var (name, value) in grant["headers"]!.AsObject())
                request.Headers.Add(name, (string?)value);
            return (await host.Http.SendAsync(request)).StatusCode;
        }
    }

    [Fact]
    public async Task The_catalogue_pages_through_the_public_maps_in_order()
    {
        foreach (int index in (int[])[3, 1, 5, 2, 4, 6])
            await host.PutAsync($"zz{index}", Map.Bytes, index is 3 or 6 ? "?access=private" : "");

        JsonNode first = await host.JsonAsync("maps?limit=2&after=zz"),
            second = await host.JsonAsync(first.Text("next"));

        Assert.Equal(
            ["zz1", "zz2", "zz4", "zz5"],
            first["maps"]!.AsArray().Concat(second["maps"]!.AsArray()).Select(map => map!.Text("id"))
        );
        Assert.Null(second["next"]);
        Assert.Equal(HttpStatusCode.BadRequest, await host.StatusOfAsync("maps?limit=0"));
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await host.StatusOfAsync("maps?after=x' or Listed eq false or PartitionKey eq 'x")
        );
    }

    [Fact]
    public async Task Deleting_a_map_removes_all_its_data_and_no_other_map()
    {
        await host.PublishAsync("doomed-not", Map.Bytes);
        await host.PublishAsync("doomed", Map.Bytes);
        await host.PublishAsync("doomed", SampleMap.Second.Bytes);
        await host.AssertServesAsync("maps/doomed", SampleMap.Second);
        await storage.DropAsync("Doomed.geojson", Map.Bytes);

        Assert.Equal(HttpStatusCode.NoContent, await host.StatusOfAsync("maps/doomed", "DELETE"));

        await host.TriggerAsync("Doomed.geojson");
        Assert.Equal(HttpStatusCode.NotFound, await host.StatusOfAsync($"maps/doomed/tiles/{Map.Tiles[3]}.mvt"));
        Assert.Equal(HttpStatusCode.NotFound, await host.StatusOfAsync("maps/doomed"));
        Assert.Equal(HttpStatusCode.NotFound, await host.StatusOfAsync("maps/doomed", "DELETE"));
        Assert.Empty(await storage.ChunksOfAsync("doomed"));
        Assert.False(await storage.Uploads.GetBlobClient("doomed").ExistsAsync());
        await host.AssertServesAsync("maps/doomed-not", Map);
    }

    [Fact]
    public async Task Markup_quotes_and_slashes_stay_text_in_keys_headers_and_answers()
    {
        const string Odd = "<b a=\"1\">O'Brien / Côte \\ #?%41</b>",
            Blob = "a b/<i>\"x' or ''='#?%2F é.geojson",
            Credit = $"{Odd}\r\nX-Injected:  1";
        var point = new JsonObject
        {
            ["type"] = "Feature",
            ["properties"] = new JsonObject { [Odd] = Odd },
            ["geometry"] = JsonNode.Parse("""{"type":"Point","coordinates":[1,2]}"""),
        };
        byte[] content = Encoding.UTF8.GetBytes(point.ToJsonString());
        await storage.DropAsync(Blob, content);
        await host.TriggerAsync(Blob);
        await host.PublishAsync("credited", content, $"?attribution={Uri.EscapeDataString(Credit)}");

        string id = (await host.JsonAsync("maps"))["maps"]!
            .AsArray()
            .Select(map => map!.Text("id"))
            .Single(id => id.StartsWith("a-b-i-x-or-2f-e-", StringComparison.Ordinal));
        Assert.Equal(
            Odd,
            DecodedTile
                .Of(await host.Http.GetByteArrayAsync($"maps/{id}/tiles/0/0/0.mvt"))
                .Features.Single()
                .Attributes[Odd]
        );
        Assert.All(await storage.ChunksOfAsync(id), entity =>
            Assert.Matches("^[a-z0-9_:-]+$", entity.PartitionKey + entity.RowKey)
        );
        using var answer = await host.SendAsync("GET", "maps/credited/tiles.json", ("X-Forwarded-Host", "\"><b>"));
        Assert.Equal(
            (Credit, null, "nosniff"),
            (
                (await answer.JsonAsync()).Text("attribution"),
                answer.Header("X-Injected"),
                answer.Header("X-Content-Type-Options")
            )
        );
        Assert.StartsWith($"{host.Url}", (string?)(await answer.JsonAsync())["tiles"]![0]);
        Assert.DoesNotContain('<', await answer.Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.NoContent, await host.StatusOfAsync($"maps/{id}", "DELETE"));
        Assert.False(await storage.Uploads.GetBlobClient(Blob).ExistsAsync());
    }

    [Theory]
    [InlineData("", "text/html; charset=utf-8")]
    [InlineData("viewer/lib/maplibre-gl.mjs?v=1", "text/javascript; charset=utf-8")]
    [InlineData("viewer/lib/maplibre-gl.css", "text/css; charset=utf-8")]
    public async Task The_viewer_is_served_with_its_types_and_a_strict_policy(string path, string type)
    {
        using var answer = await host.SendAsync("GET", path);

        Assert.Equal((HttpStatusCode.OK, type), (answer.StatusCode, answer.Header("Content-Type")));
        Assert.StartsWith("default-src 'self';", answer.Header("Content-Security-Policy"));
        Assert.DoesNotContain("unsafe", answer.Header("Content-Security-Policy"));
    }
}
