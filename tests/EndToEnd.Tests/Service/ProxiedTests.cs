using TopoTiles.Service;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>Tests of two instances on one account: one behind a proxy that the test controls, and one with a clear line.</summary>
public abstract class ProxiedTests(Emulator storage) : IClassFixture<Emulator>, IAsyncLifetime
{
    protected static TimeSpan Lease => new Settings().Lease;

    protected static SampleMap Older => SampleMap.First;

    protected static SampleMap Newer => SampleMap.Second;

    protected Emulator Storage => storage;

    protected StorageProxy Proxy { get; private set; } = null!;

    private protected Instance Proxied { get; private set; } = null!;

    private protected Instance Direct { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        Proxy = await StorageProxy.StartAsync(storage);
        Proxied = await Instance.StartAsync(Proxy.Connection);
        Direct = await Instance.StartAsync(storage.Connection);
    }

    public async Task DisposeAsync()
    {
        await Proxied.DisposeAsync();
        await Direct.DisposeAsync();
        await Proxy.DisposeAsync();
    }

    private protected Task<MapRecord> ClaimAndDieAsync(string id)
    {
        string version = VersionId.New(id).Version;
        return Direct
            .Get<MapTable>()
            .ChangeAsync(
                id,
                record => record.Claim(record.Upload!, version, Direct.Get<TimeProvider>().GetUtcNow(), Lease),
                Patience.Long,
                default
            );
    }
}
