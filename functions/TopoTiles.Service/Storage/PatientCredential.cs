using Azure.Core;

namespace TopoTiles.Service.Storage;

/// <summary>
/// Lets a request for a token outlive the try that made it, so that a later try gets the token. An instance's first
/// token can take longer than any one try may, and would never come if each try began again.
/// </summary>
internal sealed class PatientCredential(TokenCredential source) : TokenCredential
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    private readonly Lock gate = new();
    private readonly Dictionary<string, Task<AccessToken>> undelivered = [];

    public override AccessToken GetToken(TokenRequestContext requestContext, CancellationToken cancellationToken) =>
        source.GetToken(requestContext, cancellationToken);

    public override async ValueTask<AccessToken> GetTokenAsync(
        TokenRequestContext requestContext,
        CancellationToken cancellationToken
    )
    {
        string key = string.Join(' ', [requestContext.TenantId, requestContext.Claims, .. requestContext.Scopes]);
        Task<AccessToken>? fetch;
        lock (gate)
        {
            if (!undelivered.TryGetValue(key, out fetch))
            {
                fetch = Task.Run(() => FetchAsync(requestContext), CancellationToken.None);
                undelivered[key] = fetch;
            }
        }

        try
        {
            return await fetch.WaitAsync(cancellationToken);
        }
        finally
        {
            lock (gate)
            {
                if (fetch.IsCompleted && undelivered.GetValueOrDefault(key) == fetch)
                    undelivered.Remove(key);
            }
        }
    }

    private async Task<AccessToken> FetchAsync(TokenRequestContext request)
    {
        using var limit = new CancellationTokenSource(LongestWait);
        return await source.GetTokenAsync(request, limit.Token);
    }
}
