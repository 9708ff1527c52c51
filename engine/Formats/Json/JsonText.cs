using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Json;

/// <summary>JSON's strings, and where its values end.</summary>
internal static class JsonText
{
    /// <summary>What <see cref="LengthOfValue"/> returns for a value that runs past the end of the text.</summary>
    public const int Unfinished = -1;

    private static readonly SearchValues<byte> WordEnds = SearchValues.Create(",]} \n\r\t"u8);
    private static readonly SearchValues<byte> NeedEscapes = SearchValues.Create([
        (byte)'"',
        (byte)'\\',
        .. Enumerable.Range(0, ' ').Select(code => (byte)code),
    ]);

    /// <summary>JSON's white space, the record separator of RFC 8142, and the end-of-file mark of DOS.</summary>
    private static readonly SearchValues<byte> Spaces = SearchValues.Create(" \n\r\t\u001E\u001A"u8);

    /// <summary>The offset of the next token, or of the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int PastSpace(ReadOnlySpan<byte> text, int at)
    {
        if (at < text.Length && text[at] is (byte)' ' or (byte)'\n')
            at++;
        if (at < text.Length && text[at] > ' ')
            return at;
        return text[at..].IndexOfAnyExcept(Spaces) is >= 0 and int length ? at + length : text.Length;
    }

    /// <summary>
    /// Finds the end of the value that starts the text, without checking it. Within an object only braces and
    /// quotes matter, so coordinates are passed over a vector at a time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int LengthOfValue(ReadOnlySpan<byte> text)
    {
        byte open = text[0];
        if (open == '"')
            return EndOfString(text, 0);
        if (open is not ((byte)'{' or (byte)'['))
            return text.IndexOfAny(WordEnds);

        byte close = open == '{' ? (byte)'}' : (byte)']';
        for (int at = 1, depth = 1; ; )
        {
            int next = text[at..].IndexOfAny(open, close, (byte)'"');
            if (next < 0)
                return Unfinished;
            at += next;
            if (text[at] == '"')
            {
                if ((at = EndOfString(text, at)) == Unfinished)
                    return Unfinished;
            }
            else if ((depth += text[at++] == open ? 1 : -1) == 0)
            {
                return at;
            }
        }
    }

    /// <summary>The offset past the quote that closes the string which opens at <paramref name="start"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int EndOfString(ReadOnlySpan<byte> text, int start)
    {
        for (int at = start + 1; at < text.Length; at += 2)
        {
            int next = text[at..].IndexOfAny((byte)'"', (byte)'\\');
            if (next < 0)
                break;
            at += next;
            if (text[at] == '"')
                return at + 1;
        }

        return Unfinished;
    }

    /// <summary>Writes a string's content with its escapes undone, or returns false at one that JSON does not have.</summary>
    public static bool TryUnescape(ReadOnlySpan<byte> text, ByteWriter into)
    {
        Span<byte> utf8 = stackalloc byte[4];
        for (int slash; (slash = text.IndexOf((byte)'\\')) >= 0; )
        {
            into.Raw(text[..slash]);
            text = text[slash..];
            if (TryReadUnit(text, out char unit))
            {
                bool isPair = TryReadUnit(text[6..], out char low) && char.IsSurrogatePair(unit, low);
                Rune rune =
                    isPair ? new(unit, low)
                    : char.IsSurrogate(unit) ? Rune.ReplacementChar
                    : new(unit);
                into.Raw(utf8[..rune.EncodeToUtf8(utf8)]);
                text = text[(isPair ? 12 : 6)..];
                continue;
            }

            int escape = "\"\\/bfnrt"u8.IndexOf(text[1]);
            if (escape < 0)
                return false;
            into.Byte("\"\\/\b\f\n\r\t"u8[escape]);
            text = text[2..];
        }

        into.Raw(text);
        return true;
    }

    /// <summary>Writes text as a JSON string, with only the escapes that it must have.</summary>
    public static void Quote(ReadOnlySpan<byte> utf8, ByteWriter into)
    {
        into.Byte((byte)'"');
        for (int next; (next = utf8.IndexOfAny(NeedEscapes)) >= 0; utf8 = utf8[(next + 1)..])
        {
            into.Raw(utf8[..next]);
            int escape = "\"\\\n\r\t"u8.IndexOf(utf8[next]);
            into.Raw(escape >= 0 ? [(byte)'\\', "\"\\nrt"u8[escape]] : Encoding.ASCII.GetBytes($"\\u{utf8[next]:x4}"));
        }

        into.Raw(utf8);
        into.Byte((byte)'"');
    }

    private static bool TryReadUnit(ReadOnlySpan<byte> text, out char unit)
    {
        ushort code = 0;
        bool found =
            text.Length >= 6
            && text.StartsWith("\\u"u8)
            && ushort.TryParse(text[2..6], NumberStyles.AllowHexSpecifier, null, out code);
        unit = (char)code;
        return found;
    }
}
