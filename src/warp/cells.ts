// Finding a map, and above all its inverse, at every voxel is slow. So a grid is cut into cells that are just small
// enough for the map to be trilinear across each.

import { gather, indices } from '../numerics/arrays.js';
import { nearestFinder } from '../numerics/box-tree.js';
import type { Vec3 } from '../numerics/vector.js';
import type { PointMap } from './point-map.js';

/** Gets the first voxel of a cube, its side, and the map at the 27 nodes of its eight cells, with i running fastest. */
export type BlockVisitor = (i: number, j: number, k: number, side: number, nodes: Float64Array) => void;

const LARGEST_SIDE = 16;
const NODES = 27;
/** For each node, its share of each of the block's corners. */
const SHARES = new Float64Array(8 * NODES).map((_, at) =>
  [0, 1, 2].reduce((share, axis) => {
    const t = (Math.floor((at >> 3) / 3 ** axis) % 3) / 2;
    return share * ((at >> axis) & 1 ? t : 1 - t);
  }, 1),
);
const CORNERS = [0, 2, 6, 8, 18, 20, 24, 26];
const INNER = indices(NODES).filter((node) => !CORNERS.includes(node));

/**
 * Visits blocks that cover a grid. `map` takes voxel indices. A block is split while its nodes stray from the
 * trilinear map of its corners by more than `tolerance`, which leaves its cells well within that, and while it is
 * near one of `details`, where the map may have a kink or a bump that nodes would miss.
 */
export function forEachBlock(
  size: Vec3,
  map: PointMap,
  {
    tolerance,
    details,
    onProgress,
  }: { tolerance: number; details: Float64Array; onProgress?: (fraction: number) => void },
  visit: BlockVisitor,
): void {
  const nearest = details.length > 0 ? nearestFinder(details, 1) : undefined;
  for (let k = 0; k < size[2]; k += LARGEST_SIDE) {
    onProgress?.(k / size[2]);
    let firsts: number[] = [];
    for (let j = 0; j < size[1]; j += LARGEST_SIDE)
      for (let i = 0; i < size[0]; i += LARGEST_SIDE) firsts.push(i, j, k);
    let corners: ArrayLike<number> = map(placesOf(firsts, LARGEST_SIDE, CORNERS));

    for (let side = LARGEST_SIDE; firsts.length > 0; side /= 2) {
      const guesses = trilinear(corners);
      const found = map(placesOf(firsts, side, INNER), guesses);
      const [nextFirsts, nextCorners]: number[][] = [[], []];
      const nodes = new Float64Array(3 * NODES);
      for (let block = 0; block < firsts.length / 3; block++) {
        let stray = 0;
        for (let n = 0; n < 24; n++) nodes[3 * CORNERS[(n / 3) | 0] + (n % 3)] = corners[24 * block + n];
        for (let n = 0, at = 3 * INNER.length * block; n < 3 * INNER.length; n++, at++) {
          nodes[3 * INNER[(n / 3) | 0] + (n % 3)] = found[at];
          stray = Math.max(stray, Math.abs(found[at] - guesses[at]));
        }
        const [i, j, k] = firsts.slice(3 * block, 3 * block + 3);
        const half = side / 2;
        const isSmooth =
          stray <= tolerance && !(nearest && nearest(i + half, j + half, k + half).squares[0] < side * side);
        if (isSmooth || side === 2) visit(i, j, k, side, nodes);
        else
          for (const corner of CORNERS) {
            const first = [0, 1, 2].map((axis) => [i, j, k][axis] + (half * digitOf(corner, axis)) / 2);
            if (first.some((index, axis) => index >= size[axis])) continue;
            nextFirsts.push(...first);
            nextCorners.push(
              ...gather(
                nodes,
                CORNERS.map((other) => (corner + other) / 2),
                3,
              ),
            );
          }
      }
      [firsts, corners] = [nextFirsts, nextCorners];
    }
  }
}

const digitOf = (node: number, axis: number): number =>
  ((axis === 0 ? node : axis === 1 ? node / 3 : node / 9) | 0) % 3;

function placesOf(firsts: number[], side: number, nodes: ArrayLike<number>): Float64Array {
  const places = new Float64Array(firsts.length * nodes.length);
  for (let block = 0, at = 0; block < firsts.length; block += 3) {
    for (let n = 0; n < nodes.length; n++)
      for (let axis = 0; axis < 3; axis++)
        places[at++] = firsts[block + axis] + (side / 2) * digitOf(nodes[n], axis);
  }
  return places;
}

function trilinear(corners: ArrayLike<number>): Float64Array {
  const inner = new Float64Array((corners.length / 8) * INNER.length);
  for (let block = 0, at = 0; block < corners.length; block += 24) {
    for (const node of INNER) {
      for (let axis = 0; axis < 3; axis++, at++)
        for (let c = 0; c < 8; c++) inner[at] += SHARES[8 * node + c] * corners[block + 3 * c + axis];
    }
  }
  return inner;
}

/** Gets a run of voxels along i: the first one's offset, their count, and in `line` the map at the first and its step. */
export type RunVisitor = (voxel: number, count: number, line: Float64Array) => void;

/** Turns blocks into the runs of voxels that lie within a grid. */
export function asRuns([width, height, depth]: Vec3, visit: RunVisitor): BlockVisitor {
  const ends = new Float64Array(9);
  const line = new Float64Array(6);
  return (i, j, k, side, nodes) => {
    const half = side / 2;
    for (let dk = 0; dk < side && k + dk < depth; dk++) {
      for (let dj = 0; dj < side && j + dj < height; dj++) {
        const v = (dj % half) / half;
        const w = (dk % half) / half;
        for (let n = 0, at = (dj < half ? 0 : 9) + (dk < half ? 0 : 27); n < 9; n++, at++) {
          const below = nodes[at] + v * (nodes[at + 9] - nodes[at]);
          ends[n] = below + w * (nodes[at + 27] + v * (nodes[at + 36] - nodes[at + 27]) - below);
        }
        for (let from = i, end = 0; end < 6 && from < width; from += half, end += 3) {
          for (let axis = 0; axis < 3; axis++) {
            line[axis] = ends[end + axis];
            line[3 + axis] = (ends[end + 3 + axis] - ends[end + axis]) / half;
          }
          visit(from + width * (j + dj + height * (k + dk)), Math.min(half, width - from), line);
        }
      }
    }
  };
}
