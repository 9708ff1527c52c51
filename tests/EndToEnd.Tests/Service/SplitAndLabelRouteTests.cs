using System.Text;
using TopoTiles.EndToEnd.Tests.Exporting;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>The options <c>merge</c> and <c>labels</c>, as flags, query parameters and blob metadata.</summary>
public sealed class SplitAndLabelRouteTests(Emulator storage) : IClassFixture<Emulator>, IDisposable
{
    private static readonly byte[] Parcels = Encoding.UTF8.GetBytes(
        """
        wkt
        "POLYGON ((10 10, 50 10, 50 30, 10 30, 10 10))"
        "POLYGON ((50 10, 52 10, 52 30, 50 30, 50 10))"
        "POLYGON ((52 10, 92 10, 92 30, 52 30, 52 10))"
        """
    );

    private static readonly (string Name, string Value)[] Options =
    [
        ("merge", "split"),
        ("labels", "true"),
        ("tolerance", "12"),
        ("maxzoom", "2"),
    ];

    private readonly Scratch files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public async Task Every_way_in_splits_the_road_and_labels_the_parcels()
    {
        await File.WriteAllBytesAsync(files.PathOf("parcels.csv"), Parcels);
        IEnumerable<string> flags = Options.SelectMany(option => new[] { $"--{option.Name}", option.Value });
        await Exports.RunAsync([files.PathOf("parcels.csv"), "-o", files.PathOf("out"), .. flags]);
        byte[] tile = await File.ReadAllBytesAsync(files.PathOf("out/0/0/0.mvt"));

        List<DecodedTile.Feature> features = DecodedTile.Of(tile).AssertSound().Features;
        Assert.Equal(
            ["parcels 1", "parcels 3", "parcels_labels 1", "parcels_labels 3"],
            features.Select(feature => $"{feature.Layer} {feature.Id}")
        );
        Assert.Equal(DecodedTile.Locate(51, 20, 0).At.X, features[0].Geometry.EnvelopeInternal.MaxX, tolerance: 1);

        await using LocalHost host = await LocalHost.StartWithAsync(["--connection", storage.Connection]);
        await host.PutAsync("parcels", Parcels, "?" + string.Join('&', Options.Select(o => $"{o.Name}={o.Value}")));
        await AssertServedAsync();
        await host.StatusOfAsync("maps/parcels", "DELETE");
        await storage.DropAsync("parcels.csv", Parcels, Options);
        await AssertServedAsync();

        async Task AssertServedAsync()
        {
            await host.WaitAsync("parcels");
            Assert.Equal(tile, await host.Http.GetByteArrayAsync("maps/parcels/tiles/0/0/0.mvt"));
        }
    }
}
