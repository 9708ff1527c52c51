using System.Runtime.CompilerServices;
using Azure;
using Azure.Data.Tables;

namespace TopoTiles.Service.Storage;

/// <summary>The table <c>maps</c>: one record for each map, changed only under its ETag.</summary>
internal sealed class MapTable(StorageAccount account, TimeProvider clock)
{
    /// <summary>Raised with a map's id after this instance has tried to change its record.</summary>
    public event Action<string>? Written;

    /// <exception cref="InvalidDataException">The record cannot be read.</exception>
    public async Task<MapRecord> ReadAsync(string id, Patience patience, CancellationToken cancel) =>
        RecordOf(id, await FetchAsync(id, patience, cancel));

    public Task<MapRecord> ChangeAsync(
        string id,
        Func<MapRecord, MapRecord> change,
        Patience patience,
        CancellationToken cancel
    ) => ChangeAsync(id, record => Task.FromResult(change(record)), patience, cancel);

    /// <summary>
    /// Applies <paramref name="change"/> to the record as it is now, and returns the result. It is applied again if another
    /// writer came between, or if the reply was lost, so it must return its argument when it has nothing left to do.
    /// </summary>
    public async Task<MapRecord> ChangeAsync(
        string id,
        Func<MapRecord, Task<MapRecord>> change,
        Patience patience,
        CancellationToken cancel
    )
    {
        await account.PrepareAsync(patience, cancel);
        while (true)
        {
            TableEntity? stored = await FetchAsync(id, patience, cancel);
            MapRecord before = RecordOf(id, stored),
                after = await change(before);
            if (ReferenceEquals(before, after) || await TryWriteAsync(after, stored, patience, cancel))
                return after;
        }
    }

    /// <summary>Marks the map as deleted, even if its record is damaged, and tells whether it existed.</summary>
    public async Task<bool> DeleteAsync(string id, CancellationToken cancel)
    {
        for (bool existed = false; ; )
        {
            TableEntity? stored = await FetchAsync(id, Patience.Brief, cancel);
            existed |=
                stored is not null
                && (MapEntity.HasNewerFormat(stored) ? MapEntity.Read(stored) : MapEntity.TryRead(stored))
                    is not { Exists: false };
            if (await TryWriteAsync(MapRecord.Absent(id, clock.GetUtcNow()), stored, Patience.Brief, cancel))
                return existed;
        }
    }

    /// <summary>The public maps after an id, in order.</summary>
    public IAsyncEnumerable<MapRecord> ListPublicAsync(string after, int pageSize, CancellationToken cancel) =>
        Query(
                TableClient.CreateQueryFilter($"PartitionKey gt {after} and Listed eq true"),
                pageSize,
                Patience.Brief,
                cancel
            )
            .Select(MapEntity.TryRead)
            .OfType<MapRecord>();

    /// <summary>Every map's id and record, which is null if it cannot be read.</summary>
    public async IAsyncEnumerable<(string Id, MapRecord? Record)> ListAllAsync(
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        await foreach (TableEntity entity in Query(null, 1000, Patience.Long, cancel))
            yield return (entity.PartitionKey, MapEntity.TryRead(entity));
    }

    /// <summary>Removes the records of maps that were deleted before a time.</summary>
    public async Task ForgetDeletedAsync(DateTimeOffset before, CancellationToken cancel)
    {
        await foreach (TableEntity entity in Query("Listed eq false", 1000, Patience.Long, cancel))
        {
            if (MapEntity.TryRead(entity) is { Exists: false } record && record.Changed < before)
                await TryAsync(
                    attempt => account.Maps.DeleteEntityAsync(record.Id, MapEntity.RowKey, entity.ETag, attempt),
                    Patience.Long,
                    cancel
                );
        }
    }

    private MapRecord RecordOf(string id, TableEntity? entity) =>
        entity is null ? MapRecord.Absent(id, clock.GetUtcNow()) : MapEntity.Read(entity);

    private IAsyncEnumerable<TableEntity> Query(
        string? filter,
        int pageSize,
        Patience patience,
        CancellationToken cancel
    ) =>
        Pages.ReadAsync(
            attempt => account.Maps.QueryAsync<TableEntity>(filter, pageSize, null, attempt),
            pageSize,
            account.TableCalls,
            patience,
            cancel
        );

    private async Task<TableEntity?> FetchAsync(string id, Patience patience, CancellationToken cancel)
    {
        var found = await account.TableCalls.RunAsync(
            attempt => account.Maps.GetEntityIfExistsAsync<TableEntity>(id, MapEntity.RowKey, null, attempt),
            patience,
            cancel
        );
        return found.HasValue ? found.Value : null;
    }

    private async Task<bool> TryWriteAsync(
        MapRecord record,
        TableEntity? replaced,
        Patience patience,
        CancellationToken cancel
    )
    {
        TableEntity entity = MapEntity.From(record);
        try
        {
            return await TryAsync(
                attempt =>
                    replaced is null
                        ? account.Maps.AddEntityAsync(entity, attempt)
                        : account.Maps.UpdateEntityAsync(entity, replaced.ETag, TableUpdateMode.Replace, attempt),
                patience,
                cancel
            );
        }
        finally
        {
            Written?.Invoke(record.Id);
        }
    }

    /// <summary>Makes a conditional write, and tells whether its condition held.</summary>
    private async Task<bool> TryAsync(
        Func<CancellationToken, Task<Response>> write,
        Patience patience,
        CancellationToken cancel
    )
    {
        try
        {
            await account.TableCalls.RunAsync(write, patience, cancel);
            return true;
        }
        catch (RequestFailedException lost)
            when (lost
                    is { Status: 412 }
                        or { ErrorCode: "EntityAlreadyExists" or "ResourceNotFound" or "EntityNotFound" }
            )
        {
            return false;
        }
    }
}
