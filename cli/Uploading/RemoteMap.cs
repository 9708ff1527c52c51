using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Polly;
using Polly.Retry;
using TopoTiles.Cli.Hosting;

namespace TopoTiles.Cli.Uploading;

internal sealed record MapStatus(
    string State,
    string? Stage,
    double Progress,
    string? Error,
    string? Version,
    string Access,
    string Upload,
    DateTimeOffset Uploaded,
    string[] Warnings
);

internal sealed record UploadGrant(Uri Url, Dictionary<string, string> Headers);

/// <summary>One map on a server, through the routes of docs/http.md.</summary>
internal sealed class RemoteMap(Uri server, string id, string? key) : IDisposable
{
    private const int TokenSeconds = 24 * 3600;

    private static readonly ResiliencePipeline<HttpResponseMessage> Retries =
        new ResiliencePipelineBuilder<HttpResponseMessage>()
            .AddRetry(
                new RetryStrategyOptions<HttpResponseMessage>
                {
                    ShouldHandle = new PredicateBuilder<HttpResponseMessage>()
                        .Handle<HttpRequestException>(error =>
                            error.HttpRequestError is HttpRequestError.Unknown or HttpRequestError.ResponseEnded
                        )
                        .HandleResult(answer => (int)answer.StatusCode is 429 or 502 or 503 or 504),
                    MaxRetryAttempts = 5,
                    BackoffType = DelayBackoffType.Exponential,
                    UseJitter = true,
                    Delay = TimeSpan.FromMilliseconds(500),
                }
            )
            .Build();

    // A redirect would carry the key to wherever it points.
    private readonly HttpClient http = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, ConnectTimeout = TimeSpan.FromSeconds(30) }
    )
    {
        BaseAddress = server,
        Timeout = TimeSpan.FromMinutes(10),
    };

    public Uri Server => server;

    public string Id => id;

    /// <summary>The token that reading the status took, if the map is private.</summary>
    public string? Token { get; private set; }

    /// <summary>Sends the map through the server, and returns its status, or null if the server finds it too large.</summary>
    public async Task<MapStatus?> PutAsync(
        Func<HttpContent> body,
        IReadOnlyDictionary<string, string> options,
        CancellationToken cancel
    ) =>
        await CallAsync<MapStatus>(
            HttpMethod.Put,
            QueryOf(options),
            body,
            HttpStatusCode.RequestEntityTooLarge,
            cancel
        );

    public async Task<UploadGrant> AskToUploadAsync(
        IReadOnlyDictionary<string, string> options,
        CancellationToken cancel
    ) => (await CallAsync<UploadGrant>(HttpMethod.Post, $"/uploads{QueryOf(options)}", null, null, cancel))!;

    /// <summary>The status, or null if the server has no such map.</summary>
    public async Task<MapStatus?> StatusAsync(CancellationToken cancel)
    {
        if (await ReadAsync() is { } status)
            return status;
        Token = (
            await CallAsync<Issued>(
                HttpMethod.Post,
                $"/tokens?seconds={TokenSeconds}",
                null,
                HttpStatusCode.NotFound,
                cancel
            )
        )?.Token;
        return Token is null ? null : await ReadAsync();

        Task<MapStatus?> ReadAsync() => CallAsync<MapStatus>(HttpMethod.Get, "", null, HttpStatusCode.NotFound, cancel);
    }

    public void Dispose() => http.Dispose();

    private static string QueryOf(IReadOnlyDictionary<string, string> options) =>
        options.Count == 0
            ? ""
            : "?" + string.Join('&', options.Select(option => $"{option.Key}={Uri.EscapeDataString(option.Value)}"));

    private async Task<T?> CallAsync<T>(
        HttpMethod method,
        string rest,
        Func<HttpContent>? body,
        HttpStatusCode? meansNull,
        CancellationToken cancel
    )
        where T : class
    {
        try
        {
            using HttpResponseMessage answer = await Retries.ExecuteAsync(SendAsync, cancel);
            if (answer.StatusCode == meansNull)
                return null;
            if (answer.StatusCode == HttpStatusCode.Unauthorized)
                throw new CommandException(
                    $"{server} needs its write key, and {(key is null ? "none was given" : "that one is wrong")}. Pass it with --key."
                );
            if (answer.IsSuccessStatusCode)
                return await answer.Content.ReadFromJsonAsync<T>(cancel);

            throw new CommandException(
                answer.Content.Headers.ContentType?.MediaType == "application/problem+json"
                    ? (await answer.Content.ReadFromJsonAsync<Refusal>(cancel))!.Detail
                    : $"{server} answered {(int)answer.StatusCode} {answer.ReasonPhrase}. Check --url."
            );
        }
        catch (Exception error)
            when (error is HttpRequestException or OperationCanceledException && !cancel.IsCancellationRequested)
        {
            throw new CommandException(
                $"Cannot reach {server} ({error.Message}). Start `topotiles serve`, or name a server with --url."
            );
        }
        catch (JsonException)
        {
            throw new CommandException($"{server} does not answer as a TopoTiles server does. Check --url.");
        }

        async ValueTask<HttpResponseMessage> SendAsync(CancellationToken attempt)
        {
            using var request = new HttpRequestMessage(method, $"maps/{id}{rest}") { Content = body?.Invoke() };

            // So that a refusal comes before the body is sent.
            request.Headers.ExpectContinue = body is not null;
            if (method == HttpMethod.Get)
                request.Headers.Authorization = Token is null ? null : new("Bearer", Token);
            else if (key is not null)
                request.Headers.TryAddWithoutValidation(WriteGuard.KeyHeader, key);
            return await http.SendAsync(request, attempt);
        }
    }

    private sealed record Issued(string Token);

    private sealed record Refusal(string Detail);
}
