import { clamp, type Vec3 } from '../numerics/vector.js';
import { bernstein } from '../spline/bernstein.js';

/** A displacement that is a tensor Bernstein polynomial over a box. */
export interface Correction {
  type: 'bernstein';
  /** Along each axis. */
  degree: number;
  min: Vec3;
  max: Vec3;
  /** Flat x, y, z, with the index along x running fastest. */
  coefficients: Float64Array;
  /** A polynomial runs away beyond its box, so there the displacement goes on from the box's wall with this mean slope: 3 x 3, by rows. */
  slope: Float64Array;
  /** The measured markers and the penalties' weights, which together say where the fit can be trusted. */
  markers: Float64Array;
  penalties: Penalties;
}

/** The weights of the mean squared Laplacian, and of the mean squared second derivatives, with the box's mean side as the unit of length. */
export interface Penalties {
  laplacian: number;
  bending: number;
}

export const HIGHEST_DEGREE = 8;

export function correct(
  { degree, min, max, coefficients, slope }: Correction,
  points: Float64Array,
): Float64Array {
  const count = degree + 1;
  const along = [0, 1, 2].map(() => new Float64Array(count));
  const [alongX, alongY, alongZ] = along;
  const moved = points.slice();
  for (let p = 0; p < points.length; p += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const within = clamp(points[p + axis], min[axis], max[axis]);
      bernstein(degree, (within - min[axis]) / (max[axis] - min[axis]), along[axis]);
      for (let row = 0; row < 3; row++) moved[p + row] += slope[3 * row + axis] * (points[p + axis] - within);
    }
    let [x, y, z] = [0, 0, 0];
    for (let row = 0, at = 0; row < count * count; row++) {
      const factor = alongY[row % count] * alongZ[(row / count) | 0];
      for (let i = 0; i < count; i++, at += 3) {
        const share = factor * alongX[i];
        x += share * coefficients[at];
        y += share * coefficients[at + 1];
        z += share * coefficients[at + 2];
      }
    }
    moved[p] += x;
    moved[p + 1] += y;
    moved[p + 2] += z;
  }
  return moved;
}
