import { MinHeap } from '../../numerics/heap.js';
import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { pathTo, searchFrom } from '../paths.js';

const MOST_ROOTS = 60;

/** A short loop of vertices that would not split an uncut mesh, which must have a handle. */
export function findHandleLoop(mesh: HalfEdgeMesh): number[] {
  const signatures = signaturesOf(mesh);
  // Every such loop has an edge with a signature.
  const roots: number[] = [];
  for (let h = 0; h < mesh.halfEdgeCount; h++)
    if (signatures[h] && h < mesh.twin[h]) roots.push(mesh.origin[h]);

  const search = loopSearch(mesh, signatures);
  let best = { loop: [] as number[], length: Infinity };
  const tryAll = (vertices: number[], most: number): void => {
    for (let k = 0; k < vertices.length; k += Math.ceil(vertices.length / most))
      best = search(vertices[k], best.length) ?? best;
  };
  tryAll(roots, MOST_ROOTS);
  for (let round = 0; round < 2; round++) tryAll(best.loop, 6);
  return best.loop;
}

/**
 * A number for each edge, such that those along a loop cancel by exclusive or just if the loop would split the mesh.
 * Edges that neither a spanning tree of the vertices nor one of the triangles crosses get their own, and the
 * rest follow (Eppstein, "Dynamic generators of topologically embedded graphs").
 */
function signaturesOf(mesh: HalfEdgeMesh): Int32Array {
  const { origin, twin } = mesh;
  const { before } = searchFrom(mesh, [0]);
  const isInTree = (h: number): boolean => before[mesh.target(h)] === origin[h];
  const signatures = new Int32Array(mesh.halfEdgeCount);
  const enteredBy = new Int32Array(mesh.halfEdgeCount / 3).fill(-1);
  const order = [mesh.outgoing[0]];
  enteredBy[(order[0] / 3) | 0] = mesh.halfEdgeCount;
  let state = 1;
  for (const entry of order) {
    for (let h = entry - (entry % 3), end = h + 3; h < end; h++) {
      if (isInTree(h) || isInTree(twin[h]) || enteredBy[(h / 3) | 0] === h || signatures[h]) continue;
      if (enteredBy[(twin[h] / 3) | 0] < 0) order.push((enteredBy[(twin[h] / 3) | 0] = twin[h]));
      else signatures[h] = signatures[twin[h]] = state = (state * 48271) % 2147483647;
    }
  }
  for (const h of order.slice(1).reverse()) {
    const first = h - (h % 3);
    signatures[h] = signatures[twin[h]] = signatures[first] ^ signatures[first + 1] ^ signatures[first + 2];
  }
  return signatures;
}

/** Returns a search for the shortest such loop near a root, if it is shorter than a limit. It visits only what is in reach. */
function loopSearch(
  mesh: HalfEdgeMesh,
  signatures: Int32Array,
): (root: number, limit: number) => { loop: number[]; length: number } | undefined {
  const distance = new Float64Array(mesh.vertexCount).fill(Infinity);
  const [before, signatureOf] = [new Int32Array(mesh.vertexCount), new Int32Array(mesh.vertexCount)];
  const isSettled = new Uint8Array(mesh.vertexCount);
  return (root, limit) => {
    const front = new MinHeap();
    const visited = [root];
    let closing = -1;
    let length = limit;
    [distance[root], before[root], signatureOf[root]] = [0, -1, 0];
    for (front.push(root, 0); front.size > 0 && 2 * front.lowestPriority < length;) {
      const vertex = front.pop();
      if (isSettled[vertex]) continue;
      isSettled[vertex] = 1;
      let h = mesh.outgoing[vertex];
      do {
        const neighbour = mesh.target(h);
        const total = distance[vertex] + mesh.length(h);
        if (total < distance[neighbour]) {
          visited.push(neighbour);
          before[neighbour] = vertex;
          signatureOf[neighbour] = signatureOf[vertex] ^ signatures[h];
          front.push(neighbour, (distance[neighbour] = total));
        } else if (
          isSettled[neighbour] &&
          total + distance[neighbour] < length &&
          signatureOf[vertex] ^ signatures[h] ^ signatureOf[neighbour]
        ) {
          closing = h;
          length = total + distance[neighbour];
        }
        h = mesh.turn(h);
      } while (h !== mesh.outgoing[vertex]);
    }
    let found;
    if (closing >= 0) {
      const [one, other] = [mesh.origin[closing], mesh.target(closing)].map((end) => pathTo({ before }, end));
      const shared = one.findLastIndex((vertex, k) => vertex === other[k]);
      found = {
        loop: [...one.slice(shared), ...other.slice(shared + 1).reverse()],
        length: length - 2 * distance[one[shared]],
      };
    }
    for (const vertex of visited) [distance[vertex], isSettled[vertex]] = [Infinity, 0];
    return found;
  };
}
