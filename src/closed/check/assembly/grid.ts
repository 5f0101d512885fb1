// A net is checked on a grid of two steps to a span, which takes in the seams and corners.

import { Integers, Vectors } from '../../../numerics/kernels/assembly/memory';
import { cross, dot, square, TINY, unit } from '../../../numerics/kernels/assembly/vectors';
import { Net } from '../../fit/assembly/net';

/** The cosine of the turn between neighbouring normals that counts as a fold. */
const FOLDED: f32 = 0;
/** A grid cell is pinched if its area is under this share of a square's with the same diagonals. */
const PINCHED: f32 = 0.08;

/** Writes the patch and the grid node of each place that folds or pinches, once for a row. Returns how many. */
export function findFolds(net: Net, patches: Integers, count: i32, folds: Integers): i32 {
  const normals = net.places;
  let found = 0;
  for (let k = 0; k < count; k++) {
    const patch = patches[k];
    const width = net.u(patch).gridValues.rows;
    net.sampleGrid(patch);
    for (let at = 0, nextRow = 0, end = width * net.v(patch).gridValues.rows; at < end; at++) {
      const area = cross(net.alongU[at], net.alongV[at]);
      normals[at] = unit(area);
      const isFolded =
        !(sqrt(square(area)) * 2 > PINCHED * (square(net.alongU[at]) + square(net.alongV[at])) + TINY) ||
        (at % width > 0 && dot(normals[at], normals[at - 1]) < FOLDED) ||
        (at >= width && dot(normals[at], normals[at - width]) < FOLDED);
      if (!isFolded || at < nextRow) continue;
      folds[2 * found] = patch;
      folds[2 * found++ + 1] = at;
      nextRow = at - (at % width) + width;
    }
  }
  return found;
}

/** Writes the grids of the given patches one after the other, with two triangles for each cell. */
export function meshGrids(
  net: Net,
  patches: Integers,
  count: i32,
  points: Vectors,
  normals: Vectors,
  triangles: Integers,
): void {
  for (let k = 0, first = 0, corner = 0; k < count; k++) {
    const width = net.u(patches[k]).gridValues.rows;
    const height = net.v(patches[k]).gridValues.rows;
    net.sampleGrid(patches[k]);
    for (let at = 0; at < width * height; at++) {
      points[first + at] = net.places[at];
      normals[first + at] = unit(cross(net.alongU[at], net.alongV[at]));
      if (at < width || at % width == 0) continue;
      const far = first + at;
      triangles[corner++] = far - width - 1;
      triangles[corner++] = far - width;
      triangles[corner++] = far;
      triangles[corner++] = far - width - 1;
      triangles[corner++] = far;
      triangles[corner++] = far - 1;
    }
    first += width * height;
  }
}

/** Writes the lowest and the highest corner of each patch's control points, which hold the patch between them. */
export function boundPatches(net: Net, bounds: Vectors): void {
  for (let patch = 0; patch < net.patchCount; patch++) {
    const points = net.pointsOf(patch);
    let low = points[0];
    let high = low;
    for (let i = net.pointCountOf(patch) - 1; i > 0; i--) {
      low = f32x4.pmin(low, points[i]);
      high = f32x4.pmax(high, points[i]);
    }
    bounds[2 * patch] = low;
    bounds[2 * patch + 1] = high;
  }
}
