import { symmetricEigen } from './dense.js';
import { cross, type Vec3 } from './vector.js';

export interface PrincipalAxes {
  centre: Vec3;
  /** Right-handed, from the widest spread to the narrowest, which is a plane's normal. */
  axes: [Vec3, Vec3, Vec3];
  /** The standard deviation along each. */
  spreads: Vec3;
}

export function centroidOf(points: ArrayLike<number>): Vec3 {
  const centre: Vec3 = [0, 0, 0];
  for (let i = 0; i < points.length; i++) centre[i % 3] += points[i];
  return centre.map((total) => (3 * total) / points.length) as Vec3;
}

export function principalAxes(points: ArrayLike<number>): PrincipalAxes {
  const centre = centroidOf(points);
  const covariance = new Float64Array(9);
  for (let p = 0; p < points.length; p += 3) {
    for (let i = 0; i < 3; i++)
      for (let j = 0; j < 3; j++)
        covariance[3 * i + j] += (points[p + i] - centre[i]) * (points[p + j] - centre[j]);
  }
  const { values, vectors } = symmetricEigen(covariance);
  const [first, second] = vectors as Vec3[];
  return {
    centre,
    axes: [first, second, cross(first, second)],
    spreads: values.map((value) => Math.sqrt((3 * Math.max(0, value)) / points.length)) as Vec3,
  };
}
