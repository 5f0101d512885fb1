import { concatenate } from '../numerics/arrays.js';
import { boundsOf, length3, subtract, type Vec3 } from '../numerics/vector.js';
import { areaVector, type TriangleMesh } from './mesh.js';

/**
 * Where a surface passes through itself or folds over, it somewhere faces both ways at once. So only triangles
 * whose normals differ by more than a right angle need to be compared, and on most of a surface none do.
 */
const HALF_RIGHT_ANGLE_COSINE = Math.SQRT1_2;
/** The side of a grid cell, in mean triangle extents. */
const CELL_EXTENTS = 2;

/** Single precision is enough to choose which triangles to compare, and halves the memory that is passed through. */
interface Triangles {
  /** The low corner and the high one, from the low corner of the mesh. */
  boxes: Float32Array;
  normals: Float32Array;
  meanExtent: number;
}

/** Pairs of triangles that cross each other, end to end; none for a surface that is embedded. */
export function findCrossings(mesh: TriangleMesh): number[] {
  const { min, max } = boundsOf(mesh.points);
  const described = describeTriangles(mesh, min);
  const { boxes, normals } = described;
  const count = mesh.triangles.length / 3;
  const pairs = new Set<number>();
  for (const { turned, members } of turningCells(described, subtract(max, min))) {
    for (const a of turned) {
      for (const b of members) {
        if (
          agreement(normals, a, b) < 0 &&
          overlap(boxes, a, b) &&
          (pierces(mesh, a, b) || pierces(mesh, b, a))
        )
          pairs.add(Math.min(a, b) * count + Math.max(a, b));
      }
    }
  }
  return [...pairs].flatMap((pair) => [Math.floor(pair / count), pair % count]);
}

const agreement = (normals: Float32Array, a: number, b: number): number =>
  normals[3 * a] * normals[3 * b] +
  normals[3 * a + 1] * normals[3 * b + 1] +
  normals[3 * a + 2] * normals[3 * b + 2];

function describeTriangles({ points, triangles }: TriangleMesh, [x, y, z]: Vec3): Triangles {
  const boxes = new Float32Array(2 * triangles.length);
  const normals = new Float32Array(triangles.length);
  const normal = new Float64Array(3);
  let extents = 0;
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t];
    const b = triangles[t + 1];
    const c = triangles[t + 2];
    areaVector(points, a, b, c, normal);
    const scale = 1 / (length3(normal[0], normal[1], normal[2]) || 1);
    for (let axis = 0; axis < 3; axis++) normals[t + axis] = normal[axis] * scale;
    extents +=
      writeRange(boxes, 2 * t, points[3 * a] - x, points[3 * b] - x, points[3 * c] - x) +
      writeRange(boxes, 2 * t + 1, points[3 * a + 1] - y, points[3 * b + 1] - y, points[3 * c + 1] - y) +
      writeRange(boxes, 2 * t + 2, points[3 * a + 2] - z, points[3 * b + 2] - z, points[3 * c + 2] - z);
  }
  return { boxes, normals, meanExtent: extents / triangles.length };
}

/** Returns the range's length. */
function writeRange(boxes: Float32Array, at: number, a: number, b: number, c: number): number {
  const low = a < b ? (a < c ? a : c) : b < c ? b : c;
  const high = a > b ? (a > c ? a : c) : b > c ? b : c;
  boxes[at] = low;
  boxes[at + 3] = high;
  return high - low;
}

/**
 * The cells of a grid in which some triangles are turned well away from the first: of two opposed triangles, at least one
 * is so from any third. Cells share slots when the grid is mostly empty.
 */
function turningCells(
  { boxes, normals, meanExtent }: Triangles,
  extents: Vec3,
): Iterable<{ turned: number[]; members: number[] }> {
  const count = boxes.length / 6;
  const perLength = 1 / (CELL_EXTENTS * meanExtent);
  const [width, height, depth] = extents.map((extent) => Math.floor(Math.fround(extent) * perLength) + 1);
  const slots = Math.min(width * height * depth, 8 * count + 1);
  // Each slot's triangles are a chain from the latest back, so one pass is enough. Zero ends a chain.
  const [first, latest] = [new Int32Array(slots), new Int32Array(slots)];
  let links = new Int32Array(8 * count + 2);
  const turnedIn = new Map<number, number[]>();
  for (let t = 0, link = 2; t < count; t++) {
    const lowI = (boxes[6 * t] * perLength) | 0;
    const lowJ = (boxes[6 * t + 1] * perLength) | 0;
    const highI = (boxes[6 * t + 3] * perLength) | 0;
    const highJ = (boxes[6 * t + 4] * perLength) | 0;
    const highK = (boxes[6 * t + 5] * perLength) | 0;
    for (let k = (boxes[6 * t + 2] * perLength) | 0; k <= highK; k++) {
      for (let j = lowJ; j <= highJ; j++) {
        for (let i = lowI; i <= highI; i++, link += 2) {
          const cell = (k * height + j) * width + i;
          const slot = cell < slots ? cell : cell % slots;
          if (latest[slot] === 0) first[slot] = t;
          else if (
            agreement(normals, t, first[slot]) <= HALF_RIGHT_ANGLE_COSINE &&
            !turnedIn.get(slot)?.push(t)
          )
            turnedIn.set(slot, [t]);
          if (link === links.length) links = concatenate(Int32Array, [links, links]);
          links[link] = t;
          links[link + 1] = latest[slot];
          latest[slot] = link;
        }
      }
    }
  }
  return Array.from(turnedIn, ([slot, turned]) => {
    const members = [];
    for (let link = latest[slot]; link > 0; link = links[link + 1]) members.push(links[link]);
    return { turned, members };
  });
}

function overlap(boxes: Float32Array, a: number, b: number): boolean {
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
