using System.Net;
using System.Text.Json;
using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Identity;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>A fault that passes is never the end of an upload.</summary>
public sealed class PassingFaultTests(Emulator storage) : ProxiedTests(storage)
{
    private static readonly Dictionary<string, Func<StorageCall, bool>> Steps = new()
    {
        ["noticing"] = call => call.Method == "HEAD",
        ["reading"] = call => call.ReadsUpload,
        ["claiming"] = call => call.WritesState("Processing"),
        ["storing"] = call => call.WritesChunk,
        ["publishing"] = call => call.WritesState("Ready"),
    };

    [Theory]
    [InlineData("reading", Fault.CutReply)]
    [InlineData("noticing", Fault.Refuse403)]
    [InlineData("reading", Fault.Refuse403)]
    [InlineData("claiming", Fault.Refuse403)]
    [InlineData("storing", Fault.Refuse403)]
    [InlineData("publishing", Fault.Refuse403)]
    public async Task An_upload_survives_a_broken_download_and_a_role_that_is_still_spreading(string step, Fault fault)
    {
        string id = $"{step}-{(int)fault}";
        await Storage.DropAsync(id, Older.Bytes);

        // The SDK resumes a download five times before it throws. The faults come in runs, so that both the look at
        // the file's head and the reading of it meet them.
        int period = fault == Fault.CutReply ? 8 : 3;
        int calls = 0;
        Proxy.Intercept = call =>
        {
            bool isSpoilt = Steps[step](call) && Interlocked.Increment(ref calls) % period != 0;
            return Task.FromResult(isSpoilt ? fault : Fault.None);
        };
        await Proxied.TriggerAsync(id);

        Assert.InRange(calls, period, int.MaxValue);
        await Direct.AssertServesAsync($"maps/{id}", Older);
    }

    [Theory]
    [InlineData("failed")]
    [InlineData("unavailable")]
    [InlineData("cancelled")]
    public async Task An_upload_survives_a_credential_that_throws(string how)
    {
        await Storage.DropAsync(how, Older.Bytes);
        int failures = 0;
        await using Instance host = await Instance.StartAsync(
            SignedIn(() =>
            {
                if (Interlocked.Increment(ref failures) % 3 == 0)
                    return;
                throw how switch
                {
                    "failed" => new AuthenticationFailedException("No token."),
                    "unavailable" => new CredentialUnavailableException("No identity yet."),
                    _ => (Exception)new TaskCanceledException("The identity's endpoint timed out."),
                };
            })
        );

        await host.TriggerAsync(how);

        await Direct.AssertServesAsync($"maps/{how}", Older);
    }

    [Fact]
    public async Task An_outage_longer_than_all_the_attempts_leaves_the_upload_queued_for_recovery()
    {
        await Direct.PutAsync("patient", Older.Bytes);

        await LoseStorageInEachAttemptAsync("patient");

        Assert.Equal("queued", (await Direct.JsonAsync("maps/patient")).Text("state"));
        Direct.Advance(Lease);
        await Direct.Get<Recovery>().RecoverAsync(default);
        await Direct.AssertServesAsync("maps/patient", Older);
    }

    [Fact]
    public async Task An_upload_that_still_loses_storage_after_a_day_fails()
    {
        await Direct.PutAsync("hopeless", Older.Bytes);
        Proxied.Advance(TimeSpan.FromHours(25));

        await LoseStorageInEachAttemptAsync("hopeless");

        Assert.Contains("5 times", (await Direct.WaitAsync("hopeless", "failed")).Text("error"));
    }

    [Fact]
    public async Task A_trigger_that_gives_up_during_an_outage_does_not_fail_the_upload()
    {
        string tag = (await Direct.PutAsync("innocent", Older.Bytes)).Text("upload");
        string message = JsonSerializer.Serialize(
            new
            {
                ContainerName = "maps",
                BlobName = "innocent",
                ETag = tag,
            }
        );
        Proxy.Intercept = call => Task.FromResult(Steps["noticing"](call) ? Fault.Busy503 : Fault.None);

        await Proxied.Get<Recovery>().PoisonedAsync(message, default);

        Assert.Equal("queued", (await Direct.JsonAsync("maps/innocent")).Text("state"));
    }

    [Fact]
    public async Task A_client_hears_at_once_that_storage_refuses_the_app_and_may_try_again()
    {
        Proxy.Intercept = _ => Task.FromResult(Fault.Refuse403);

        using var answer = await Proxied.SendAsync("GET", "maps/any");

        Assert.Contains("roles", await answer.ProblemAsync(HttpStatusCode.ServiceUnavailable));
        Assert.Single(Proxy.Calls);
    }

    /// <summary>Every attempt runs out of patience while it reads the file.</summary>
    private async Task LoseStorageInEachAttemptAsync(string id)
    {
        for (int attempt = 0; attempt <= MapRecord.MaxAttempts; attempt++)
        {
            bool isClaimed = false;
            var (reached, fate) = Proxy.Hold(call =>
            {
                isClaimed |= call.WritesState("Processing");
                return isClaimed && call.ReadsUpload;
            });
            Task ingestion = Proxied.TriggerAsync(id);
            if (await Task.WhenAny(reached, ingestion) == reached)
                Proxied.ExhaustPatience();
            await ingestion;
            fate.SetResult(Fault.Reset);
        }
    }

    /// <summary>Azurite takes tokens only over TLS, so a step of the SDK's pipeline stands for signing in.</summary>
    private StorageAddress SignedIn(Action signIn)
    {
        StorageAddress address = StorageAddress.Of(Storage.Connection);
        return new(options => address.Blobs(Signing(options)), options => address.Tables(Signing(options)));

        T Signing<T>(T options)
            where T : ClientOptions
        {
            options.AddPolicy(new Step(signIn), HttpPipelinePosition.PerRetry);
            return options;
        }
    }

    private sealed class Step(Action action) : HttpPipelineSynchronousPolicy
    {
        public override void OnSendingRequest(HttpMessage message) => action();
    }
}
