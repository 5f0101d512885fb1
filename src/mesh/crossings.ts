import { groupByKey } from '../numerics/arrays.js';
import { boundsOf } from '../numerics/vector.js';
import { areaVector, type TriangleMesh } from './mesh.js';

/**
 * Where a surface passes through itself or folds over, it somewhere faces both ways at once. So only triangles
 * whose normals differ by more than a right angle need to be compared, and on most of a surface none do.
 */
const HALF_RIGHT_ANGLE_COSINE = Math.SQRT1_2;
/** The side of a grid cell, in mean triangle extents. */
const CELL_EXTENTS = 2;

/** Pairs of triangles that cross each other, end to end; none for a surface that is embedded. */
export function findCrossings(mesh: TriangleMesh): number[] {
  const { boxes, normals, meanExtent } = describeTriangles(mesh);
  const { start, items, triangleOf } = sortIntoCells(mesh, boxes, CELL_EXTENTS * meanExtent);
  const agreement = (a: number, b: number): number =>
    normals[3 * a] * normals[3 * b] +
    normals[3 * a + 1] * normals[3 * b + 1] +
    normals[3 * a + 2] * normals[3 * b + 2];
  const count = mesh.triangles.length / 3;
  const pairs = new Set<number>();

  for (let cell = 0; cell + 1 < start.length; cell++) {
    const end = start[cell + 1];
    if (end - start[cell] < 2) continue;
    const middle = triangleOf[items[(start[cell] + end) >> 1]];
    // Of two opposed triangles, at least one is turned well away from any third.
    for (let k = start[cell]; k < end; k++) {
      const a = triangleOf[items[k]];
      if (agreement(a, middle) > HALF_RIGHT_ANGLE_COSINE) continue;
      for (let other = start[cell]; other < end; other++) {
        const b = triangleOf[items[other]];
        if (agreement(a, b) >= 0 || !overlap(boxes, a, b) || !(pierces(mesh, a, b) || pierces(mesh, b, a)))
          continue;
        pairs.add(Math.min(a, b) * count + Math.max(a, b));
      }
    }
  }
  return [...pairs].flatMap((pair) => [Math.floor(pair / count), pair % count]);
}

function describeTriangles({ points, triangles }: TriangleMesh) {
  const boxes = new Float64Array(2 * triangles.length);
  const normals = new Float64Array(triangles.length);
  const normal = new Float64Array(3);
  let extents = 0;
  for (let t = 0; t < triangles.length; t += 3) {
    areaVector(points, triangles[t], triangles[t + 1], triangles[t + 2], normal);
    const scale = 1 / (Math.sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]) || 1);
    for (let axis = 0; axis < 3; axis++) {
      const a = points[3 * triangles[t] + axis];
      const b = points[3 * triangles[t + 1] + axis];
      const c = points[3 * triangles[t + 2] + axis];
      const low = a < b ? (a < c ? a : c) : b < c ? b : c;
      const high = a > b ? (a > c ? a : c) : b > c ? b : c;
      boxes[2 * t + axis] = low;
      boxes[2 * t + 3 + axis] = high;
      normals[t + axis] = normal[axis] * scale;
      extents += high - low;
    }
  }
  return { boxes, normals, meanExtent: extents / triangles.length };
}

/** Lists each triangle in every cell that its box touches. Cells share slots when the grid is mostly empty. */
function sortIntoCells({ points }: TriangleMesh, boxes: Float64Array, side: number) {
  const { min, max } = boundsOf(points);
  const count = boxes.length / 6;
  const [width, height, depth] = max.map((high, axis) => Math.floor((high - min[axis]) / side) + 1);
  const slots = Math.min(width * height * depth, 8 * count + 1);
  const cellOf = new Int32Array(boxes.length);
  let entries = 0;
  for (let t = 0; t < boxes.length; t += 6) {
    for (let k = 0; k < 6; k++) cellOf[t + k] = (boxes[t + k] - min[k < 3 ? k : k - 3]) / side;
    entries +=
      (cellOf[t + 3] - cellOf[t] + 1) *
      (cellOf[t + 4] - cellOf[t + 1] + 1) *
      (cellOf[t + 5] - cellOf[t + 2] + 1);
  }

  const slotOf = new Int32Array(entries);
  const triangleOf = new Int32Array(entries);
  for (let t = 0, entry = 0; t < count; t++) {
    for (let k = cellOf[6 * t + 2]; k <= cellOf[6 * t + 5]; k++) {
      for (let j = cellOf[6 * t + 1]; j <= cellOf[6 * t + 4]; j++) {
        for (let i = cellOf[6 * t]; i <= cellOf[6 * t + 3]; i++, entry++) {
          const cell = (k * height + j) * width + i;
          slotOf[entry] = cell < slots ? cell : cell % slots;
          triangleOf[entry] = t;
        }
      }
    }
  }
  return { ...groupByKey(slotOf, slots), triangleOf };
}

function overlap(boxes: Float64Array, a: number, b: number): boolean {
  for (let axis = 0; axis < 3; axis++) {
    if (boxes[6 * a + axis] > boxes[6 * b + 3 + axis] || boxes[6 * b + axis] > boxes[6 * a + 3 + axis])
      return false;
  }
  return true;
}

/** Whether an edge of one triangle passes through the other, apart from at corners that they share. */
function pierces({ points, triangles }: TriangleMesh, edgesOf: number, face: number): boolean {
  const a = triangles[3 * face];
  const b = triangles[3 * face + 1];
  const c = triangles[3 * face + 2];
  for (let k = 0; k < 3; k++) {
    const p = triangles[3 * edgesOf + k];
    const q = triangles[3 * edgesOf + ((k + 1) % 3)];
    if (p === a || p === b || p === c || q === a || q === b || q === c) continue;
    if (side(points, a, b, c, p) * side(points, a, b, c, q) >= 0) continue;
    const around = side(points, p, q, a, b);
    if (around * side(points, p, q, b, c) > 0 && around * side(points, p, q, c, a) > 0) return true;
  }
  return false;
}

const plane = new Float64Array(3);

/** Positive if d lies in front of the triangle (a, b, c). */
function side(points: Float64Array, a: number, b: number, c: number, d: number): number {
  areaVector(points, a, b, c, plane);
  let height = 0;
  for (let axis = 0; axis < 3; axis++) height += plane[axis] * (points[3 * d + axis] - points[3 * a + axis]);
  return height;
}
