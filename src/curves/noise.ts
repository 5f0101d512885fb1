import { squaredDistanceToSegment } from '../mesh/simplify.js';
import { indices } from '../numerics/arrays.js';
import { quantile } from '../numerics/statistics.js';
import { cross, distanceBetween, norm, normalize, pointAt, subtract } from '../numerics/vector.js';

const FOURTH_DIFFERENCE = [1, -4, 6, -4, 1];
/** The median length of a fourth difference of unit noise, in two dimensions: √70 x √(2 ln 2). */
const MEDIAN_OF_UNIT_NOISE = 9.851;
/** An outlier lies this many deviations, and this share of the way between its neighbours, off the line between them. */
const OUTLIER = { deviations: 6, share: 0.25 };

/** The standard deviation on each coordinate. Differences take out the curve, and their part along it is only uneven spacing. */
export function estimateNoise(points: Float64Array): number {
  const sizes = new Float64Array(Math.max(0, points.length / 3 - 4)).map((_, i) => {
    const difference = [0, 0, 0];
    for (let k = 3; k < 15; k++)
      difference[k % 3] += FOURTH_DIFFERENCE[(k / 3) | 0] * (points[3 * i + k] - points[3 * i + (k % 3)]);
    return norm(cross(difference, normalize(subtract(pointAt(points, i + 4), pointAt(points, i)))));
  });
  return quantile(sizes, 0.5) / MEDIAN_OF_UNIT_NOISE;
}

/** The indices of the points that are not spikes. A spike is further off than both its neighbours, who would be in line without it. */
export function withoutSpikes(points: Float64Array, noise: number): Int32Array {
  const count = points.length / 3;
  const offLine = (point: number, from: number, to: number): number =>
    from < 0 || to >= count
      ? 0
      : Math.sqrt(Math.max(0, squaredDistanceToSegment(points, point, from, to))) -
        OUTLIER.deviations * noise;
  return indices(count).filter((i) => {
    if (i === 0 || i === count - 1) return true;
    const excess = offLine(i, i - 1, i + 1);
    const isCorner = Math.max(offLine(i - 1, i - 2, i + 1), offLine(i + 1, i - 1, i + 2)) > excess / 3;
    return excess <= OUTLIER.share * distanceBetween(points, i - 1, i + 1) || isCorner;
  });
}
