using Azure.Identity;
using Azure.Monitor.OpenTelemetry.Exporter;
using Microsoft.Azure.Functions.Worker.OpenTelemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Functions;

internal static class ApplicationInsights
{
    private const string ClientId = "ClientId=";

    /// <summary>Sends metrics and logs where the Functions host's own settings send the host's, and as the same identity.</summary>
    public static void ExportToApplicationInsights(this IServiceCollection services, IConfiguration configuration)
    {
        if (configuration["APPLICATIONINSIGHTS_CONNECTION_STRING"] is not { Length: > 0 } connection)
            return;

        services
            .AddTopoTilesTelemetry()
            .UseFunctionsWorkerDefaults()
            .UseAzureMonitorExporter(exporter =>
            {
                exporter.ConnectionString = connection;

                // Traces are sampled and logs are not, since the alert depends on a single line.
                exporter.EnableTraceBasedLogsSampler = false;
                if (configuration["APPLICATIONINSIGHTS_AUTHENTICATION_STRING"] is { Length: > 0 } authentication)
                    exporter.Credential = new ManagedIdentityCredential(IdentityIn(authentication));
            });
    }

    private static ManagedIdentityId IdentityIn(string authentication) =>
        authentication
            .Split(';', StringSplitOptions.TrimEntries)
            .FirstOrDefault(part => part.StartsWith(ClientId, StringComparison.OrdinalIgnoreCase))
            is { } named
            ? ManagedIdentityId.FromUserAssignedClientId(named[ClientId.Length..])
            : ManagedIdentityId.SystemAssigned;
}
