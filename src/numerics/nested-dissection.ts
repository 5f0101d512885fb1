import { indices } from './arrays.js';
import type { SparsePattern } from './sparse-pattern.js';

/** Parts this small fill only a few tiles of the factor, so splitting them gains nothing. */
const SMALLEST_PART = 64;

/**
 * An elimination order that keeps a Cholesky factor sparse: each part of the matrix's graph is cut in two by
 * a breadth-first level, which is eliminated after both halves (George, "Nested dissection of a regular
 * finite element mesh").
 */
export function nestedDissection({ start, items }: SparsePattern): Int32Array {
  const size = start.length - 1;
  const order = indices(size);
  const queue = new Int32Array(size);
  const level = new Int32Array(size);
  const pendingIn = new Int32Array(size).fill(-1);
  let sweeps = 0;

  /** Sorts order[from..to] by distance from `root`, and returns where the unreachable rest begins. */
  function sortByLevel(from: number, to: number, root: number): number {
    const sweep = sweeps++;
    for (let i = from; i < to; i++) pendingIn[order[i]] = sweep;
    let tail = from;
    queue[tail++] = root;
    pendingIn[root] = -1;
    level[root] = 0;
    for (let head = from; head < tail; head++) {
      const node = queue[head];
      for (let k = start[node]; k < start[node + 1]; k++) {
        if (pendingIn[items[k]] !== sweep) continue;
        pendingIn[items[k]] = -1;
        level[items[k]] = level[node] + 1;
        queue[tail++] = items[k];
      }
    }
    const reached = tail;
    for (let i = from; i < to; i++) if (pendingIn[order[i]] === sweep) queue[tail++] = order[i];
    order.set(queue.subarray(from, to), from);
    return reached;
  }

  const parts: [from: number, to: number][] = [[0, size]];
  for (const [from, to] of parts) {
    if (to - from <= SMALLEST_PART) continue;
    const end = sortByLevel(from, to, order[from]);
    parts.push([end, to]);
    sortByLevel(from, end, order[end - 1]);

    const middle = level[order[(from + end) >> 1]];
    let cutFrom = from;
    while (level[order[cutFrom]] < middle) cutFrom++;
    let cutTo = cutFrom;
    while (cutTo < end && level[order[cutTo]] === middle) cutTo++;

    // Sorting the cut along itself puts neighbours into the same tiles.
    sortByLevel(cutFrom, cutTo, order[cutFrom]);
    const cut = order.slice(cutFrom, cutTo);
    order.copyWithin(cutFrom, cutTo, end);
    order.set(cut, end - cut.length);
    parts.push([from, cutFrom], [cutFrom, end - cut.length]);
  }
  return order;
}
