import { extractBoundary, sampleCurve, smoothCurve } from 'anafit/core';
import {
  average,
  cross,
  flat,
  gap,
  minus,
  percentile,
  plus,
  range,
  rowsOf,
  times,
  transpose,
  turn,
  unit,
} from './geometry.js';
import { seeded } from './random.js';

export function noisyHelix(seed, count = 200, turns = 3) {
  const { normal } = seeded(seed);
  return flat(
    range(count)
      .map((k) => (2 * Math.PI * turns * k) / (count - 1))
      .map((t) => [10 * Math.cos(t), 10 * Math.sin(t), 3 * t].map((value) => value + normal(0.3))),
  );
}

/** The median relative errors of curvature and torsion over the inner 80% of the helix. */
export function helixErrors(seed, options) {
  const { curvatures, torsions } = sampleCurve(smoothCurve({ points: noisyHelix(seed) }, options).curve, 1);
  const errorOf = (values, truth) =>
    percentile(
      values.slice(0.1 * values.length, 0.9 * values.length).map((value) => Math.abs(value / truth - 1)),
      50,
    );
  return [errorOf(curvatures, 10 / 109), errorOf(torsions, 3 / 109)];
}

/** 101 points 1 mm apart, on a curve whose bends wander between radii of 5 and 30 mm. */
export function randomCurve(seed) {
  const { uniform } = seeded(seed);
  const wander = () => {
    const waves = range(3).map(() => [uniform(0.04, 0.25), uniform(0, 7)]);
    return (s) => average(waves.map(([rate, phase]) => Math.sin(rate * s + phase)));
  };
  const [bend, twist] = [wander(), wander()];
  let [point, tangent, normal] = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
  ];
  const fine = range(1001).map((k) => {
    const binormal = cross(tangent, normal);
    tangent = unit(plus(tangent, times(normal, 0.1 / (Math.sqrt(150) * Math.sqrt(6) ** bend(k / 10)))));
    normal = unit(plus(cross(binormal, tangent), times(binormal, 0.015 * twist(k / 10))));
    return (point = plus(point, times(tangent, 0.1)));
  });
  return fine.filter((_, k) => k % 10 === 0);
}

/** 60% of a curve, moved, perhaps reversed, and with noise. */
export function pieceOf(points, seed) {
  const { uniform, normal, rotation } = seeded(seed);
  const [rows, shift, first] = [
    rotation(),
    range(3).map(() => uniform(-200, 200)),
    Math.floor(uniform(0, 41)),
  ];
  const truth = uniform() < 0.5 ? points.slice(first, first + 61) : points.slice(first, first + 61).reverse();
  return {
    truth,
    points: truth.map((point) => plus(turn(rows, point), shift).map((value) => value + normal(0.2))),
  };
}

export const curveOf = (points, options) => smoothCurve({ points: flat(points) }, options).curve;
export const applyMatrix = (matrix, point) => turn(rowsOf(matrix, 4).slice(0, 3), [...point, 1]);

const B_TO_A = [1, -0.00119, -0.00023, 0.51171, 0.00118, 1, -0.00147, 1.92146, 0.00024, 0.00147, 1, -0.44926];

/** Scan B with its header turned and shifted at random, and the mean error of a registration of it over its bone. */
export function posed(scan, seed) {
  const { uniform, rotation } = seeded(seed);
  const [rows, shift] = [rotation(), range(3).map(() => uniform(-115, 115))];
  const moved = (point) => plus(turn(rows, point), shift);
  const { points } = extractBoundary(scan, { threshold: 200 }).mesh;
  const bone = range(300)
    .map((k) => 3 * Math.floor((k * points.length) / 900))
    .map((at) => [...points.slice(at, at + 3)]);
  return {
    volume: {
      ...scan,
      origin: moved(scan.origin),
      direction: rowsOf(scan.direction).flatMap((axis) => turn(rows, axis)),
    },
    errorOf: (matrix) =>
      matrix
        ? average(bone.map((point) => gap(applyMatrix(matrix, moved(point)), applyMatrix(B_TO_A, point))))
        : Infinity,
  };
}

/** The scan with air in place of the 40% of its bone that lies furthest along a random direction. */
export function cutAway(scan, seed) {
  const [direction] = seeded(seed + 1000).rotation();
  const [width, height] = scan.size;
  const [a, b, c] = direction.map((value, axis) => value * scan.spacing[axis]);
  const heightOf = (voxel) =>
    a * (voxel % width) + b * (Math.floor(voxel / width) % height) + c * Math.floor(voxel / width / height);
  const limit = percentile(
    range(Math.floor(scan.data.length / 17))
      .filter((k) => scan.data[17 * k] >= 200)
      .map((k) => heightOf(17 * k)),
    60,
  );
  return { ...scan, data: scan.data.map((value, voxel) => (heightOf(voxel) > limit ? -1000 : value)) };
}

/** The same content on an upright grid of other voxels, by plain trilinear interpolation. */
export function resampledUpright(scan, side) {
  const axes = rowsOf(scan.direction);
  const corners = range(8).map((n) =>
    plus(
      scan.origin,
      turn(
        transpose(axes),
        scan.size.map((count, a) => ((n >> a) & 1) * (count - 1) * scan.spacing[a]),
      ),
    ),
  );
  const [low, high] = [Math.min, Math.max].map((pick) =>
    range(3).map((a) => pick(...corners.map((corner) => corner[a]))),
  );
  const size = minus(high, low).map((extent) => Math.ceil(extent / side));
  const [first, di, dj, dk] = [minus(low, scan.origin), [side, 0, 0], [0, side, 0], [0, 0, side]].map(
    (vector) => turn(axes, vector).map((value, a) => value / scan.spacing[a]),
  );
  const [width, height, depth] = scan.size;
  const data = new Int16Array(size[0] * size[1] * size[2]).map((_, n) => {
    const [i, j, k] = [n % size[0], Math.floor(n / size[0]) % size[1], Math.floor(n / size[0] / size[1])];
    const [x, y, z] = [
      first[0] + i * di[0] + j * dj[0] + k * dk[0],
      first[1] + i * di[1] + j * dj[1] + k * dk[1],
      first[2] + i * di[2] + j * dj[2] + k * dk[2],
    ];
    if (x < 0 || y < 0 || z < 0 || x >= width - 1 || y >= height - 1 || z >= depth - 1) return -1000;
    let value = 0;
    for (let c = 0; c < 8; c++) {
      const share =
        (c & 1 ? x % 1 : 1 - (x % 1)) * (c & 2 ? y % 1 : 1 - (y % 1)) * (c & 4 ? z % 1 : 1 - (z % 1));
      value +=
        share *
        scan.data[
          Math.floor(x) +
            (c & 1) +
            width * (Math.floor(y) + ((c >> 1) & 1) + height * (Math.floor(z) + (c >> 2)))
        ];
    }
    return Math.round(value);
  });
  return { size, origin: low, spacing: [side, side, side], direction: [1, 0, 0, 0, 1, 0, 0, 0, 1], data };
}
