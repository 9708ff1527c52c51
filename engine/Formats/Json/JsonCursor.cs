using System.Runtime.CompilerServices;
using System.Text;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Json;

/// <summary>
/// Steps through whole JSON values in memory. Beyond the standard it takes what real files hold and can mean only
/// one thing: a comma before a closing bracket, and the <c>NaN</c> and <c>Infinity</c> that Python writes.
/// </summary>
internal ref struct JsonCursor(ReadOnlySpan<byte> text, TextPlace origin, Utf8Repair repair)
{
    private readonly ReadOnlySpan<byte> text = text;
    private ByteWriter? unescaped;
    private int depth;

    public int Offset { get; set; }

    /// <summary>The number of the feature being read, for messages, or 0.</summary>
    public long Feature { get; set; }

    public bool AtEnd => Peek() == 0 && Offset == text.Length;

    /// <summary>The first byte of the next token, or 0 at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Peek() => (uint)Offset < (uint)text.Length && text[Offset] > ' ' ? text[Offset] : PeekPastSpace();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(char token)
    {
        if (Peek() != token)
            return false;
        Offset++;
        return true;
    }

    public bool TakeWord(ReadOnlySpan<byte> word)
    {
        if (Peek() != word[0] || !text[Offset..].StartsWith(word))
            return false;
        Offset += word.Length;
        return true;
    }

    public bool TakeNull() => TakeWord("null"u8);

    public bool TakeNonFinite() => TakeWord("NaN"u8) || TakeWord("Infinity"u8) || TakeWord("-Infinity"u8);

    /// <summary>Enters an array or object, and says if it has a first item: <c>for (bool more = Open(…); more; more = Next(…))</c>.</summary>
    public bool Open(char bracket, string what)
    {
        if (!Take(bracket))
            throw Expected(what);
        if (++depth > ReadLimits.Nesting)
            throw Error(ReadLimits.TooDeep);
        return !Close(bracket == '[' ? ']' : '}');
    }

    /// <summary>Goes on to the next item, or else leaves the array or object.</summary>
    public bool Next(char closer)
    {
        if (Take(','))
            return !Close(closer);
        return Close(closer) ? false : throw Expected($"a comma or {closer}");
    }

    /// <summary>Reads a member's name and its colon. The span lasts until the next string is read.</summary>
    public ReadOnlySpan<byte> Name()
    {
        ReadOnlySpan<byte> name = Utf8("a name in double quotes");
        return Take(':') ? name : throw Expected("a colon");
    }

    /// <summary>Reads a string as valid UTF-8. The span lasts until the next string is read.</summary>
    public ReadOnlySpan<byte> Utf8(string what = "text in double quotes")
    {
        if (Peek() != '"')
            throw Expected(what);
        int end = JsonText.EndOfString(text, Offset);
        if (end == JsonText.Unfinished)
            throw Error("the file ends inside the text that starts here. It may have been cut short");
        ReadOnlySpan<byte> content = repair.Apply(text[(Offset + 1)..(end - 1)]);
        if (content.Contains((byte)'\\'))
        {
            (unescaped ??= new()).Clear();
            if (!JsonText.TryUnescape(content, unescaped))
                throw Error(@"this text has a backslash that starts no JSON escape. Write a backslash as \\");
            content = unescaped.Written;
        }

        Offset = end;
        return content;
    }

    public string Text() => Encoding.UTF8.GetString(Utf8());

    /// <summary>Reads a number that must be finite. One in quotes is taken too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Finite()
    {
        Peek();
        int end = DecimalText.Read(text, Offset, out double value);
        if (end == Offset || !double.IsFinite(value))
            return FiniteInQuotes();
        Offset = end;
        return value;
    }

    /// <summary>Reads a number, and returns how it was written.</summary>
    public ReadOnlySpan<byte> Number(out double value)
    {
        Peek();
        ReadOnlySpan<byte> literal = text[Offset..DecimalText.Read(text, Offset, out value)];
        ReadOnlySpan<byte> digits = literal.StartsWith((byte)'-') ? literal[1..] : literal;
        if (
            digits is not [>= (byte)'0', ..]
            || digits[^1] == '.'
            || digits.IndexOf(".e"u8) >= 0
            || digits.IndexOf(".E"u8) >= 0
        )
            throw Expected("a value");
        if (digits is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            throw Error("a number cannot start with 0. Put a code in double quotes");
        Offset += literal.Length;
        return literal;
    }

    /// <summary>Checks the next value and passes it, writing it without white space to <paramref name="copy"/> if there is one.</summary>
    public void Skip(ByteWriter? copy = null)
    {
        char first = (char)Peek();
        int start = Offset;
        if (first is '{' or '[')
        {
            SkipItems(first, first == '{' ? '}' : ']', copy);
        }
        else if (first == '"')
        {
            ReadOnlySpan<byte> content = Utf8();
            if (copy is not null)
                JsonText.Quote(content, copy);
        }
        else if (TakeNonFinite())
        {
            copy?.Raw("null"u8);
        }
        else
        {
            if (!TakeNull() && !TakeWord("true"u8) && !TakeWord("false"u8))
                Number(out _);
            copy?.Raw(text[start..Offset]);
        }
    }

    /// <summary>Passes a value that will be read later, without checking it.</summary>
    public void Jump()
    {
        bool isNested = Peek() is (byte)'[' or (byte)'{';
        int length = isNested ? JsonText.LengthOfValue(text[Offset..]) : JsonText.Unfinished;
        if (length == JsonText.Unfinished)
            Skip();
        else
            Offset += length;
    }

    public MapException Expected(string what)
    {
        if (AtEnd)
            return Error($"the file ends where there should be {what}. It may have been cut short");
        ReadOnlySpan<byte> found = text.Slice(Offset, Math.Min(20, text.Length - Offset));
        if (found.IndexOfAny("\r\n"u8) is > 0 and int lineEnd)
            found = found[..lineEnd];
        return Error(
            $"expected {what}, but found {Excerpt.Of(found)}"
                + (found is [(byte)'/', (byte)'/' or (byte)'*', ..] ? ". JSON has no comments" : "")
        );
    }

    public readonly MapException Error(string problem) =>
        new($"At {origin.After(text[..Offset])}{(Feature > 0 ? $" (feature {Feature})" : "")}: {problem}.");

    private void SkipItems(char opener, char closer, ByteWriter? copy)
    {
        copy?.Byte((byte)opener);
        for (bool more = Open(opener, "a value"); more; )
        {
            if (opener == '{')
            {
                ReadOnlySpan<byte> name = Name();
                if (copy is not null)
                    JsonText.Quote(name, copy);
                copy?.Byte((byte)':');
            }

            Skip(copy);
            if (more = Next(closer))
                copy?.Byte((byte)',');
        }

        copy?.Byte((byte)closer);
    }

    private bool Close(char closer)
    {
        if (!Take(closer))
            return false;
        depth--;
        return true;
    }

    private byte PeekPastSpace()
    {
        Offset = JsonText.PastSpace(text, Offset);
        return Offset < text.Length ? text[Offset] : (byte)0;
    }

    private double FiniteInQuotes()
    {
        int start = Offset;
        if (Peek() == '"' && DecimalText.TryParse(Utf8(), out double value))
            return value;
        Offset = start;
        throw Expected("a finite number");
    }
}
