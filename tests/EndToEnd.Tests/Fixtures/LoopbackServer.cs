using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>A bare web server in the tests' own process.</summary>
internal static class LoopbackServer
{
    public static WebApplicationBuilder On(IEnumerable<int> ports, HttpProtocols protocols = HttpProtocols.Http1)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromMilliseconds(100));
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(server =>
            {
                server.Limits.MinRequestBodyDataRate = null;
                foreach (int port in ports)
                    server.Listen(IPAddress.Loopback, port, endpoint => endpoint.Protocols = protocols);
            });
        return builder;
    }
}
