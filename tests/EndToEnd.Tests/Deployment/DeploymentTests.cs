using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Azure.Storage.Blobs.Models;
using Microsoft.AspNetCore.Cors.Infrastructure;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using TopoTiles.Cli.Hosting;
using TopoTiles.Cli.Uploading;
using TopoTiles.Service;
using TopoTiles.Service.Storage;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.EndToEnd.Tests.Deployment;

/// <summary>Holds the compiled templates against the app that infra/deploy publishes with them.</summary>
public sealed partial class DeploymentTests(Rehearsal deploy) : IClassFixture<Rehearsal>
{
    private const string Storage = "Microsoft.Storage/storageAccounts";

    private JsonNode Site => Assert.Single(deploy.Resources("Microsoft.Web/sites"))["properties"]!;

    private Dictionary<string, string> AppSettings =>
        Site["siteConfig"]!["appSettings"]!
            .AsArray()
            .ToDictionary(setting => setting!.Text("name"), setting => setting!.Text("value"));

    private IEnumerable<string> AlertQueries =>
        deploy
            .Resources("Microsoft.Insights/scheduledQueryRules")
            .Select(rule => rule["properties"]!["criteria"]!["allOf"]![0]!.Text("query"));

    [ProgramFact("bash", "zip")]
    public async Task The_script_provisions_then_publishes_then_subscribes()
    {
        Outcome outcome = await deploy.RunAsync();

        Assert.Collection(
            deploy.Calls.Where(call => call.Contains(" create ") || call.Contains("config-zip")),
            call => Assert.StartsWith("group create --name tiles --location northeurope", call),
            call => Assert.Contains("main.json --parameters location=northeurope frontDoor=true", call),
            call => Assert.Contains("config-zip --resource-group tiles --name the-app", call),
            call =>
                Assert.Contains(
                    "events.json --parameters location=northeurope appName=the-app storageAccountName=theaccount",
                    call
                )
        );
        Assert.Contains("Ready: https://tiles.example", outcome.Output);

        // The names that the script reads from one template, and passes to the other.
        Assert.Equal(
            Names(deploy.Main["outputs"]),
            deploy.Calls.SelectMany(call => OutputName().Matches(call)).Select(name => name.Value).Order()
        );
        Assert.Equal(
            ["appName", "existingTopic", "location", "storageAccountName"],
            Names(deploy.Events["parameters"])
        );
    }

    [ProgramFact("bash", "zip")]
    public async Task Event_Grid_sends_new_uploads_to_the_blob_function()
    {
        await deploy.RunAsync();
        (string function, JsonNode trigger) = Assert.Single(Triggers("blobTrigger"));
        JsonNode subscription = Rehearsal
            .ResourcesIn(deploy.Events)
            .Single(resource => resource.Text("type").EndsWith("/eventSubscriptions", StringComparison.Ordinal))[
            "properties"
        ]!;
        string container = trigger.Text("path").Split('/')[0];

        Assert.Equal("EventGrid", trigger.Text("source"));
        Assert.Contains(
            $"/runtime/webhooks/blobs?functionName=Host.Functions.{function}&code=",
            subscription["destination"]!["properties"]!.Text("endpointUrl")
        );
        Assert.Equal(
            $"/blobServices/default/containers/{container}/blobs/",
            subscription["filter"]!.Text("subjectBeginsWith")
        );
        Assert.Equal(
            """["Microsoft.Storage.BlobCreated"]""",
            subscription["filter"]!["includedEventTypes"]!.ToJsonString()
        );
        Assert.Contains(container, Children("blobServices/containers"));
    }

    [ProgramFact("bash", "zip")]
    public async Task The_tables_exist_and_the_alert_watches_the_queue_that_the_app_drains()
    {
        await deploy.RunAsync();
        string poison = Assert.Single(Triggers("queueTrigger")).Binding.Text("queueName");

        Assert.Equal([StorageAccount.ChunksName, StorageAccount.MapsName], Children("tableServices/tables").Order());
        Assert.Equal([poison], Children("queueServices/queues"));
        Assert.Single(AlertQueries, query => query.Contains($"/{poison}/"));
    }

    [ProgramFact("bash", "zip")]
    public async Task The_alert_also_watches_for_the_line_that_a_crashing_upload_logs()
    {
        await deploy.RunAsync();
        var logged = typeof(Log).GetMethod(nameof(Log.UploadPoisoned))!.GetCustomAttribute<LoggerMessageAttribute>()!;
        string start = logged.Message.Split('{')[0];

        Assert.Single(AlertQueries, query => query.Contains($"AppTraces | where Message startswith \"{start}\""));
    }

    [ProgramFact("bash", "zip")]
    public async Task Telemetry_is_sampled_and_capped_and_reaching_the_cap_is_an_alert()
    {
        await deploy.RunAsync();
        JsonNode workspace = Assert.Single(deploy.Resources("Microsoft.OperationalInsights/workspaces"))["properties"]!;

        Assert.Equal("[parameters('dailyTelemetryGB')]", workspace["workspaceCapping"]!.Text("dailyQuotaGb"));
        Assert.Equal("microsoft.rate_limited", AppSettings["OTEL_TRACES_SAMPLER"]);
        Assert.Single(AlertQueries, query => query.Contains("OverQuota"));
    }

    [ProgramFact("bash", "zip")]
    public async Task The_owner_of_a_resource_group_deploys_and_uses_the_topic_that_the_account_has()
    {
        Outcome outcome = await deploy.RunAsync();

        Assert.Contains("ask an owner of the subscription to run: az provider register", outcome.Error);
        Assert.Single(deploy.Calls, call => call.Contains("existingTopic=defenders-topic "));
        JsonNode topic = Rehearsal
            .ResourcesIn(deploy.Events)
            .Single(resource => resource.Text("type") == "Microsoft.EventGrid/systemTopics");
        Assert.Equal("[empty(parameters('existingTopic'))]", topic.Text("condition"));
    }

    [ProgramFact("bash", "zip")]
    public async Task The_host_takes_no_larger_body_than_the_app_and_any_that_the_command_sends()
    {
        await deploy.RunAsync();
        JsonNode megabytes = deploy.Main["parameters"]!["maxUploadMegabytes"]!;

        Assert.Equal("[string(parameters('maxUploadMegabytes'))]", AppSettings["TopoTiles__MaxUploadMegabytes"]);
        Assert.Equal(
            "[string(mul(mul(parameters('maxUploadMegabytes'), 1024), 1024))]",
            AppSettings["FUNCTIONS_REQUEST_BODY_SIZE_LIMIT"]
        );
        Assert.Equal(Uploader.LargestRequest, (long)megabytes["minValue"]! * Settings.Megabyte);
        Assert.Equal(Uploader.LargestRequest, (long)megabytes["defaultValue"]! * Settings.Megabyte);
    }

    [ProgramFact("bash", "zip")]
    public async Task The_hosts_preflight_lets_a_browser_send_a_token_and_no_cookie()
    {
        await deploy.RunAsync();
        JsonNode cors = Site["siteConfig"]!["cors"]!;

        // The Functions host gives ASP.NET Core's middleware this policy, and never passes a preflight on.
        string[] origins = cors["allowedOrigins"].Deserialize<string[]>()!;
        CorsPolicy policy = new CorsPolicyBuilder(origins).AllowAnyHeader().AllowAnyMethod().Build();
        var service = new CorsService(Options.Create(new CorsOptions()), NullLoggerFactory.Instance);
        var preflight = new DefaultHttpContext { Request = { Method = "OPTIONS" } };
        preflight.Request.Headers.Origin = "https://elsewhere.example";
        preflight.Request.Headers.AccessControlRequestMethod = "GET";
        preflight.Request.Headers.AccessControlRequestHeaders = "authorization";
        service.ApplyResult(service.EvaluatePolicy(preflight, policy), preflight.Response);

        Assert.Equal("*", preflight.Response.Headers.AccessControlAllowOrigin);
        Assert.Equal("authorization", preflight.Response.Headers.AccessControlAllowHeaders);
        Assert.False((bool)cors["supportCredentials"]!);
    }

    [ProgramFact("bash", "zip")]
    public async Task Storage_has_the_CORS_rule_that_the_viewer_is_tested_with_for_any_origin()
    {
        await deploy.RunAsync();
        JsonNode blobs = Assert.Single(deploy.Resources($"{Storage}/blobServices"))["properties"]!;
        JsonNode rule = Assert.Single(blobs["cors"]!["corsRules"]!.AsArray())!;
        BlobCorsRule local = ViewerCors.RuleFor("*");

        Assert.Equal(local.AllowedOrigins, Listed("allowedOrigins"));
        Assert.Equal(local.AllowedMethods, Listed("allowedMethods"));
        Assert.Equal(local.AllowedHeaders, Listed("allowedHeaders"));
        Assert.Equal(local.ExposedHeaders, Listed("exposedHeaders"));

        string Listed(string name) => string.Join(',', rule[name].Deserialize<string[]>()!);
    }

    [ProgramFact("bash", "zip")]
    public async Task Every_connection_has_its_endpoints_and_every_setting_is_one_that_the_app_reads()
    {
        await deploy.RunAsync();
        string connection = Assert.Single(
            Triggers("blobTrigger")
                .Concat(Triggers("queueTrigger"))
                .Select(trigger => trigger.Binding.Text("connection"))
                .Append(StorageAddress.Setting)
                .Distinct()
        );

        foreach (string service in new[] { "blob", "queue", "table" })
            Assert.EndsWith($".primaryEndpoints.{service}]", AppSettings[$"{connection}__{service}ServiceUri"]);
        Assert.Equal("managedidentity", AppSettings[$"{connection}__credential"]);
        Assert.EndsWith(".clientId]", AppSettings[$"{connection}__clientId"]);
        Assert.DoesNotContain(connection, AppSettings.Keys);

        foreach (string name in AppSettings.Keys.Where(name => name.StartsWith("TopoTiles", StringComparison.Ordinal)))
        {
            IConfiguration wrong = new ConfigurationBuilder()
                .AddInMemoryCollection([new(name.Replace("__", ":"), "?")])
                .Build();
            Assert.Contains(name, Assert.Throws<SettingException>(() => new Settings().With(wrong)).Message);
        }
    }

    [ProgramFact("bash", "zip")]
    public async Task The_plan_runs_what_was_published()
    {
        await deploy.RunAsync();
        JsonNode runtime = Site["functionAppConfig"]!["runtime"]!;

        Assert.Equal(
            "FlexConsumption",
            Assert.Single(deploy.Resources("Microsoft.Web/serverfarms"))["sku"]!.Text("tier")
        );
        Assert.Equal(deploy.Published("worker.config.json")["description"]!.Text("language"), runtime.Text("name"));
        Assert.Equal(
            deploy.Published("TopoTiles.Functions.runtimeconfig.json")["runtimeOptions"]!.Text("tfm"),
            $"net{runtime.Text("version")}"
        );
        Assert.Empty(deploy.Published("host.json")["extensions"]!["http"]!.Text("routePrefix"));
        Assert.True(
            File.Exists(deploy.PublishedPath(".azurefunctions/Microsoft.Azure.WebJobs.Extensions.Storage.Blobs.dll"))
        );
        Assert.False(File.Exists(deploy.PublishedPath("local.settings.json")));
    }

    [ProgramFact("bash", "zip")]
    public async Task Storage_takes_no_keys_and_shows_no_blob_to_the_public()
    {
        await deploy.RunAsync();
        JsonNode account = Assert.Single(deploy.Resources(Storage))["properties"]!;

        Assert.False((bool)account["allowSharedKeyAccess"]!);
        Assert.False((bool)account["allowBlobPublicAccess"]!);
        Assert.DoesNotContain("listKeys", deploy.Main.ToJsonString());
    }

    private static IEnumerable<string> Names(JsonNode? members) =>
        members!.AsObject().Select(member => member.Key).Order();

    [GeneratedRegex(@"\w+(?=\.value)")]
    private static partial Regex OutputName();

    private IEnumerable<(string Function, JsonNode Binding)> Triggers(string type) =>
        from function in deploy.Published("functions.metadata").AsArray()
        from binding in function["bindings"]!.AsArray()
        where binding.Text("type") == type
        select (function.Text("name"), binding);

    /// <summary>A child's compiled name is a call of format(), whose last argument is the child's own.</summary>
    private IEnumerable<string> Children(string type) =>
        deploy.Resources($"{Storage}/{type}").Select(resource => resource.Text("name").Split('\'')[^2]);
}
