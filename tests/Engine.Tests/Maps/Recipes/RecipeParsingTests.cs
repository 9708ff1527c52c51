using System.Text.Json.Nodes;
using Json.Schema;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Maps.Expressions;
using TopoTiles.Engine.Maps.Recipes;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests.Maps.Recipes;

public sealed class RecipeParsingTests
{
    private static readonly string SchemaText = File.ReadAllText(
        Path.Combine(Checkout.Root, "docs", "recipe.schema.json")
    );

    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    [Theory]
    [InlineData("[]", "In the recipe: it must be an object")]
    [InlineData("{\n\"layers\": {roads}}", "In the recipe, at line 2, column 12")]
    [InlineData("""{"layer s": {}}""", """no option "layer s". Here there may be: layers, method""")]
    [InlineData("""{"access": "public"}""", "at access: a recipe cannot say who may read a map.")]
    [InlineData("""{"maxzoom": 40}""", "at maxzoom: the option 'maxzoom' must be a whole number from 0 to 22")]
    [InlineData("""{"layers": {"a": {}, "a": {}}}""", """at layers: "a" is there twice.""")]
    [InlineData("""{"layers": {"a": {"minZoom": 3}}}""", """at layers.a.minZoom: there is no option "minZoom".""")]
    [InlineData("""{"layers": {"a": {"tolerance": 3}}}""", """Move it beside "layers".""")]
    [InlineData("""{"layers": {"a": {"minzoom": "3"}}}""", """from 0 to 22, or an expression, not "3".""")]
    [InlineData("""{"layers": {"a": {"minzoom": 9, "maxzoom": 8}}}""", "at layers.a: minzoom is 9 and maxzoom is 8")]
    [InlineData("""{"layers": {"a": {"include": ["b", 1]}}}""", "at layers.a.include[1]: it must be a name")]
    [InlineData("""{"layers": {"a": {"filter": ["all", ["gett", "b"]]}}}""", "at layers.a.filter[1]: there is no")]
    public void A_bad_recipe_is_refused_with_its_place_and_the_cure(string recipe, string expected) =>
        Assert.Contains(expected, Assert.Throws<MapException>(() => Parse(("recipe", recipe))).Message);

    [Fact]
    public void An_entry_wins_over_a_flag_and_a_flag_over_the_rest_of_the_recipe()
    {
        const string Text = """
            {"minzoom": 2, "maxzoom": 9, "tolerance": 3, "exclude": ["a"], "static": ["x", "y"], "crs": 3857,
             "layers": {"own": {"minzoom": 6, "exclude": []}, "plain": {}}}
            """;
        MapOptions options = Parse(("recipe", Text), ("MinZoom", "4"), ("maxzoom", "11"));

        Assert.Equal((11, 3, "3857"), (options.Tiling.MaxZoom, options.Tiling.Tolerance, options.Reading.Crs));
        Assert.Equal(["x", "y"], options.Tiling.Static);
        Recipe recipe = options.Tiling.Recipe;
        LayerSettings[] layers = [.. recipe.Entries.Select(entry => entry.Settings), recipe.Defaults];
        Assert.Equal([6, 4, 4], layers.Select(layer => layer.MinZoom!.Constant!.Value.Number));
        Assert.Equal([0, 1, 1], layers.Select(layer => layer.Exclude.Count));
    }

    [Fact]
    public void The_option_takes_the_place_of_the_recipe_in_a_zip()
    {
        const string InZip = """{"maxzoom": 3, "tolerance": 2}""";
        TilingOptions alone = MapOptions.Parse(new Dictionary<string, string>(), InZip).Tiling;
        TilingOptions both = MapOptions
            .Parse(new Dictionary<string, string> { ["recipe"] = """{"maxzoom": 5}""" }, InZip)
            .Tiling;

        Assert.Equal((3, 2), (alone.MaxZoom, alone.Tolerance));
        Assert.Equal((5, 0.5), (both.MaxZoom, both.Tolerance));
    }

    [Fact]
    public void With_no_recipe_attributes_are_dropped_as_they_are_read()
    {
        MapOptions options = Parse(("include", "a, b"));
        Assert.Equal(["a", "b"], options.Reading.Include);
        Assert.Same(Recipe.None, options.Tiling.Recipe);
    }

    [Fact]
    public void The_schema_names_just_the_options_and_operators_that_there_are()
    {
        JsonNode schema = JsonNode.Parse(SchemaText)!;
        JsonNode definitions = schema["definitions"]!;
        Assert.Equal(RecipeDocument.MapMembers.Append("$schema").Order(), MembersOf(schema));
        Assert.Equal(RecipeDocument.EntryMembers.Order(), MembersOf(definitions["entry"]!));
        Assert.Equal(Operators.Names, definitions["operator"]!["enum"]!.AsArray().Select(name => (string)name!));

        static IEnumerable<string> MembersOf(JsonNode node) =>
            node["properties"]!.AsObject().Select(member => member.Key).Order();
    }

    [Fact]
    public void The_schema_and_the_parser_agree_on_every_option_with_every_kind_of_value()
    {
        string[] values =
        [
            .. "null true false -1 0 2.5 22 23 1000 \"\" \"a\" \"dp\" [] [1] [\"a\"] [\"a\",\"\"] {}".Split(' '),
            """["get", "a"]""",
        ];
        foreach (string value in values)
        {
            foreach (string name in RecipeDocument.EntryMembers.Append("other"))
            {
                string recipe = $$"""{"layers": {"a": { "{{name}}": {{value}} } } }""";
                Assert.Equal((recipe, IsValid(recipe)), (recipe, IsAccepted(recipe)));
            }

            // Beside the layers, the parser also takes whatever a flag would, such as a number in quotes.
            foreach (string name in RecipeDocument.MapMembers.Append("other"))
            {
                string recipe = $$"""{"{{name}}": {{value}} }""";
                Assert.True(IsAccepted(recipe) || !IsValid(recipe), recipe);
            }
        }
    }

    [Fact]
    public void The_recipes_in_the_manual_are_valid()
    {
        string page = File.ReadAllText(Path.Combine(Checkout.Root, "docs", "recipes.md"));
        string[] recipes = [.. page.Split("```json").Skip(1).Select(block => block.Split("```")[0])];
        Assert.NotEmpty(recipes);
        Assert.All(recipes, recipe => Assert.True(IsValid(recipe) && IsAccepted(recipe)));
    }

    private static bool IsValid(string recipe) => Schema.Evaluate(JsonNode.Parse(recipe)).IsValid;

    private static bool IsAccepted(string recipe) =>
        Record.Exception(() => Parse(("recipe", recipe))) switch
        {
            null => true,
            MapException => false,
            var other => throw other,
        };

    private static MapOptions Parse(params (string Name, string Value)[] flags) =>
        MapOptions.Parse(flags.ToDictionary());
}
