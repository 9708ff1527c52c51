using TopoTiles.Engine.Maps;
using TopoTiles.Service.Storage;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Serving;

/// <summary>What a reader may see of a map.</summary>
/// <param name="Record">The map's record.</param>
/// <param name="Version">The version that was asked for or else the one being served, which is null before the first is ready.</param>
/// <param name="IsPrivate">Whether it took a token.</param>
internal sealed record FoundMap(MapRecord Record, VersionId? Version, bool IsPrivate)
{
    /// <summary>Whether storage is down, so that the map may have been closed or deleted unseen.</summary>
    public bool IsUnconfirmed { get; init; }
}

/// <summary>The one gate before every read of a map. To a reader with no valid token, a private map does not exist.</summary>
internal sealed class MapFinder
{
    /// <summary>How long another instance's change may go unseen here.</summary>
    public static readonly TimeSpan Freshness = TimeSpan.FromSeconds(2);

    private readonly MapTable maps;
    private readonly TimeProvider clock;
    private readonly TimeSpan outage;
    private readonly Cache<string, RecordCopy> records;

    public MapFinder(MapTable maps, Settings settings, TimeProvider clock, Meters meters)
    {
        this.maps = maps;
        this.clock = clock;
        outage = settings.Outage;
        records = new("records", settings.CacheBytes / 20, copy => SizeOf(copy.Last.Record), meters);
        maps.Written += records.Forget;
    }

    /// <summary>
    /// Finds a map. Unless it must be <paramref name="current"/>, its record may be as old as <see cref="Freshness"/>,
    /// or for a public version while storage is down, as <see cref="Settings.Outage"/>.
    /// </summary>
    public async ValueTask<FoundMap?> FindAsync(string id, string? version, string? token, bool current)
    {
        if (!MapId.IsValid(id))
            return null;

        long asked = clock.GetTimestamp();
        RecordCopy copy = await records.GetAsync(id, () => CopyAsync(id));
        if (current)
            return Open(await copy.ReadSinceAsync(asked), version, token);

        // An old record may say yes, but never no: another instance may just have handed out this version or token.
        Reading last = copy.Last;
        bool isFresh = clock.GetElapsedTime(last.Started, asked) < Freshness;
        if (isFresh && Open(last.Record, version, token) is { Version: not null } found)
            return found;

        // Once storage is known to be down, readers do not wait to hear it again.
        if (copy.IsFailing && OpenInOutage(copy.Last, version) is { } known)
        {
            _ = copy.RenewAsync();
            return known;
        }

        try
        {
            return Open(await copy.ReadSinceAsync(asked), version, token);
        }
        catch (StorageUnavailableException) when (OpenInOutage(copy.Last, version) is { } remembered)
        {
            return remembered;
        }
    }

    private static long SizeOf(MapRecord record) =>
        1024 + 128 * (record.Retired.Count + record.Rivals.Count) + 2 * (record.Error?.Length ?? 0);

    private async Task<RecordCopy> CopyAsync(string id)
    {
        var copy = new RecordCopy(await ReadAsync(id), () => ReadAgainAsync(id), clock);
        copy.Renewed += () => records.Remeasure(id);
        return copy;
    }

    private async Task<Reading> ReadAsync(string id)
    {
        long started = clock.GetTimestamp();
        return new Reading(started, await maps.ReadAsync(id, Patience.Brief, CancellationToken.None));
    }

    private async Task<Reading> ReadAgainAsync(string id)
    {
        try
        {
            return await ReadAsync(id);
        }
        catch (InvalidDataException)
        {
            // Whatever the record has become, the copy is no longer true.
            records.Forget(id);
            throw;
        }
    }

    /// <summary>It takes no token, since a revocation cannot be seen. So nothing private is ever opened.</summary>
    private FoundMap? OpenInOutage(Reading last, string? version)
    {
        if (clock.GetElapsedTime(last.Started) >= outage)
            return null;
        FoundMap? found = Open(last.Record, version, token: null);
        return found?.Version is null ? null : found with { IsUnconfirmed = true };
    }

    private FoundMap? Open(MapRecord record, string? version, string? token)
    {
        DateTimeOffset now = clock.GetUtcNow();
        bool isPrivate = record.IsPrivate;
        version ??= record.Version;
        if (version != record.Version)
        {
            if (record.FindRetired(version!, now) is not { } retired)
                return null;
            isPrivate |= retired.WasPrivate;
        }

        return record.Exists && (!isPrivate || Tokens.Opens(record, token, now))
            ? new FoundMap(record, version is null ? null : new VersionId(record.Id, version), isPrivate)
            : null;
    }
}
