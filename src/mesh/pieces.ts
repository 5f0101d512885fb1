import { gather, groupAt, groupByKey } from '../numerics/arrays.js';
import { UnionFind } from '../numerics/union-find.js';
import type { TriangleMesh } from './mesh.js';

/** One connected part of a mesh. */
export interface Piece extends TriangleMesh {
  /** For each point, its index in the whole mesh. */
  source: Int32Array;
}

export function numberPieces({ points, triangles }: TriangleMesh): { setOf: Int32Array; count: number } {
  const sets = new UnionFind(points.length / 3);
  for (let t = 0; t < triangles.length; t += 3) {
    sets.join(triangles[t], triangles[t + 1]);
    sets.join(triangles[t], triangles[t + 2]);
  }
  return sets.numberSets();
}

/** The connected parts of a mesh, with the most triangles first. Unused points are left out. */
export function splitIntoPieces(mesh: TriangleMesh): Piece[] {
  const { setOf, count } = numberPieces(mesh);
  const pointsOf = groupByKey(setOf, count);
  const trianglesOf = groupByKey(
    new Int32Array(mesh.triangles.length / 3).map((_, t) => setOf[mesh.triangles[3 * t]]),
    count,
  );
  const localIndex = new Int32Array(setOf.length);
  pointsOf.items.forEach((point, k) => (localIndex[point] = k - pointsOf.start[setOf[point]]));

  const pieces: Piece[] = [];
  for (let piece = 0; piece < count; piece++) {
    const source = groupAt(pointsOf, piece);
    const triangles = gather(mesh.triangles, groupAt(trianglesOf, piece), 3);
    for (let c = 0; c < triangles.length; c++) triangles[c] = localIndex[triangles[c]];
    if (triangles.length > 0) pieces.push({ points: gather(mesh.points, source, 3), triangles, source });
  }
  return pieces.sort((a, b) => b.triangles.length - a.triangles.length);
}

/** The number of handles of a closed, connected mesh, by Euler's formula. */
export const genusOf = ({ points, triangles }: TriangleMesh): number =>
  (2 - points.length / 3 + triangles.length / 6) / 2;
