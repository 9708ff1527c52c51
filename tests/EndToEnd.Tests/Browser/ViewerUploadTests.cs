using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using PuppeteerSharp;
using TopoTiles.Engine.Maps;

namespace TopoTiles.EndToEnd.Tests.Browser;

[Collection(DemoHost.Name)]
public sealed class ViewerUploadTests(DemoHost demo, Chromium chromium) : IClassFixture<Chromium>
{
    private const string Square = """{"type":"Polygon","coordinates":[[[10,10],[12,10],[12,12],[10,12],[10,10]]]}""";

    [BrowserFact]
    public async Task A_picked_file_is_drawn_with_its_warnings_and_a_bad_one_after_it_shows_its_error()
    {
        using var scratch = new Scratch();
        File.WriteAllText(
            scratch.PathOf("Picked.geojson"),
            $$"""{"type":"FeatureCollection","features":[{"type":"Feature","geometry":{{Square}}},{"type":"Feature","geometry":null}]}"""
        );
        await using Tab tab = await OpenEmptyAsync(demo.Host);

        await (await tab.Page.QuerySelectorAsync("#file")).UploadFileAsync(scratch.PathOf("Picked.geojson"));
        await tab.SeeAsync("#maps [aria-current]", "picked\nready");
        await tab.SeeAsync("#warnings", "no geometry");
        await tab.DrawnAsync();

        await tab.DropAsync("picked.json", Square[..40]);
        await tab.SeeAsync("#state", "failed");
        await tab.SeeAsync("#status-error", (string)(await demo.Host.WaitAsync("picked", "failed"))["error"]!);
        Assert.True(await tab.IsPaintedAsync(11, 11));
    }

    [BrowserFact]
    public async Task Markup_quotes_and_slashes_stay_text()
    {
        const string Markup = """<img src=x class="planted" onerror='document.title="run"'></script>&amp;/\""";
        string topology = JsonSerializer.Serialize(
            new
            {
                type = "Topology",
                arcs = JsonNode.Parse("[[[10,10],[12,10],[12,12],[10,12],[10,10]]]"),
                objects = new Dictionary<string, object>
                {
                    [$"layer {Markup}"] = new
                    {
                        type = "Polygon",
                        arcs = JsonNode.Parse("[[0]]"),
                        properties = new Dictionary<string, string> { [$"key {Markup}"] = $"value {Markup}" },
                    },
                    ["other"] = new { type = "Point", coordinates = JsonNode.Parse("[10.5,11.5]") },
                },
            }
        );
        await using Tab tab = await OpenEmptyAsync(demo.Host, Markup);
        await tab.SeeAsync("#notice", Markup);

        await SetOptionsAsync(tab, $"maxzoom={Uri.EscapeDataString(Markup)}");
        await tab.DropAsync($"{Markup}.json", topology);
        await tab.SeeAsync("#upload-error", $"{Markup}.json: ");
        await tab.SeeAsync("#upload-error", $"not '{Markup}'");

        await SetOptionsAsync(tab, $"attribution={Uri.EscapeDataString(Markup)}");
        await tab.DropAsync($"{Markup}.json", topology);
        await tab.SeeAsync("#status-id", MapId.FromFileName(Markup));
        await tab.SeeAsync("#attribution", Markup);
        await tab.SeeAsync("#layers", $"layer {Markup}");
        foreach (string mode in new[] { "tiles", "stream" })
        {
            await tab.Page.ClickAsync($"label:has(#mode-{mode})");
            await tab.DrawnAsync();
            await tab.ClickAsync(11, 11);
            await tab.SeeAsync(".features h3", $"layer {Markup}");
            await tab.SeeAsync(".features :is(dt, dd)", $"key {Markup}\nvalue {Markup}");
        }

        await SetOptionsAsync(tab, $"static={Uri.EscapeDataString(Markup)}");
        await tab.DropAsync($"{Markup}.json", topology);
        await tab.SeeAsync("#status-error", Markup);
        Assert.Null(await tab.Page.QuerySelectorAsync(".planted"));
    }

    [BrowserFact]
    public async Task A_page_from_another_origin_can_draw_a_map_and_cannot_write()
    {
        string? upload = (string?)(await demo.Host.IngestAsync("guarded", Encoding.UTF8.GetBytes(Square)))["upload"];
        await using WebApplication elsewhere = LoopbackServer.On([0]).Build();
        elsewhere.Run(http =>
        {
            http.Response.ContentType = "text/html";
            return http.Response.WriteAsync(
                """<div id="map" style="height: 200px"></div><form method="post" target="out"></form><iframe name="out"></iframe>"""
            );
        });
        await elsewhere.StartAsync();
        await using Tab tab = await chromium.OpenAsync(elsewhere.Urls.Single());

        string[] layers = await tab.Page.EvaluateFunctionAsync<string[]>(
            """
            async (host) => {
              const { Map } = await import(`${host}viewer/lib/maplibre-gl.mjs`);
              const { MapStream } = await import(`${host}viewer/lib/stream/index.js`);
              const map = new Map({ container: 'map', style: `${host}maps/guarded/style.json`, center: [11, 11], zoom: 4 });
              await map.once('idle');
              const stream = new MapStream(`${host}maps/guarded/stream`);
              for await (const _ of stream.read());
              return [map.queryRenderedFeatures()[0].sourceLayer, stream.toGeoJSON().features[0].layer];
            }
            """,
            $"{demo.Host.Url}"
        );
        Assert.Equal(["guarded", "guarded"], layers);

        string[] attempts = await tab.Page.EvaluateFunctionAsync<string[]>(
            """
            (host, body) => Promise.all(
              [['PUT', 'planted'], ['PUT', 'guarded'], ['DELETE', 'guarded'], ['POST', 'planted/uploads'], ['POST', 'guarded/tokens'], ['DELETE', 'guarded/tokens']]
                .map(([method, path]) => fetch(`${host}maps/${path}`, { method, body }).then(({ status }) => (status === 403 ? 'refused' : `${status}`), () => 'refused')))
            """,
            $"{demo.Host.Url}",
            Square
        );
        Assert.Equal(Enumerable.Repeat("refused", 6), attempts);

        // The browser sends a form with no question first, so here it is the host that must refuse.
        Task<IResponse> answer = tab.Page.WaitForResponseAsync(response =>
            response.Url.EndsWith("/uploads", StringComparison.Ordinal)
        );
        await tab.Page.EvaluateExpressionAsync(
            $"Object.assign(document.forms[0], {{ action: '{demo.Host.Url}maps/planted/uploads' }}).submit()"
        );
        Assert.Equal(HttpStatusCode.Forbidden, (await answer).Status);

        Assert.Equal(upload, (string?)(await demo.Host.WaitAsync("guarded"))["upload"]);
        using HttpResponseMessage planted = await demo.Host.Http.GetAsync("maps/planted");
        Assert.Equal(HttpStatusCode.NotFound, planted.StatusCode);
    }

    [BrowserFact]
    public async Task The_write_key_uploads_a_private_map_and_a_token_opens_it()
    {
        await using LocalHost host = await LocalHost.StartAsync("--key", "sesame");
        await using Tab writer = await chromium.OpenAsync($"{host.Url}");
        await writer.SeeAsync("#notice", "no maps yet");
        await SetOptionsAsync(writer, "");
        await writer.Page.ClickAsync("#private");

        await writer.DropAsync("secret.geojson", Square);
        await writer.SeeAsync("#upload-error", "write key");
        await writer.Page.Keyboard.TypeAsync("sesame");
        await writer.DropAsync("secret.geojson", Square);
        await writer.SeeAsync("#maps", "secret\nprivate, ready");
        await writer.DrawnAsync();
        string link = await writer.TextAsync("#link-tilejson");
        Assert.NotNull((await host.Http.GetFromJsonAsync<JsonNode>(link))!["tiles"]);

        await using Tab reader = await OpenEmptyAsync(host, "secret");
        Assert.Empty(await reader.TextAsync("#maps"));
        await reader.Page.TypeAsync("#token", link.Split("token=")[1]);
        await reader.Page.Keyboard.PressAsync("Enter");
        await reader.DrawnAsync();
        await reader.Page.ClickAsync("label:has(#mode-stream)");
        await reader.SeeAsync("#stream-state", "Complete");
    }

    private static Task SetOptionsAsync(Tab tab, string options) =>
        tab.Page.EvaluateFunctionAsync(
            "value => { Object.assign(document.querySelector('#options'), { value }).closest('details').open = true; }",
            options
        );

    /// <summary>Opens the viewer on a map that it cannot show, which is quicker than drawing the demo.</summary>
    private async Task<Tab> OpenEmptyAsync(LocalHost host, string map = "absent")
    {
        Tab tab = await chromium.OpenAsync($"{host.Url}?map={Uri.EscapeDataString(map)}");
        await tab.SeeAsync("#notice", "There is no map");
        return tab;
    }
}
