// Normals for bare points (Hoppe, DeRose, Duchamp, McDonald and Stuetzle, "Surface reconstruction from
// unorganized points").

import { gather, groupAt, groupByKey } from '../numerics/arrays.js';
import { nearestFinder } from '../numerics/box-tree.js';
import { MinHeap } from '../numerics/heap.js';
import { centroidOf, principalAxes } from '../numerics/principal-axes.js';
import { dot, normalize, pointAt, subtract } from '../numerics/vector.js';

const NEIGHBOURS = 14;

/** Each point's normal is that of its neighbours' plane. Signs spread along the flattest paths, and each piece ends up facing out. */
export function estimateNormals(points: Float64Array): Float64Array {
  const count = points.length / 3;
  const width = Math.min(NEIGHBOURS, count);
  const nearest = nearestFinder(points, width);
  const neighbours = new Int32Array(count * width);
  const normals = new Float64Array(points.length);
  for (let i = 0; i < count; i++) {
    const { items } = nearest(...pointAt(points, i));
    neighbours.set(items, i * width);
    normals.set(principalAxes(gather(points, items, 3)).axes[2], 3 * i);
  }

  const listedBy = groupByKey(neighbours, count);
  const flip = (i: number): void =>
    normals.set(
      pointAt(normals, i).map((value) => -value),
      3 * i,
    );
  const costs = new Float64Array(count).fill(Infinity);
  const isOpposed = new Uint8Array(count);
  const heap = new MinHeap();
  for (let first = 0; first < count; first++) {
    if (costs[first] < 0) continue;
    const piece: number[] = [];
    for (heap.push(first, 0); heap.size > 0;) {
      const i = heap.pop();
      if (costs[i] < 0) continue;
      costs[i] = -1;
      piece.push(i);
      if (isOpposed[i]) flip(i);
      for (const j of [
        ...neighbours.subarray(i * width, (i + 1) * width),
        ...groupAt(listedBy, i).map((entry) => entry / width),
      ]) {
        // Mirroring in the plane between two points carries a normal round an edge, and across a thin wall.
        const way = normalize(subtract(pointAt(points, j), pointAt(points, i)));
        const [mine, theirs] = [pointAt(normals, i), pointAt(normals, j)];
        const agreement = dot(mine, theirs) - 2 * dot(mine, way) * dot(theirs, way);
        const cost = Math.max(0, 1 - Math.abs(agreement)) + Math.abs(dot(mine, way) * dot(theirs, way));
        if (cost >= costs[j]) continue;
        isOpposed[j] = Number(agreement < 0);
        heap.push(j, (costs[j] = cost));
      }
    }
    const centre = centroidOf(gather(points, piece, 3));
    if (
      piece.reduce((flux, i) => flux + dot(subtract(pointAt(points, i), centre), pointAt(normals, i)), 0) < 0
    )
      piece.forEach(flip);
  }
  return normals;
}
