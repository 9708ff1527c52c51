using System.Runtime.ExceptionServices;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Host;
using Microsoft.Azure.WebJobs.Host.Executors;
using Microsoft.Azure.WebJobs.Host.Timers;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Cli.Hosting;

/// <summary>
/// Runs <see cref="BlobTriggers"/> with the listeners that the Functions host uses. They give up when storage is down for long,
/// and by default end the process. So they have a host of their own, which is started again while the server goes on serving.
/// </summary>
internal sealed class BlobListener(string connection, Recovery recovery, ILoggerFactory logs) : BackgroundService
{
    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            var jobs = new Jobs(new BlobTriggers(recovery, stoppingToken));
            using IHost host = Build(jobs);
            try
            {
                await host.StartAsync(stoppingToken);
                await jobs.Failure.Task.WaitAsync(stoppingToken);
            }
            catch (Exception error)
            {
                if (!stoppingToken.IsCancellationRequested)
                    logs.CreateLogger<BlobListener>()
                        .WorkPutOff("listening for blobs", error.GetBaseException().Message);
            }

            await Task.WhenAny(host.StopAsync(CancellationToken.None), Task.Delay(TimeToStop, CancellationToken.None));
            await Task.Delay(StorageCalls.Break, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private IHost Build(Jobs jobs) =>
        new HostBuilder()
            .ConfigureWebJobs(listeners =>
                listeners
                    .AddAzureStorageCoreServices()
                    .AddAzureStorageBlobs()
                    .AddAzureStorageQueues(queues =>
                    {
                        queues.MaxPollingInterval = TimeSpan.FromSeconds(2);
                        queues.VisibilityTimeout = TimeSpan.FromSeconds(10);
                    })
            )
            .ConfigureAppConfiguration(configuration =>
            {
                // The SDK has added the environment, which may name another account.
                configuration.Sources.Clear();
                configuration.AddInMemoryCollection([new(StorageAddress.Setting, connection)]);
            })
            .ConfigureServices(services =>
                services
                    .AddSingleton(logs)
                    .AddSingleton<IHostLifetime, CommandLifetime>()
                    .AddSingleton<ITypeLocator>(jobs)
                    .AddSingleton<IJobActivator>(jobs)
                    .AddSingleton<IHostIdProvider>(jobs)
                    .AddSingleton<IWebJobsExceptionHandlerFactory>(jobs)
            )
            .Build();

    /// <summary>All that the SDK asks of its host. Left to itself, it would load every assembly to find the functions.</summary>
    private sealed class Jobs(BlobTriggers triggers)
        : ITypeLocator,
            IJobActivator,
            IHostIdProvider,
            IWebJobsExceptionHandlerFactory,
            IWebJobsExceptionHandler
    {
        public TaskCompletionSource Failure { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public IReadOnlyList<Type> GetTypes() => [typeof(BlobTriggers)];

        public T CreateInstance<T>() => (T)(object)triggers;

        public Task<string> GetHostIdAsync(CancellationToken cancellationToken) => Task.FromResult("topotiles-local");

        public IWebJobsExceptionHandler Create(IHost host) => this;

        public Task OnTimeoutExceptionAsync(ExceptionDispatchInfo exceptionInfo, TimeSpan timeoutGracePeriod) =>
            OnUnhandledExceptionAsync(exceptionInfo);

        public Task OnUnhandledExceptionAsync(ExceptionDispatchInfo exceptionInfo)
        {
            Failure.TrySetException(exceptionInfo.SourceException);
            return Task.CompletedTask;
        }
    }
}
