using Azure;
using Azure.Identity;

namespace TopoTiles.Service.Storage;

/// <summary>Storage could not be used, for a reason that may pass. It says nothing against what was asked.</summary>
internal sealed class StorageUnavailableException(string service, Exception cause)
    : Exception($"The storage account's {service} service {StorageFaults.Describe(cause)}", cause);

/// <summary>Tells the faults that may pass from the answers that storage will always give.</summary>
internal static class StorageFaults
{
    /// <summary>The SDK's status for a call that got no reply.</summary>
    private const int NoReply = 0;

    /// <summary>A cancellation counts too, as the SDK shares work between calls. Rule out the caller's first.</summary>
    public static bool MayPass(Exception error) =>
        error switch
        {
            RequestFailedException { Status: NoReply or 408 or 429 or (>= 500 and not 501) } => true,
            IOException or HttpRequestException or OperationCanceledException => true,
            AuthenticationFailedException => true,

            // How a download ends when it breaks off.
            AggregateException tries => tries.InnerExceptions.Any(MayPass),
            _ => IsRefusal(error),
        };

    /// <summary>Whether storage does not let the app in. A new role takes minutes to reach all its servers.</summary>
    public static bool IsRefusal(Exception? error) => error is RequestFailedException { Status: 401 or 403 };

    /// <summary>The end of a sentence about a service. Any client may read it, so it quotes no message.</summary>
    public static string Describe(Exception cause) =>
        cause switch
        {
            RequestFailedException refusal when IsRefusal(refusal) =>
                $"refuses the app ({$"{refusal.Status} {refusal.ErrorCode}".Trim()}). "
                    + "If that lasts, check the app's storage settings and roles.",
            AuthenticationFailedException => "needs a token, and the app's identity got none.",
            { InnerException: StorageUnavailableException { InnerException: { } earlier } } => Describe(earlier),
            _ => "does not answer.",
        };
}
