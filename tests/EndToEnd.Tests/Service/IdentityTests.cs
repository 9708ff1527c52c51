using System.Net;
using System.Web;
using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Storage.Blobs;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using TopoTiles.Service;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>Storage with no shared key. Nothing here opens a connection or asks for a real token.</summary>
public sealed class IdentityTests
{
    [Theory]
    [InlineData("accountName=tiles", "https://tiles.blob.core.windows.net/", "https://tiles.table.core.windows.net/")]
    [InlineData(
        "blobServiceUri=https://b.example/ tableServiceUri=https://t.example/",
        "https://b.example/",
        "https://t.example/"
    )]
    public void The_endpoints_come_from_the_runtimes_own_settings(string settings, string blobs, string tables)
    {
        StorageAddress address = AddressOf($"{settings} credential=managedidentity clientId={Guid.Empty}");

        Assert.Equal((new Uri(blobs), new Uri(tables)), (address.Blobs(new()).Uri, address.Tables(new()).Uri));
    }

    [Fact]
    public void A_missing_endpoint_is_named() =>
        Assert.Contains(
            "AzureWebJobsStorage__tableServiceUri",
            Assert.Throws<SettingException>(() => AddressOf("blobServiceUri=https://b.example/")).Message
        );

    [Fact]
    public async Task A_direct_upload_is_signed_with_a_delegation_key()
    {
        using var account = new CannedAccount();
        var credential = DelegatedTokenCredential.Create((_, _) => new AccessToken("token", DateTimeOffset.MaxValue));
        var address = new StorageAddress(
            options => new(new Uri("https://tiles.blob.example"), credential, Canned(options)),
            options => new(new Uri("https://tiles.table.example"), credential, Canned(options))
        );
        await using ServiceProvider services = new ServiceCollection()
            .AddTopoTiles(new Settings(), address)
            .BuildServiceProvider();

        Uri url = await services
            .GetRequiredService<UploadContainer>()
            .GrantWriteAsync("roads", DateTimeOffset.UtcNow.AddHours(1), default);

        var query = HttpUtility.ParseQueryString(url.Query);
        Assert.Equal(
            ("/maps/roads", "b", "cw", "the-identity"),
            (url.AbsolutePath, query["sr"], query["sp"], query["skoid"])
        );

        T Canned<T>(T options)
            where T : ClientOptions
        {
            options.Transport = new HttpClientTransport(account);
            return options;
        }
    }

    [Fact]
    public async Task A_first_token_that_outlasts_a_try_is_asked_for_once_and_serves_the_next_try()
    {
        using var account = new CannedAccount();
        var token = new TaskCompletionSource<AccessToken>();
        int asked = 0;
        var slow = DelegatedTokenCredential.Create(
            (_, _) => throw new NotSupportedException(),
            async (_, cancel) =>
            {
                Interlocked.Increment(ref asked);
                return await token.Task.WaitAsync(cancel);
            }
        );
        StorageAddress address = StorageAddress.Of(new("https://blob.example"), new("https://table.example"), slow);
        BlobContainerClient uploads = address
            .Blobs(new BlobClientOptions { Transport = new HttpClientTransport(account) })
            .GetBlobContainerClient("maps");

        using var firstTry = new CancellationTokenSource();
        Task givenUp = uploads.CreateAsync(cancellationToken: firstTry.Token);
        await Wait.UntilAsync(() => asked > 0);
        await firstTry.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => givenUp);
        Task secondTry = uploads.CreateAsync();
        token.SetResult(new AccessToken("token", DateTimeOffset.MaxValue));
        await secondTry;

        Assert.Equal(1, asked);
    }

    private static StorageAddress AddressOf(string settings) =>
        StorageAddress.From(
            new ConfigurationBuilder()
                .AddInMemoryCollection(
                    settings
                        .Split(' ')
                        .Select(setting => setting.Split('='))
                        .ToDictionary(pair => $"AzureWebJobsStorage:{pair[0]}", string? (pair) => pair[1])
                )
                .Build()
        );

    /// <summary>Creates whatever it is asked to, and hands out one delegation key.</summary>
    private sealed class CannedAccount : HttpMessageHandler
    {
        private const string Key = """
            <UserDelegationKey><SignedOid>the-identity</SignedOid><SignedTid>tenant</SignedTid><SignedStart>2030-01-01T00:00:00Z</SignedStart>
            <SignedExpiry>2030-01-02T00:00:00Z</SignedExpiry><SignedService>b</SignedService><SignedVersion>2025-01-05</SignedVersion><Value>a2V5</Value></UserDelegationKey>
            """;

        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        ) =>
            Task.FromResult(
                request.RequestUri!.Query.Contains("userdelegationkey")
                    ? new HttpResponseMessage(HttpStatusCode.OK) { Content = new StringContent(Key) }
                : request.Method == HttpMethod.Put ? new HttpResponseMessage(HttpStatusCode.Created)
                : new HttpResponseMessage(HttpStatusCode.NoContent)
            );
    }
}
