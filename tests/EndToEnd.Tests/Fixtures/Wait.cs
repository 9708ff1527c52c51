using System.Diagnostics;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

public static class Wait
{
    /// <summary>Polls a condition. The limit is only a guard against a hang.</summary>
    public static async Task UntilAsync(Func<Task<bool>> holds, Func<string>? why = null)
    {
        for (var clock = Stopwatch.StartNew(); !await holds(); await Task.Delay(50))
        {
            if (clock.Elapsed > TimeSpan.FromMinutes(3))
                Assert.Fail($"The condition never held. {why?.Invoke()}");
        }
    }

    public static Task UntilAsync(Func<bool> holds, Func<string>? why = null) =>
        UntilAsync(() => Task.FromResult(holds()), why);
}
