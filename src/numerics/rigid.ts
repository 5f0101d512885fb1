import { multiply, transpose } from './dense.js';
import { add, cross, dot, norm, normalize, pointAt, scale, subtract, type Vec3 } from './vector.js';

/** x becomes `rotation` x + `translation`. The rotation is stored by rows. */
export interface Rigid {
  rotation: Float64Array;
  translation: Vec3;
}

export const rotate = (r: ArrayLike<number>, [x, y, z]: Vec3): Vec3 => [
  r[0] * x + r[1] * y + r[2] * z,
  r[3] * x + r[4] * y + r[5] * z,
  r[6] * x + r[7] * y + r[8] * z,
];

export const move = ({ rotation, translation }: Rigid, point: Vec3): Vec3 =>
  add(rotate(rotation, point), translation);

export function moveAll({ rotation, translation }: Rigid, points: Float64Array): Float64Array {
  return multiply(points, transpose(rotation, 3), 3).map((value, k) => value + translation[k % 3]);
}

/** The motion with a rotation that takes one point to another. */
export const rigidThrough = (rotation: Float64Array, from: Vec3, to: Vec3): Rigid => ({
  rotation,
  translation: subtract(to, rotate(rotation, from)),
});

export const invertRigid = ({ rotation, translation }: Rigid): Rigid =>
  rigidThrough(transpose(rotation, 3), translation, [0, 0, 0]);

/** Rodrigues' formula: the turn about a vector by its length. */
export function rotationAbout(turn: Vec3): Float64Array {
  const angle = norm(turn);
  const axis = scale(turn, 1 / (angle || 1));
  const columns = [0, 1, 2].flatMap((k) => {
    const unit = [0, 0, 0].with(k, 1);
    return add(
      add(scale(unit, Math.cos(angle)), scale(cross(axis, unit), Math.sin(angle))),
      scale(axis, dot(axis, unit) * (1 - Math.cos(angle))),
    );
  });
  return transpose(columns, 3);
}

/** The unit quaternion of a rotation, with its first number not negative. */
export function quaternionOf(r: ArrayLike<number>): number[] {
  const rows = [
    [1 + r[0] + r[4] + r[8], r[7] - r[5], r[2] - r[6], r[3] - r[1]],
    [r[7] - r[5], 1 + r[0] - r[4] - r[8], r[1] + r[3], r[2] + r[6]],
    [r[2] - r[6], r[1] + r[3], 1 - r[0] + r[4] - r[8], r[5] + r[7]],
    [r[3] - r[1], r[2] + r[6], r[5] + r[7], 1 - r[0] - r[4] + r[8]],
  ];
  const row = rows[[1, 2, 3].reduce((best, k) => (rows[k][k] > rows[best][best] ? k : best), 0)];
  const length = Math.hypot(...row) * (row[0] < 0 ? -1 : 1);
  return row.map((value) => value / length);
}

/** The inverse of that, for a quaternion of any length. */
export function rotationOfQuaternion([real, ...axis]: readonly number[]): Float64Array {
  return rotationAbout(scale(normalize(axis), 2 * Math.atan2(norm(axis), real)));
}

/** Sixteen numbers, by rows. */
export const matrixOf = ({ rotation, translation }: Rigid): number[] => [
  ...[0, 1, 2].flatMap((row) => [...pointAt(rotation, row), translation[row]]),
  0,
  0,
  0,
  1,
];

export const rigidOf = (matrix: ArrayLike<number>): Rigid => ({
  rotation: Float64Array.from([0, 1, 2, 4, 5, 6, 8, 9, 10], (k) => matrix[k]),
  translation: [matrix[3], matrix[7], matrix[11]],
});
