// TileJSON's bounds cannot say that a map crosses the antimeridian: Fiji's, and Alaska's, span the world.
// Its positions can.

/**
 * @import { Geometry, Position } from 'geojson'
 * @import { Bounds } from './api.js'
 */

/** The share of positions at each side that may lie outside the frame, so that a far island does not shrink the rest. */
const outliers = 0.002;

/** A map that leaves no gap as wide as this, in degrees of longitude, is a map of the world. */
const narrowestGap = 90;

/** The longest step along an edge, in degrees of longitude. */
const longestStep = 5;

/** @param {Bounds} bounds */
export function mayCrossAntimeridian([west, , east]) {
  return east - west > 360 - narrowestGap;
}

/**
 * The bounds on the other side of the widest gap in longitude, where east may be over 180. Undefined if there is no such gap.
 * @param {Geometry[]} geometries
 * @returns {Bounds | undefined}
 */
export function tightBounds(geometries) {
  const positions = geometries.flatMap(pathsOf).flatMap(withSteps);
  const longitudes = Float64Array.from(positions, ([longitude]) => (longitude + 540) % 360 - 180).sort();
  const latitudes = Float64Array.from(positions, ([, latitude]) => latitude).sort();
  const count = longitudes.length;

  // Going east, twice round the world.
  const longitudeAt = (/** @type {number} */ i) => longitudes[i % count] + 360 * Math.floor(i / count);
  const gapAfter = (/** @type {number} */ i) => longitudeAt(i + 1) - longitudeAt(i);
  const widest = longitudes.reduce((best, _, i) => (gapAfter(i) > gapAfter(best) ? i : best), 0);
  if (count === 0 || gapAfter(widest) < narrowestGap) return undefined;

  const [west, east] = withoutOutliers(longitudes.map((_, i) => longitudeAt(widest + 1 + i)));
  const [south, north] = withoutOutliers(latitudes);
  const turn = 360 * Math.round((west + east) / 720);
  return [west - turn, south, east - turn, north];
}

/**
 * A geometry's lines and rings. Each point is a path of its own.
 * @param {Geometry} geometry
 * @returns {Position[][]}
 */
function pathsOf(geometry) {
  switch (geometry.type) {
    case 'Point': return [[geometry.coordinates]];
    case 'MultiPoint': return geometry.coordinates.map((point) => [point]);
    case 'LineString': return [geometry.coordinates];
    case 'MultiLineString':
    case 'Polygon': return geometry.coordinates;
    case 'MultiPolygon': return geometry.coordinates.flat();
    default: return geometry.geometries.flatMap(pathsOf);
  }
}

/**
 * A path's positions, with more along each long edge, which would otherwise pass for a gap.
 * @param {Position[]} path
 */
function withSteps(path) {
  return path.flatMap(([longitude, latitude], i) => {
    const width = (path[i + 1]?.[0] ?? longitude) - longitude;
    const steps = Math.max(1, Math.ceil(Math.abs(width) / longestStep));
    return Array.from({ length: steps }, (_, step) => [longitude + width * step / steps, latitude]);
  });
}

/**
 * The range of all but the few values that lie far from the rest. A chain of islands stays whole.
 * @param {Float64Array} sorted
 */
function withoutOutliers(sorted) {
  let first = Math.floor(sorted.length * outliers);
  let last = sorted.length - 1 - first;
  const near = (sorted[last] - sorted[first]) / 20;
  while (first > 0 && sorted[first] - sorted[first - 1] < near) first--;
  while (last < sorted.length - 1 && sorted[last + 1] - sorted[last] < near) last++;
  return [sorted[first], sorted[last]];
}
