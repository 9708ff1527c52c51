using System.Text.Json;
using System.Text.Json.Serialization;
using Azure.Data.Tables;

namespace TopoTiles.Service.Storage;

/// <summary>A map's record as an entity of the table <c>maps</c>.</summary>
internal static class MapEntity
{
    public const string RowKey = "map";

    private const int Format = 1;

    public static TableEntity From(MapRecord record) =>
        new(record.Id, RowKey)
        {
            ["Format"] = Format,
            ["Listed"] = record is { Exists: true, IsPrivate: false },
            ["Record"] = JsonSerializer.Serialize(record, RecordJson.Default.MapRecord),
        };

    /// <exception cref="InvalidDataException">The entity is damaged, or has a newer format.</exception>
    public static MapRecord Read(TableEntity entity)
    {
        if (entity["Format"] is int format and > Format)
            throw new InvalidDataException(
                $"The map's record has a newer format ({format}) than this build reads ({Format}). Upgrade TopoTiles."
            );
        try
        {
            return JsonSerializer.Deserialize(entity["Record"] as string ?? "", RecordJson.Default.MapRecord)
                ?? throw new JsonException();
        }
        catch (JsonException cause)
        {
            throw new InvalidDataException("The map's record is damaged. Delete the map, and upload it again.", cause);
        }
    }

    public static MapRecord? TryRead(TableEntity entity)
    {
        try
        {
            return Read(entity);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    public static bool HasNewerFormat(TableEntity entity) => entity["Format"] is int and > Format;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(MapRecord))]
internal sealed partial class RecordJson : JsonSerializerContext;
