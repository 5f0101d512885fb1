// Cutting a closed mesh into regions along its edges. No uncut edge is left joining two vertices on cuts, so
// the inside of every region stays connected, and another path can always be found through it.

import { MinHeap } from '../numerics/heap.js';
import type { HalfEdgeMesh } from './half-edge-mesh.js';
import { nextCorner, previousCorner } from './mesh.js';
import { pathTo, searchFrom } from './paths.js';

/** Cuts along a path of neighbouring vertices. */
export function cutAlong(mesh: HalfEdgeMesh, path: readonly number[]): void {
  for (const vertex of path) mesh.touchesCut[vertex] = 1;
  for (let k = 1; k < path.length; k++) {
    const h = mesh.between(path[k - 1], path[k]);
    mesh.isCut[h] = mesh.isCut[mesh.twin[h]] = 1;
  }
  const isShortcut = (h: number): boolean => !mesh.isCut[h] && mesh.touchesCut[mesh.target(h)] === 1;
  for (const vertex of path) {
    for (let h; (h = mesh.around(vertex).find(isShortcut)) !== undefined;) mesh.split(h);
  }
}

/** Cuts between two vertices that border one common region, keeping clear of the vertices to `avoid`. */
export function cutBetween(mesh: HalfEdgeMesh, from: number, to: number, avoid: readonly number[]): number[] {
  const { distance: clearance } = searchFrom(mesh, avoid);
  const near = mesh.length(mesh.outgoing[from]);
  const toll = clearance.map((gap) => 1 / (near + (gap < Infinity ? gap : 0)));
  const path = pathTo(searchFrom(mesh, [from], { toll, isGoal: (vertex) => vertex === to }), to);
  cutAlong(mesh, path);
  return path;
}

/**
 * Cuts out a disc of about the given area, grown around a vertex in the order of `distance` without touching
 * an earlier cut. Returns its rim, anticlockwise around it.
 */
export function cutDisc(mesh: HalfEdgeMesh, centre: number, distance: Float64Array, area: number): number[] {
  const { origin, twin, touchesCut } = mesh;
  const hasTriangle = new Uint8Array(mesh.halfEdgeCount / 3);
  const hasVertex = new Uint8Array(mesh.vertexCount);
  const isInside = (h: number): boolean => hasTriangle[(h / 3) | 0] === 1;
  const front = new MinHeap();
  const members: number[] = [];
  let covered = 0;

  const take = (h: number): void => {
    const first = h - (h % 3);
    hasTriangle[first / 3] = 1;
    covered += mesh.area(first / 3);
    for (let e = first; e < first + 3; e++) {
      hasVertex[origin[e]] = 1;
      members.push(e);
      if (!isInside(twin[e])) front.push(twin[e], distance[origin[previousCorner(twin[e])]]);
    }
  };

  take(mesh.outgoing[centre]);
  while (front.size > 0 && (covered < area || members.length < 6)) {
    const h = front.pop();
    const apex = origin[previousCorner(h)];
    // A triangle that reaches the disc with one edge and the opposite vertex would close a ring.
    const fillsNotch = isInside(twin[nextCorner(h)]) !== isInside(twin[previousCorner(h)]);
    if (!isInside(h) && !touchesCut[apex] && (!hasVertex[apex] || fillsNotch)) take(h);
  }

  const following = new Map(
    members.filter((h) => !isInside(twin[h])).map((h) => [origin[h], mesh.target(h)]),
  );
  const [start] = following.keys();
  const rim = [start];
  for (let v = following.get(start); v !== undefined && v !== start; v = following.get(v)) rim.push(v);
  if (rim.length < 4) rim.splice(1, 0, mesh.split(mesh.between(rim[0], rim[1])));
  cutAlong(mesh, [...rim, start]);
  return rim;
}

/** Numbers the regions that the cuts divide the triangles into. */
export function numberRegions(mesh: HalfEdgeMesh): { regionOf: Int32Array; count: number } {
  const regionOf = new Int32Array(mesh.halfEdgeCount / 3).fill(-1);
  let count = 0;
  for (let seed = 0; seed < regionOf.length; seed++) {
    if (regionOf[seed] >= 0) continue;
    regionOf[seed] = count;
    const queue = [seed];
    for (const triangle of queue) {
      for (let h = 3 * triangle; h < 3 * triangle + 3; h++) {
        const neighbour = (mesh.twin[h] / 3) | 0;
        if (mesh.isCut[h] || regionOf[neighbour] >= 0) continue;
        regionOf[neighbour] = count;
        queue.push(neighbour);
      }
    }
    count++;
  }
  return { regionOf, count };
}
