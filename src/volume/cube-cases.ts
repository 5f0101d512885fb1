// The marching-cubes table, derived from one rule: voxels that share a face or an edge are joined, and
// voxels that share only a corner are not. That keeps thin diagonal walls whole, and since neighbouring cubes
// read their common face alike, every surface is closed.
//
// Corner x + 2y + 4z of a cube is inside when that bit of its case is set. Edge 4a + n runs along axis a,
// and the two bits of n give its position on the next axis and on the one after.

import { add, cross, norm, scale, subtract, type Vec3 } from '../numerics/vector.js';

export interface CubeCase {
  /** Each sheet of surface in the cube, as the edges that it crosses, anticlockwise from outside. */
  loops: number[][];
  /** Three edges for each triangle. */
  triangles: number[];
}

export const axisOfEdge = (edge: number): number => edge >> 2;

/** The corner at which an edge starts. */
export function startOfEdge(edge: number): number {
  const axis = axisOfEdge(edge);
  return ((edge & 1) << ((axis + 1) % 3)) | (((edge >> 1) & 1) << ((axis + 2) % 3));
}

export function midpointOfEdge(edge: number): Vec3 {
  const start = startOfEdge(edge);
  return [0, 1, 2].map((axis) => (axis === axisOfEdge(edge) ? 0.5 : (start >> axis) & 1)) as Vec3;
}

function edgeBetween(a: number, b: number): number {
  const axis = Math.log2(a ^ b);
  return 4 * axis + ((a >> ((axis + 1) % 3)) & 1) + 2 * ((a >> ((axis + 2) % 3)) & 1);
}

/** The corners of each face, anticlockwise from outside the cube. */
const FACES = [0, 1, 2].flatMap((axis) => {
  const u = 1 << ((axis + 1) % 3);
  const v = 1 << ((axis + 2) % 3);
  return [[0, v, u | v, u], [0, u, u | v, v].map((corner) => corner | (1 << axis))];
});

function traceLoops(insideCorners: number): number[][] {
  const isInside = (corner: number): boolean => ((insideCorners >> corner) & 1) === 1;
  const nextEdge = new Map<number, number>();
  // On each face, one segment cuts off each run of outside corners.
  for (const face of FACES) {
    const corner = (k: number): number => face[k % 4];
    for (let k = 0; k < 4; k++) {
      if (!isInside(corner(k)) || isInside(corner(k + 1))) continue;
      let last = k + 1;
      while (!isInside(corner(last + 1))) last++;
      nextEdge.set(edgeBetween(corner(last), corner(last + 1)), edgeBetween(corner(k), corner(k + 1)));
    }
  }

  const loops: number[][] = [];
  for (const first of nextEdge.keys()) {
    const loop: number[] = [];
    for (
      let edge = first, next = nextEdge.get(edge);
      next !== undefined;
      edge = next, next = nextEdge.get(edge)
    ) {
      loop.push(edge);
      nextEdge.delete(edge);
    }
    loops.push(loop);
  }
  return loops;
}

/** A diagonal in a face of the cube could coincide with one of the next cube's. */
function liesInFace(a: number, b: number): boolean {
  return scale(add(midpointOfEdge(a), midpointOfEdge(b)), 0.5).some((value) => value === 0 || value === 1);
}

/** The triangulation of least area that has no diagonal in a face. */
function triangulate(loop: number[], isWhole = true): { area: number; triangles: number[] } {
  if (loop.length < 3) return { area: 0, triangles: [] };
  const first = loop[0];
  const last = loop[loop.length - 1];
  let best = { area: Infinity, triangles: [] as number[] };
  if (!isWhole && liesInFace(first, last)) return best;

  for (let apex = 1; apex < loop.length - 1; apex++) {
    const [a, b, c] = [first, loop[apex], last].map(midpointOfEdge);
    const before = triangulate(loop.slice(0, apex + 1), false);
    const after = triangulate(loop.slice(apex), false);
    const area = norm(cross(subtract(b, a), subtract(c, a))) + before.area + after.area;
    if (area < best.area) {
      best = { area, triangles: [first, loop[apex], last, ...before.triangles, ...after.triangles] };
    }
  }
  return best;
}

let cases: CubeCase[] | undefined;

/** All 256 cases, worked out on first use. */
export function cubeCases(): CubeCase[] {
  return (cases ??= Array.from({ length: 256 }, (_, insideCorners) => {
    const loops = traceLoops(insideCorners);
    return { loops, triangles: loops.flatMap((loop) => triangulate(loop).triangles) };
  }));
}
