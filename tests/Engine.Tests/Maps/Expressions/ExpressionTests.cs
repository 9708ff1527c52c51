using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Maps.Expressions;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests.Maps.Expressions;

public sealed class ExpressionTests
{
    [ProgramFact("node")]
    [Trait("Speed", "Slow")]
    public void Seeded_expressions_are_refused_fail_and_evaluate_as_in_MapLibre()
    {
        var random = new RandomExpressions(seed: 1);
        JsonObject[] features = [.. Enumerable.Range(0, 24).Select(_ => random.Feature())];
        ValueKind[] kinds = [ValueKind.Boolean, ValueKind.Number, ValueKind.Any];
        (string Json, ValueKind Kind)[] cases =
        [
            .. from index in Enumerable.Range(0, 60 * GuaranteeTests.Seeds)
            let kind = kinds[index % kinds.Length]
            select (random.Next(kind, depth: 1 + (index % 4))!.ToJsonString(), kind),
        ];
        string[]?[] expected = AskMapLibre(features, cases);

        SourceLayer layer = Read(features);
        foreach (((string json, ValueKind kind), string[]? theirs) in cases.Zip(expected))
        {
            string ours = Joined(ResultsOf(json, kind, layer));
            Assert.True(Joined(theirs) == ours, $"{kind} {json}\nTheirs: {Joined(theirs)}\nOurs:   {ours}");
        }

        string[] results = [.. expected.SelectMany(each => each ?? [])];
        Assert.Equal(Operators.Names.Order(), random.OperatorsUsed.Order());
        Assert.InRange(expected.Count(each => each is null), cases.Length / 20, cases.Length / 2);
        Assert.InRange(results.Count(result => result == "Failure"), results.Length / 20, results.Length / 2);

        static string Joined(string[]? results) => results is null ? "refused" : string.Join('|', results);
    }

    [Theory]
    [InlineData("""["==", "highway", "path"]""", """write ["get", "highway"]""")]
    [InlineData("""["all", true, ["in", "kind", "a", "b"]]""", "at [2]: this is the old syntax")]
    [InlineData("""[">", ["zoom"], 3]""", "at [1]: an expression here sees the feature, and not the zoom")]
    [InlineData("""["in", ["get", "a"], ["x", "y"]]""", """at [2]: there is no operator "x". For a list""")]
    [InlineData("""["!", ["+", 1, 2]]""", "at [1]: it must give true or false, and gives a number.")]
    [InlineData("""["match", ["id"], 1, true, [2, 1], true, false]""", "at [4][1]: this label is there twice")]
    [InlineData("""["has"]""", "\"has\" takes one argument.")]
    [InlineData("""["has", "a" """, "at line 1, column 13")]
    [InlineData("""["has", "\ud800"]""", "half of a surrogate pair")]
    public void A_bad_expression_is_refused_with_its_place_and_the_cure(string json, string expected) =>
        Assert.Contains(expected, Assert.Throws<MapException>(() => Parse(json, ValueKind.Boolean)).Message);

    [Fact]
    public void Size_and_depth_have_limits()
    {
        Assert.True(Parse(Nested(Expression.MostDepth), ValueKind.Boolean).Constant?.IsTrue);
        Assert.Contains("32 levels", Refusal(Nested(Expression.MostDepth + 1)));
        Assert.Contains("depth", Refusal(Nested(10_000)));

        Assert.True(Parse(Wide(Expression.MostValues - 2), ValueKind.Boolean).Constant?.IsTrue);
        Assert.Contains("10,000 values", Refusal(Wide(Expression.MostValues - 1)));
        Assert.Contains("200,000 bytes", Refusal(Wide(100_000)));

        static string Nested(int depth) =>
            $"{string.Concat(Enumerable.Repeat("[\"all\",", depth))}true{new string(']', depth)}";

        static string Wide(int values) => $"[\"all\"{string.Concat(Enumerable.Repeat(",true", values))}]";

        static string Refusal(string json) => Assert.Throws<MapException>(() => Parse(json, ValueKind.Boolean)).Message;
    }

    private static Expression Parse(string json, ValueKind kind) =>
        Expression.Parse(JsonPlace.Parse(json, "the test", example: "1"), kind);

    private static SourceLayer Read(JsonObject[] features)
    {
        using var array = new MemoryStream(Encoding.UTF8.GetBytes(JsonSerializer.Serialize(features)));
        return MapReader.Read(array, "features", new ReadOptions()).Layers[0];
    }

    private static string[]? ResultsOf(string json, ValueKind kind, SourceLayer layer)
    {
        try
        {
            Expression expression = Parse(json, kind);
            return
            [
                .. from feature in layer.Features
                let value = expression.Evaluate(new FeatureView(layer) { Feature = feature })
                select value.IsFailure ? "Failure" : $"{value.Kind} {value.ToText()}",
            ];
        }
        catch (MapException)
        {
            return null;
        }
    }

    private static string[]?[] AskMapLibre(JsonObject[] features, (string Json, ValueKind Kind)[] cases)
    {
        Assert.True(Directory.Exists(NpmPackages.PathOf("@maplibre", "maplibre-gl-style-spec")));
        string script = Path.Combine(Checkout.Root, "tests", "Engine.Tests", "Maps", "Expressions", "ask-maplibre.js");
        var start = new ProcessStartInfo("node", [script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using Process node = Process.Start(start)!;
        var questions = cases.Select(each => new
        {
            expression = JsonNode.Parse(each.Json),
            type = each.Kind.ToString().ToLowerInvariant(),
        });
        JsonSerializer.Serialize(node.StandardInput.BaseStream, new { features, cases = questions });
        node.StandardInput.Close();
        string[]?[] answers = JsonSerializer.Deserialize<string[]?[]>(node.StandardOutput.BaseStream)!;
        Assert.Equal(cases.Length, answers.Length);
        return answers;
    }
}
