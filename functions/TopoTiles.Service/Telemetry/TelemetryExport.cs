using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry;
using OpenTelemetry.Resources;

namespace TopoTiles.Service.Telemetry;

internal static class TelemetryExport
{
    /// <summary>Collects the metrics for any exporter that is added to the result.</summary>
    public static OpenTelemetryBuilder AddTopoTilesTelemetry(this IServiceCollection services) =>
        services
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("topotiles").AddEnvironmentVariableDetector())
            .WithMetrics(metrics => metrics.AddMeter(Meters.Name));

    /// <summary>Sends metrics and logs to the collector that the standard setting names, if it names one.</summary>
    public static void ExportToCollector(this IServiceCollection services, IConfiguration configuration)
    {
        if (!string.IsNullOrEmpty(configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]))
            services.AddTopoTilesTelemetry().UseOtlpExporter();
    }
}
