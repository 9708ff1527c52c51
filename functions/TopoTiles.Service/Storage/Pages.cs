using System.Runtime.CompilerServices;
using Azure;

namespace TopoTiles.Service.Storage;

internal static class Pages
{
    /// <summary>Reads a listing with each page as one call through the pipeline. An empty page need not be the last.</summary>
    public static async IAsyncEnumerable<T> ReadAsync<T>(
        Func<CancellationToken, AsyncPageable<T>> list,
        int size,
        StorageCalls calls,
        Patience patience,
        [EnumeratorCancellation] CancellationToken cancel
    )
        where T : notnull
    {
        string? next = null;
        do
        {
            Page<T>? page = await calls.RunAsync(ReadPageAsync, patience, cancel);
            foreach (T item in page?.Values ?? [])
                yield return item;
            next = page?.ContinuationToken;
        } while (!string.IsNullOrEmpty(next));

        async Task<Page<T>?> ReadPageAsync(CancellationToken attempt)
        {
            try
            {
                return await list(attempt).AsPages(next, size).FirstOrDefaultAsync(attempt);
            }
            catch (RequestFailedException missing) when (missing.Status == 404)
            {
                return null;
            }
        }
    }
}
