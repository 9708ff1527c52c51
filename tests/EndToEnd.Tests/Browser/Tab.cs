using System.Collections.Concurrent;
using PuppeteerSharp;

namespace TopoTiles.EndToEnd.Tests.Browser;

/// <summary>A page in the browser, with what a test does to the viewer.</summary>
public sealed class Tab : IAsyncDisposable
{
    public Tab(IPage page)
    {
        Page = page;
        page.PageError += (_, error) => Errors.Enqueue(error.Message);
        page.Console += (_, line) =>
        {
            if (line.Message.Type == ConsoleType.Error)
                Errors.Enqueue(line.Message.Text);
        };
    }

    public IPage Page { get; }

    /// <summary>Exceptions, failed requests and breaches of the content security policy.</summary>
    public ConcurrentQueue<string> Errors { get; } = [];

    /// <summary>Waits until the elements that match show this text.</summary>
    public async Task SeeAsync(string selector, string text)
    {
        string seen = "";
        await UntilAsync(
            async () => (seen = await TextAsync(selector)).Contains(text, StringComparison.Ordinal),
            () => $"{selector} shows '{seen}', and not '{text}'."
        );
    }

    public Task<string> TextAsync(string selector) =>
        Page.EvaluateFunctionAsync<string>(
            "selector => [...document.querySelectorAll(selector)].filter(found => found.checkVisibility()).map(found => found.value ?? found.innerText).join('\\n')",
            selector
        );

    /// <summary>Runs the body of an async function, in which <c>map</c> is the viewer's MapLibre.</summary>
    public Task<T> OnMapAsync<T>(string body) =>
        Page.EvaluateExpressionAsync<T>($"import('/viewer/main.js').then(async ({{ map }}) => {{ {body} }})");

    /// <summary>Waits until features are on screen and nothing is left to draw, and returns how many vertices they have.</summary>
    public async Task<int> DrawnAsync()
    {
        int vertices = 0;
        await UntilAsync(
            async () =>
                (
                    vertices = await OnMapAsync<int>(
                        """
                        map.triggerRepaint();
                        await map.once('idle');
                        if (getComputedStyle(map.getCanvas()).opacity !== '1' || !map.loaded()) return 0;
                        const features = map.queryRenderedFeatures().filter(({ layer }) => !layer.id.startsWith('border'));
                        return features.reduce((sum, { geometry }) => sum + geometry.coordinates.flat(3).length / 2, 0);
                        """
                    )
                ) > 0,
            () => "Nothing is drawn."
        );
        return vertices;
    }

    /// <summary>Whether the canvas has paint at a place, which must be in view.</summary>
    public Task<bool> IsPaintedAsync(double longitude, double latitude) =>
        OnMapAsync<bool>(
            $$"""
            const { x, y } = map.project([{{longitude}}, {{latitude}}]);
            const probe = new OffscreenCanvas(1, 1).getContext('2d');
            map.redraw();
            probe.drawImage(map.getCanvas(), -Math.round(x), -Math.round(y));
            return probe.getImageData(0, 0, 1, 1).data[3] > 0;
            """
        );

    public async Task ClickAsync(double longitude, double latitude)
    {
        decimal[] at = await OnMapAsync<decimal[]>(
            $$"""
            const [{ x, y }, { left, top }] = [map.project([{{longitude}}, {{latitude}}]), map.getCanvas().getBoundingClientRect()];
            return [left + x, top + y];
            """
        );
        await Page.Mouse.ClickAsync(at[0], at[1]);
    }

    public Task DropAsync(string fileName, string content) =>
        Page.EvaluateFunctionAsync(
            """
            (name, content) => {
              const dataTransfer = new DataTransfer();
              dataTransfer.items.add(new File([content], name));
              document.querySelector('canvas').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
            }
            """,
            fileName,
            content
        );

    public Task UntilAsync(Func<Task<bool>> holds, Func<string> otherwise) =>
        Wait.UntilAsync(holds, () => $"{otherwise()}\n{string.Join('\n', Errors)}");

    public async ValueTask DisposeAsync() => await Page.BrowserContext.CloseAsync();
}
