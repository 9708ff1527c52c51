using System.Net;
using System.Text.Json.Nodes;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>Reads HTTP answers, asserting what they are.</summary>
public static class Answers
{
    public static async Task<JsonNode> JsonAsync(
        this HttpResponseMessage answer,
        HttpStatusCode expected = HttpStatusCode.OK
    )
    {
        string body = await answer.Content.ReadAsStringAsync();
        Assert.True(
            answer.StatusCode == expected,
            $"{answer.RequestMessage?.RequestUri} gave {answer.StatusCode}: {body}"
        );
        return JsonNode.Parse(body)!;
    }

    /// <summary>Asserts that the answer is a problem which no cache may keep, and returns its detail.</summary>
    public static async Task<string> ProblemAsync(this HttpResponseMessage answer, HttpStatusCode expected)
    {
        JsonNode problem = await answer.JsonAsync(expected);
        Assert.Equal("application/problem+json", answer.Header("Content-Type"));
        Assert.Equal("no-store", answer.Header("Cache-Control"));
        Assert.Equal((int)expected, (int?)problem["status"]);
        return problem.Text("detail");
    }

    /// <summary>A header as it was sent, or null.</summary>
    public static string? Header(this HttpResponseMessage answer, string name) =>
        answer.Headers.NonValidated.TryGetValues(name, out var values)
        || answer.Content.Headers.NonValidated.TryGetValues(name, out values)
            ? values.ToString()
            : null;

    public static string Text(this JsonNode node, string member) => node[member]!.GetValue<string>();
}
