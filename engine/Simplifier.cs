using NetTopologySuite.Geometries;
using TopoTiles.Engine.Building.Simplifying;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine;

/// <summary>Simplifies a set of geometries as one map.</summary>
/// <remarks>
/// Any geometries will do: they may overlap, cross and be invalid. In the result, no two edges cross that did not before,
/// borders that were shared still are, no point has changed sides, and no ring has collapsed. The coordinates that stay
/// are the input's, each with its own Z and M. Borders are shared where their vertices are equal in x and y; edges
/// that cross or touch otherwise are left as they are.
/// </remarks>
public static class Simplifier
{
    /// <summary>Returns a simplified copy of each geometry, in order, with its SRID and user data.</summary>
    /// <exception cref="MapException">A coordinate is not finite.</exception>
    public static Geometry[] Simplify(
        IReadOnlyList<Geometry> geometries,
        SimplifyTarget target,
        SimplifierOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        (SourceMap map, SimplifyOptions settings) = Prepare(geometries, options ?? new SimplifierOptions());
        var arcs = new ExactArcs(map, settings, cancellationToken);
        bool[] kept = VertexSelection.For(arcs, target.Rule).Kept;
        return
        [
            .. arcs.Parts(map.Layers[0])
                .Zip(geometries, (parts, geometry) =>
                {
                    int next = 0;
                    return NtsGeometries.Filter(geometry, () => parts[next++].Kept(kept));
                }),
        ];
    }

    /// <summary>
    /// Returns each geometry's tags, in the order of <see cref="Geometry.Coordinates"/>. At any threshold, the vertices with a
    /// greater tag make a sound map. Infinity is for never removed. A ring whose first vertex goes must be closed again.
    /// </summary>
    /// <exception cref="MapException">A coordinate is not finite, or the method is <see cref="SimplificationMethod.Grid"/>, which gives no tags.</exception>
    public static double[][] Rank(
        IReadOnlyList<Geometry> geometries,
        SimplifierOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        (SourceMap map, SimplifyOptions settings) = Prepare(geometries, options ?? new SimplifierOptions());
        return
        [
            .. MapSimplifier
                .Rank(map, settings, cancellationToken)
                .Tags[0]
                .Select(parts => parts.SelectMany(tags => tags).ToArray()),
        ];
    }

    private static (SourceMap Map, SimplifyOptions Settings) Prepare(
        IReadOnlyList<Geometry> geometries,
        SimplifierOptions options
    )
    {
        ArgumentNullException.ThrowIfNull(geometries);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads, 1);
        var map = new SourceMap(
            [Layer(nameof(geometries), geometries), Layer(nameof(options.Constraints), options.Constraints)],
            []
        );
        return (
            map,
            new SimplifyOptions
            {
                Method = options.Method,
                Planar = !options.IsGeographic,
                Static = [nameof(options.Constraints)],
                Threads = options.Threads,
            }
        );

        static SourceLayer Layer(string name, IReadOnlyList<Geometry> members) =>
            new(
                name,
                [],
                [
                    .. members.Select(geometry => new SourceFeature(
                        0,
                        false,
                        GeometryType.GeometryCollection,
                        [
                            .. NtsGeometries.PartsOf(
                                geometry ?? throw new ArgumentException("A geometry is null.", name)
                            ),
                        ],
                        default
                    )),
                ]
            );
    }
}
