import { checkCoordinates } from '../checks.js';
import { AnafitError } from '../errors.js';
import { gather, indices } from '../numerics/arrays.js';
import { diameterOf, distanceBetween } from '../numerics/vector.js';
import { counted } from '../text.js';
import { estimateNoise, findCrowds, meansOfCrowds, withoutSpikes } from './noise.js';

const LEAST_POINTS = 4;
/** A path's deviation, in standard deviations of its noise. */
export const DEVIATIONS = 4;

/** Without repeated points and spikes, and with each crowd as one point. `all` has the crowds' own points. */
export function tidyPath(
  input: { points: ArrayLike<number>; normals?: ArrayLike<number> },
  options: { closed?: boolean; deviation?: number },
) {
  checkCoordinates('The curve', input.points);
  if (input.normals) checkCoordinates("The curve's normals", input.normals);
  if (input.normals && input.normals.length !== input.points.length)
    throw new AnafitError('INVALID_INPUT', 'The curve needs one normal for each point, or none.');
  const all = Float64Array.from(input.points);
  const same = 1e-9 * diameterOf(all);
  let rows = indices(all.length / 3).filter((i) => i === 0 || distanceBetween(all, i, i - 1) > same);
  const repeatsFirst = rows.length > 1 && distanceBetween(all, 0, rows[rows.length - 1]) <= same;
  const closed = options.closed ?? repeatsFirst;
  if (closed && repeatsFirst) rows = rows.subarray(0, -1);
  if (rows.length < LEAST_POINTS)
    throw new AnafitError(
      'UNDERDETERMINED',
      `A curve needs ${LEAST_POINTS} distinct points, and has ${counted(rows.length, 'point')}.`,
    );

  const noise = estimateNoise(gather(all, rows, 3));
  const kept = new Set(
    withoutSpikes(gather(all, rows, 3), Math.max(noise, (options.deviation ?? 0) / DEVIATIONS)),
  );
  const isKept = (_: number, k: number): boolean =>
    kept.has(k) || kept.size < 0.8 * rows.length || kept.size < 2 * LEAST_POINTS;
  const outliers = Array.from(rows.filter((row, k) => !isKept(row, k)));
  const used = rows.filter(isKept);
  const points = gather(all, used, 3);
  const crowds = findCrowds(points, noise);
  const crowdOf = crowds[crowds.length - 1] < 2 * LEAST_POINTS ? indices(used.length) : crowds;
  return {
    points: meansOfCrowds(points, crowdOf),
    normals: input.normals && meansOfCrowds(gather(Float64Array.from(input.normals), used, 3), crowdOf),
    all: points,
    crowdOf,
    closed,
    noise,
    outliers,
  };
}
