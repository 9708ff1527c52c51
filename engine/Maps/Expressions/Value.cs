using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>The type of a value, or of a term before it is evaluated.</summary>
internal enum ValueKind : byte
{
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,

    /// <summary>Of a term whose type depends on the feature.</summary>
    Any,

    /// <summary>Of a value that could not be worked out. It is a value, as it may come up for every feature of a map.</summary>
    Failure,
}

/// <summary>What an expression gives. Its conversions are JavaScript's, as MapLibre's are.</summary>
internal readonly struct Value
{
    private static readonly JsonSerializerOptions Unescaped = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly object? content;

    private Value(ValueKind kind, double number, object? content = null)
    {
        Kind = kind;
        Number = number;
        this.content = content;
    }

    public static Value Null => default;

    public ValueKind Kind { get; }

    /// <summary>For a boolean, it is 0 or 1.</summary>
    public double Number { get; }

    /// <summary>A string, the JSON of an object, or the cause of a failure.</summary>
    public string Text => (string)content!;

    public Value[] Items => (Value[])content!;

    public bool IsFailure => Kind == ValueKind.Failure;

    public bool IsTrue => Kind == ValueKind.Boolean && Number != 0;

    public bool IsScalar => Kind <= ValueKind.String;

    public bool IsTruthy => Kind == ValueKind.String ? Text.Length > 0 : !IsScalar || Math.Abs(Number) > 0;

    public static Value Of(bool truth) => new(ValueKind.Boolean, truth ? 1 : 0);

    public static Value Of(double number) => new(ValueKind.Number, number);

    public static Value Of(string text) => new(ValueKind.String, 0, text);

    public static Value Of(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.True or JsonValueKind.False => Of(json.GetBoolean()),
            JsonValueKind.Number => Of(double.Parse(json.GetRawText(), CultureInfo.InvariantCulture)),
            JsonValueKind.String => Of(json.GetString()!),
            JsonValueKind.Array => new(ValueKind.Array, 0, json.EnumerateArray().Select(Of).ToArray()),
            JsonValueKind.Object => new(ValueKind.Object, 0, JsonSerializer.Serialize(json, Unescaped)),
            _ => Null,
        };

    public static Value Failure(string cause) => new(ValueKind.Failure, 0, cause);

    /// <summary>The words for a kind, in a message.</summary>
    public static string Describe(ValueKind kind) =>
        kind switch
        {
            ValueKind.Null => "null",
            ValueKind.Boolean => "true or false",
            ValueKind.Number => "a number",
            ValueKind.String => "text",
            ValueKind.Array => "a list",
            _ => "an object",
        };

    /// <summary>The failure of finding this where something else is needed. A failure stays as it is.</summary>
    public Value InPlaceOf(string expected) =>
        IsFailure ? this : Failure($"it needs {expected}, and finds {Describe(Kind)}");

    /// <summary>Values of two kinds are never the same, and a list or an object is the same only as itself.</summary>
    public bool IsSameAs(Value other) =>
        Kind == other.Kind
        && Number == other.Number
        && (Kind == ValueKind.String ? Text == other.Text : ReferenceEquals(content, other.content));

    /// <summary>NaN if it stands for no number.</summary>
    public double ToNumber() =>
        Kind switch
        {
            ValueKind.String => ScriptNumber.Parse(Text),
            ValueKind.Array when Items is [{ Kind: not ValueKind.Boolean } only] => only.ToNumber(),
            ValueKind.Array when Items is [] => 0,
            ValueKind.Array or ValueKind.Object => double.NaN,
            _ => Number,
        };

    public string ToText() =>
        Kind switch
        {
            ValueKind.Null => "",
            ValueKind.Boolean => IsTrue ? "true" : "false",
            ValueKind.Number => ScriptNumber.Format(Number),
            ValueKind.Array => $"[{string.Join(',', Items.Select(item => item.ToJson()))}]",
            _ => Text,
        };

    private string ToJson() =>
        Kind switch
        {
            ValueKind.Null => "null",
            ValueKind.String => JsonSerializer.Serialize(Text, Unescaped),
            _ => ToText(),
        };
}
