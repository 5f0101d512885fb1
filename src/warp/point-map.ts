import { identity, solveInPlace } from '../numerics/dense.js';

/** Takes flat x, y, z points to new ones. A map that iterates starts from `guesses`, if it gets any. */
export type PointMap = (points: Float64Array, guesses?: Float64Array) => Float64Array;

/** As a share of the length over which a map varies. Truncation and rounding are then both near 1e-10. */
const STEP = 1e-6;

/** Central differences, nine to a point by rows. At a cone's tip, as the linear kernel has, the cone counts as flat. */
export function jacobiansOf(
  map: PointMap,
  points: Float64Array,
  reach: number,
  landings?: Float64Array,
): Float64Array {
  return differences(map, points, STEP * reach, landings);
}

/** Given where the points land, the differences are one-sided, at half the cost. */
export function differences(
  map: PointMap,
  points: Float64Array,
  step: number,
  landings?: Float64Array,
): Float64Array {
  const jacobians = new Float64Array(3 * points.length);
  for (let axis = 0; axis < 3; axis++) {
    const [ahead, behind] = [step, -step].map((shift) => {
      if (landings && shift < 0) return landings;
      const shifted = points.slice();
      for (let k = axis; k < shifted.length; k += 3) shifted[k] += shift;
      return map(shifted);
    });
    for (let k = 0; k < points.length; k++)
      jacobians[3 * k + axis] = (ahead[k] - behind[k]) / (landings ? step : 2 * step);
  }
  return jacobians;
}

/** A 4 x 4 matrix, by rows, on flat points. */
export function applyMatrix(m: ArrayLike<number>, points: Float64Array): Float64Array {
  const moved = new Float64Array(points.length);
  for (let p = 0; p < points.length; p += 3) {
    for (let row = 0, at = 0; row < 3; row++, at += 4)
      moved[p + row] = m[at] * points[p] + m[at + 1] * points[p + 1] + m[at + 2] * points[p + 2] + m[at + 3];
  }
  return moved;
}

export function invertMatrix(matrix: ArrayLike<number>): number[] {
  const size = Math.sqrt(matrix.length);
  const inverse = identity(size);
  return solveInPlace(Float64Array.from(matrix), inverse, size) ? [...inverse] : [...inverse.fill(NaN)];
}
