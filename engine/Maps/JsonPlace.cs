using System.Text;
using System.Text.Json;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>A value in some JSON that a user wrote, which can say where it is when it is refused.</summary>
/// <param name="Json">The value.</param>
/// <param name="Owner">What the JSON is, such as "the recipe".</param>
/// <param name="Path">The way to the value, such as <c>layers.roads.filter[1]</c>.</param>
internal readonly record struct JsonPlace(JsonElement Json, string Owner, string Path = "")
{
    public const int MostBytes = 200_000;

    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public JsonValueKind Kind => Json.ValueKind;

    /// <summary>The items of an array.</summary>
    public JsonPlace[] Items
    {
        get
        {
            (_, string owner, string path) = this;
            return [.. Json.EnumerateArray().Select((item, index) => new JsonPlace(item, owner, $"{path}[{index}]"))];
        }
    }

    /// <exception cref="MapException">The text is not JSON, or is too long.</exception>
    public static JsonPlace Parse(string text, string owner, string example)
    {
        if (Encoding.UTF8.GetByteCount(text) > MostBytes)
            throw TooLong(owner);
        try
        {
            var root = JsonElement.Parse(text, Lenient);

            // An escape of half a character shows only when its text is read.
            JsonSerializer.Serialize(Stream.Null, root);
            return new JsonPlace(root, owner);
        }
        catch (JsonException fault) when (fault.InnerException is not InvalidOperationException)
        {
            string cause = fault.Message.Split(" LineNumber:")[0];
            throw new MapException(
                $"In {owner}, at line {fault.LineNumber + 1}, column {fault.BytePositionInLine + 1}: {cause} "
                    + $"Write JSON, such as {example}.",
                fault
            );
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or ArgumentException)
        {
            throw new MapException($"In {owner}: some text has half of a surrogate pair. Write it whole.", fault);
        }
    }

    public static MapException TooLong(string owner) =>
        new($"In {owner}: it is over the limit of {MostBytes:N0} bytes. Shorten it.");

    /// <summary>The members of an object, in order. <paramref name="expected"/> describes it, if this is none.</summary>
    public List<(string Name, JsonPlace Value)> Members(string expected)
    {
        if (Kind != JsonValueKind.Object)
            throw NotA(expected);

        List<(string, JsonPlace)> members = [];
        HashSet<string> names = [];
        foreach (JsonProperty member in Json.EnumerateObject())
        {
            if (!names.Add(member.Name))
                throw Wrong($"{Excerpt.Of(member.Name)} is there twice. Remove one.");
            string step = Excerpt.Of(member.Name)[1..^1];
            members.Add((member.Name, new JsonPlace(member.Value, Owner, Path == "" ? step : $"{Path}.{step}")));
        }

        return members;
    }

    public string Name() =>
        Kind == JsonValueKind.String && Json.GetString() is { Length: > 0 } name
            ? name
            : throw NotA("a name, in quotes");

    /// <summary>A list of names, or one name alone.</summary>
    public string[] Names() =>
        Kind switch
        {
            JsonValueKind.Array => [.. Items.Select(item => item.Name()).Distinct()],
            JsonValueKind.String => [Name()],
            _ => throw NotA("a list of names, such as [\"a\", \"b\"]"),
        };

    public bool Boolean() =>
        Kind is JsonValueKind.True or JsonValueKind.False ? Json.GetBoolean() : throw NotA("true or false");

    public MapException NotA(string expected) => Wrong($"it must be {expected}, not {Shown()}.");

    public MapException Wrong(string sentence) => new($"In {this}: {sentence}");

    public override string ToString() => Path == "" ? Owner : $"{Owner}, at {Path}";

    private string Shown() =>
        Kind switch
        {
            JsonValueKind.Object => "an object",
            JsonValueKind.Array => "a list",
            JsonValueKind.String => Excerpt.Of(Json.GetString()!),
            _ => Excerpt.Of(Json.GetRawText())[1..^1],
        };
}
