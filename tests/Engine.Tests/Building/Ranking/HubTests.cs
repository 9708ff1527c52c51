using TopoTiles.Engine.Building.Ranking;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Building.Ranking;

public class HubTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(10_000)]
    public void Of_two_ways_from_a_hub_to_one_place_only_one_becomes_straight(int groupSize)
    {
        const int Places = 3000;
        var paths = new PathsBuilder();
        for (int place = 0; place < Places; place++)
        {
            foreach (double bend in new[] { -0.1, 0.2 })
            {
                paths.Add([default, Polar(1e6, place + bend), Polar(2e6, place)]);
                paths.EndPath();
            }
        }

        var task = new RankingTask(Chains.Of(paths.Build()), [], SimplificationMethod.Visvalingam)
        {
            GroupSize = groupSize,
            MostDelayed = 1,
        };
        double[] tags = task.Run(new Workers(2)).Tags;
        Assert.All(tags.Chunk(6), pair => Assert.Single(pair, double.IsFinite));

        static Position Polar(double radius, double place) =>
            new(radius * Math.Cos(Math.Tau * place / Places), radius * Math.Sin(Math.Tau * place / Places));
    }
}
