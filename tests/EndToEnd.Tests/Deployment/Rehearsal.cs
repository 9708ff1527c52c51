using System.IO.Compression;
using System.Text.Json.Nodes;

namespace TopoTiles.EndToEnd.Tests.Deployment;

/// <summary>One run of infra/deploy against a stand-in for the Azure CLI, and what it would have sent to Azure.</summary>
public sealed class Rehearsal : IDisposable
{
    private readonly Scratch record = new();
    private Task<Outcome>? run;

    public string[] Calls => File.ReadAllLines(record.PathOf("calls"));

    public JsonNode Main => JsonNode.Parse(File.ReadAllText(record.PathOf("main.json")))!;

    public JsonNode Events => JsonNode.Parse(File.ReadAllText(record.PathOf("events.json")))!;

    public async Task<Outcome> RunAsync()
    {
        Outcome outcome = await (run ??= DeployAsync("tiles", "northeurope", "frontDoor=true"));
        Assert.True(outcome.ExitCode == 0, outcome.Output + outcome.Error);
        return outcome;
    }

    /// <summary>A JSON file of the published app.</summary>
    public JsonNode Published(string name) => JsonNode.Parse(File.ReadAllText(PublishedPath(name)))!;

    public string PublishedPath(string name)
    {
        if (!Directory.Exists(record.PathOf("app")))
            ZipFile.ExtractToDirectory(record.PathOf("app.zip"), record.PathOf("app"));
        return Path.Combine(record.PathOf("app"), name);
    }

    /// <summary>The resources of a type, in the main template and its modules.</summary>
    public IEnumerable<JsonNode> Resources(string type) =>
        ResourcesIn(Main).Where(resource => (string?)resource["type"] == type);

    public static IEnumerable<JsonNode> ResourcesIn(JsonNode template) =>
        (
            template["resources"] is JsonObject named
                ? named.Select(pair => pair.Value!)
                : template["resources"]!.AsArray().Select(resource => resource!)
        )
            .Where(resource => resource["existing"] is null)
            .SelectMany(resource =>
                resource["properties"]?["template"] is { } module ? ResourcesIn(module) : [resource]
            );

    public void Dispose() => record.Dispose();

    private async Task<Outcome> DeployAsync(params string[] arguments)
    {
        // The script starts only if the stand-in is the az that it would find. A real one would be signed in as nobody.
        string standIn = Directory.CreateDirectory(record.PathOf("bin")).FullName;
        File.Copy(
            Path.Combine(Checkout.Root, "tests", "EndToEnd.Tests", "Deployment", "az"),
            Path.Combine(standIn, "az")
        );
        var environment = new Dictionary<string, string>
        {
            ["PATH"] = $"{standIn}{Path.PathSeparator}{Environment.GetEnvironmentVariable("PATH")}",
            ["AZ_RECORD"] = record.Folder,
            ["AZURE_CONFIG_DIR"] = record.PathOf("nobody"),
        };
        const string Guarded =
            """chmod +x "$AZ_RECORD/bin/az" && [[ $(command -v az) == "$AZ_RECORD/bin/az" ]] && exec "$0" "$@" """;
        using var deploy = new ChildProcess(
            "bash",
            ["-c", Guarded, Path.Combine(Checkout.Root, "infra", "deploy"), .. arguments],
            environment
        );
        return await deploy.ExitAsync();
    }
}
