import { indices } from './arrays.js';
import type { SparsePattern } from './sparse-pattern.js';

/** Parts this small fill only a few tiles of the factor, so splitting them gains nothing. */
const SMALLEST_PART = 64;

/**
 * An elimination order that keeps a Cholesky factor sparse: each part of the matrix's graph is cut in two by
 * a breadth-first level, which is eliminated after both halves (George, "Nested dissection of a regular
 * finite element mesh").
 */
export function nestedDissection(pattern: SparsePattern): Int32Array {
  const size = pattern.start.length - 1;
  const order = indices(size);
  const level = new Int32Array(size);
  const search = { pattern, order, level, queue: new Int32Array(size), isPending: new Uint8Array(size) };
  const parts: [from: number, to: number][] = [[0, size]];
  for (const [from, to] of parts) {
    if (to - from <= SMALLEST_PART) continue;
    const end = sortByLevel(search, from, to, order[from]);
    parts.push([end, to]);
    sortByLevel(search, from, end, order[end - 1]);

    const middle = level[order[(from + end) >> 1]];
    let cutFrom = from;
    while (level[order[cutFrom]] < middle) cutFrom++;
    let cutTo = cutFrom;
    while (cutTo < end && level[order[cutTo]] === middle) cutTo++;

    // Sorting the cut along itself puts neighbours into the same tiles.
    sortByLevel(search, cutFrom, cutTo, order[cutFrom]);
    const cut = order.slice(cutFrom, cutTo);
    order.copyWithin(cutFrom, cutTo, end);
    order.set(cut, end - cut.length);
    parts.push([from, cutFrom], [cutFrom, end - cut.length]);
  }
  return order;
}

interface Search {
  pattern: SparsePattern;
  order: Int32Array;
  level: Int32Array;
  queue: Int32Array;
  isPending: Uint8Array;
}

/** Sorts order[from..to] by distance from `root`, and returns where the unreachable rest begins. */
function sortByLevel(
  { pattern: { start, items }, order, level, queue, isPending }: Search,
  from: number,
  to: number,
  root: number,
): number {
  for (let i = from; i < to; i++) isPending[order[i]] = 1;
  let tail = from;
  queue[tail++] = root;
  isPending[root] = level[root] = 0;
  for (let head = from; head < tail; head++) {
    const node = queue[head];
    for (let k = start[node]; k < start[node + 1]; k++) {
      if (!isPending[items[k]]) continue;
      isPending[items[k]] = 0;
      level[items[k]] = level[node] + 1;
      queue[tail++] = items[k];
    }
  }
  const reached = tail;
  for (let i = from; i < to; i++) {
    if (isPending[order[i]]) queue[tail++] = order[i];
    isPending[order[i]] = 0;
  }
  order.set(queue.subarray(from, to), from);
  return reached;
}
