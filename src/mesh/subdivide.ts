import { distanceBetween } from '../numerics/vector.js';
import type { HalfEdgeMesh } from './half-edge-mesh.js';
import { nextCorner, type TriangleMesh } from './mesh.js';

/** Splits edges until none is longer than `longest`, taking the longer first so that triangles stay plump. */
export function splitLongEdges(mesh: HalfEdgeMesh, longest: number): void {
  let limit = longest;
  for (let h = 0; h < mesh.halfEdgeCount; h++) while (mesh.length(h) > limit) limit *= Math.SQRT2;
  while (limit > longest) {
    limit = Math.max(longest, limit / Math.SQRT2);
    for (let splits = -1; splits < mesh.splits.length;) {
      splits = mesh.splits.length;
      for (let h = 0, count = mesh.halfEdgeCount; h < count; h++) if (mesh.length(h) > limit) mesh.split(h);
    }
  }
}

export function longestEdge({ points, triangles }: TriangleMesh): number {
  let longest = 0;
  for (let h = 0; h < triangles.length; h++) {
    longest = Math.max(longest, distanceBetween(points, triangles[h], triangles[nextCorner(h)]));
  }
  return longest;
}
