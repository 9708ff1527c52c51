using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using TopoTiles.Cli.Hosting;
using TopoTiles.Service;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>The service on real storage and a real port, with no triggers and no timers: the test delivers each event, and can move the clock.</summary>
internal sealed class Instance : MapServer, IAsyncDisposable
{
    private readonly WebApplication app;
    private readonly MeterListener listener = new();
    private readonly ConcurrentDictionary<string, double> sums = [];

    private Instance(WebApplication app)
        : base(new Uri(app.Urls.Single()))
    {
        this.app = app;
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == Get<IMeterFactory>())
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Add(instrument, tags, value));
        listener.SetMeasurementEventCallback<double>((instrument, _, tags, _) => Add(instrument, tags, 1));
        listener.Start();
    }

    protected override string Log => "";

    public static Task<Instance> StartAsync(string connection, Settings? settings = null) =>
        StartAsync(StorageAddress.Of(connection), settings);

    public static async Task<Instance> StartAsync(StorageAddress address, Settings? settings = null)
    {
        WebApplicationBuilder builder = LoopbackServer.On([0]);
        builder
            .Services.AddRouting()
            .AddSingleton<TimeProvider, ShiftedClock>()
            .AddTopoTiles(settings ?? new Settings(), address);
        WebApplication app = builder.Build();
        WebHost.MapRoutes(app, new WriteGuard(null));
        await app.StartAsync();
        return new Instance(app);
    }

    public T Get<T>()
        where T : notnull => app.Services.GetRequiredService<T>();

    /// <summary>The sum of a counter, or the count of a histogram, over the measurements that have these tag values.</summary>
    public double Measured(string instrument, params string[] tags) =>
        sums.Where(sum => tags.Append(instrument).All(sum.Key.Split(' ').Contains)).Sum(sum => sum.Value);

    public void Advance(TimeSpan time) => ((ShiftedClock)Get<TimeProvider>()).Ahead += time;

    /// <summary>Ends the wait of every storage call that has minutes of patience.</summary>
    public void ExhaustPatience() => ((ShiftedClock)Get<TimeProvider>()).FireTimersOf(Patience.Long.Total);

    /// <summary>Delivers the event for a blob, and ends when the function would.</summary>
    public Task TriggerAsync(string blob, CancellationToken stop = default) =>
        Get<Recovery>().TriggeredAsync(blob, stop);

    /// <summary>Uploads and ingests a map, public or private, and returns the version being served.</summary>
    public async Task<string> PublishAsync(string id, byte[] content, string query = "")
    {
        await PutAsync(id, content, query);
        await TriggerAsync(id);
        MapRecord record = await Get<MapTable>().ReadAsync(id, Patience.Long, CancellationToken.None);
        Assert.True(record.State == MapState.Ready, record.Error);
        return record.Version!;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        listener.Dispose();
        await app.StopAsync();
        await app.DisposeAsync();
    }

    private void Add(Instrument instrument, ReadOnlySpan<KeyValuePair<string, object?>> tags, double value) =>
        sums.AddOrUpdate(
            string.Join(' ', tags.ToArray().Select(tag => tag.Value).Prepend(instrument.Name)),
            value,
            (_, sum) => sum + value
        );
}
