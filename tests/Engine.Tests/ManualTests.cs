using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests;

public sealed class ManualTests
{
    private static readonly MarkdownPipeline AsOnGitHub = new MarkdownPipelineBuilder()
        .UsePipeTables()
        .UseAutoIdentifiers(AutoIdentifierOptions.GitHub)
        .Build();

    [Fact]
    public void Every_relative_link_leads_to_a_file_and_its_heading()
    {
        string[] pages =
        [
            .. Directory.GetFiles(Checkout.Root, "*.md"),
            .. Directory.GetFiles(Path.Combine(Checkout.Root, "docs"), "*.md", SearchOption.AllDirectories),
        ];
        string[] broken =
        [
            .. from page in pages
            from link in Parse(page).Descendants<LinkInline>()
            where !link.Url!.Contains(':') && !Resolves(page, link.Url)
            select $"{Path.GetRelativePath(Checkout.Root, page)}: {link.Url}",
        ];
        Assert.True(broken.Length == 0, $"These lead nowhere:\n{string.Join('\n', broken)}");
    }

    private static bool Resolves(string page, string url)
    {
        string[] parts = url.Split('#');
        string target = parts[0].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, parts[0]);
        if (!Path.Exists(target))
            return false;

        return parts is not [_, var anchor]
            || Parse(target).Descendants<HeadingBlock>().Any(heading => heading.GetAttributes().Id == anchor);
    }

    private static MarkdownDocument Parse(string page) => Markdown.Parse(File.ReadAllText(page), AsOnGitHub);
}
