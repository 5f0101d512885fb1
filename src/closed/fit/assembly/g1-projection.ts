// The orthogonal projection of a net onto those that are G¹. The conditions are derived in g1-constraints.ts. Each
// involves the control points nearest to one vertex only, so the vertices are projected one by one.

import { Integers, List, Vectors, zeros } from '../../../numerics/kernels/assembly/memory';
import { add, addScaled, scale, sub, ZERO } from '../../../numerics/kernels/assembly/vectors';
import { Net } from './net';

/** The index of the control point i along the side that leaves a corner, and j along the side that arrives. */
export function indexFrom(net: Net, corner: i32, i: i32, j: i32): i32 {
  const patch = corner >> 2;
  const width = net.u(patch).values.columns;
  const first = net.firstPoint[patch];
  const last = net.firstPoint[patch + 1] - 1;
  if ((corner & 3) == 0) return first + i + j * width;
  if ((corner & 3) == 1) return first + width - 1 - j + i * width;
  return (corner & 3) == 2 ? last - i - j * width : last - width + 1 + j - i * width;
}

/** Puts a seam's control point at the midpoint of its two neighbours, with all three moved by `shift`. */
function joinRow(points: Vectors, left: i32, leftSeam: i32, rightSeam: i32, right: i32, shift: v128): void {
  const seam = points[leftSeam];
  const gap = sub(points[rightSeam], seam);
  const excess = scale(sub(add(sub(points[left], seam), sub(points[right], seam)), gap), 0.25);
  points[leftSeam] = points[rightSeam] = add(seam, add(addScaled(excess, gap, 0.5), shift));
  points[left] = add(points[left], sub(shift, excess));
  points[right] = add(points[right], sub(shift, excess));
}

function projectVertex(net: Net, vertex: i32, points: Vectors): void {
  const star = net.stars.from(net.starStarts[vertex]);
  const valence = net.starStarts[vertex + 1] - net.starStarts[vertex];
  const count = 1 + 4 * valence;
  const origin = points[indexFrom(net, star[0], 0, 0)];
  const before = net.between;
  const after = net.between.from(count);

  before[0] = ZERO;
  for (let k = 0; k < valence; k++) {
    const left = star[k];
    const right = star[(k + valence - 1) % valence];
    const leftSeam = indexFrom(net, left, 0, 0);
    const rightSeam = indexFrom(net, right, 0, 0);
    const leftStep = indexFrom(net, left, 1, 0) - leftSeam;
    const rightStep = indexFrom(net, right, 0, 1) - rightSeam;
    const leftIn = indexFrom(net, left, 0, 1) - leftSeam;
    const rightIn = indexFrom(net, right, 1, 0) - rightSeam;
    const length = net.operators[2 * (left >> 2) + (left & 1)].values.columns;
    for (let i = 2; 2 * i < length; i++) {
      const a = leftSeam + i * leftStep;
      const b = rightSeam + i * rightStep;
      joinRow(points, a + leftIn, a, b, b + rightIn, ZERO);
    }
    before[0] = addScaled(before[0], sub(points[leftSeam], origin), 1 / f32(valence));
    before[4 * k + 1] = scale(
      add(sub(points[leftSeam + leftStep], origin), sub(points[rightSeam + rightStep], origin)),
      0.5,
    );
    before[4 * k + 2] = sub(points[leftSeam + 2 * leftStep], origin);
    before[4 * k + 3] = sub(points[leftSeam + 3 * leftStep], origin);
    before[4 * k + 4] = sub(points[leftSeam + leftStep + leftIn], origin);
  }

  const projector = net.projectors[valence];
  for (let row = 0; row < count; row++) {
    let sum = ZERO;
    for (let k = 0; k < count; k++) sum = addScaled(sum, before[k], projector[row * count + k]);
    after[row] = sum;
  }

  for (let k = 0; k < valence; k++) {
    const left = star[k];
    const right = star[(k + valence - 1) % valence];
    points[indexFrom(net, left, 0, 0)] = add(origin, after[0]);
    points[indexFrom(net, left, 1, 0)] = points[indexFrom(net, right, 0, 1)] = add(origin, after[4 * k + 1]);
    points[indexFrom(net, left, 1, 1)] = add(origin, after[4 * k + 4]);
    for (let i = 2; valence != 4 && i < 4; i++) {
      const shift = sub(after[4 * k + i], before[4 * k + i]);
      joinRow(
        points,
        indexFrom(net, left, i, 1),
        indexFrom(net, left, i, 0),
        indexFrom(net, right, 0, i),
        indexFrom(net, right, 1, i),
        shift,
      );
    }
  }
}

/** `points` is laid out as the net's are. */
export function projectOntoG1(net: Net, vertices: Integers, count: i32, points: Vectors): void {
  for (let k = 0; k < count; k++) projectVertex(net, vertices[k], points);
}

/** The corner of a patch that one of its control points is nearest to. The patch across a seam agrees on it. */
function cornerNearest(net: Net, patch: i32, point: i32): v128 {
  const width = net.u(patch).values.columns;
  const height = net.v(patch).values.columns;
  const i = 2 * (point % width) < width ? 0 : width - 1;
  const j = 2 * (point / width) < height ? 0 : height - 1;
  return net.pointsOf(patch)[j * width + i];
}

/**
 * The control points as flat doubles. Rounding to single precision would kink the seams of a tiny patch, so they are
 * projected once more as offsets from their corners, which keep their digits.
 */
export function readExactly(net: Net, vertices: Integers, count: i32): List<f64> {
  const flat = zeros<f64>(3 * net.firstPoint[net.patchCount]);
  const offsets = zeros<v128>(net.firstPoint[net.patchCount]);
  for (let patch = 0, at = 0; patch < net.patchCount; patch++)
    for (let k = 0; k < net.pointCountOf(patch); k++, at++)
      offsets[at] = sub(net.points[at], cornerNearest(net, patch, k));
  projectOntoG1(net, vertices, count, offsets);
  for (let patch = 0, at = 0; patch < net.patchCount; patch++) {
    for (let k = 0; k < net.pointCountOf(patch); k++, at++) {
      const corner = cornerNearest(net, patch, k);
      flat[3 * at] = f64(f32x4.extract_lane(corner, 0)) + f32x4.extract_lane(offsets[at], 0);
      flat[3 * at + 1] = f64(f32x4.extract_lane(corner, 1)) + f32x4.extract_lane(offsets[at], 1);
      flat[3 * at + 2] = f64(f32x4.extract_lane(corner, 2)) + f32x4.extract_lane(offsets[at], 2);
    }
  }
  return flat;
}
