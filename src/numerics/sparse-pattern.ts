import { groupByKey, lastAtMost, type Groups } from './arrays.js';

/**
 * Where a symmetric matrix has entries: group i lists the columns of row i, sorted, on both sides of the
 * diagonal. The matrix's values are a Float64Array that runs parallel to `items`.
 */
export type SparsePattern = Groups;

/** The pattern in which all unknowns that share a clique are coupled. Negative members are ignored. */
export function patternOfCliques(size: number, cliques: Groups): SparsePattern {
  const cliqueOf = new Int32Array(cliques.items.length);
  for (let c = 0; c + 1 < cliques.start.length; c++) cliqueOf.fill(c, cliques.start[c], cliques.start[c + 1]);
  const memberships = groupByKey(cliques.items, size);

  const start = new Int32Array(size + 1);
  let items = new Int32Array(2 * size + cliques.items.length);
  const lastRow = new Int32Array(size).fill(-1);
  let count = 0;
  for (let row = 0; row < size; row++) {
    if (count + size > items.length) {
      const larger = new Int32Array(2 * items.length);
      larger.set(items);
      items = larger;
    }
    lastRow[row] = row;
    items[count++] = row;
    for (let m = memberships.start[row]; m < memberships.start[row + 1]; m++) {
      const clique = cliqueOf[memberships.items[m]];
      for (let k = cliques.start[clique]; k < cliques.start[clique + 1]; k++) {
        const column = cliques.items[k];
        if (column < 0 || lastRow[column] === row) continue;
        lastRow[column] = row;
        items[count++] = column;
      }
    }
    start[row + 1] = count;
  }
  return { start, items: transposed(start, items.subarray(0, count)) };
}

/** Transposing a symmetric pattern changes nothing but sorts each row, in linear time. */
function transposed(start: Int32Array, items: Int32Array): Int32Array {
  const sorted = new Int32Array(items.length);
  const next = start.slice();
  for (let row = 0; row + 1 < start.length; row++) {
    for (let k = start[row]; k < start[row + 1]; k++) sorted[next[items[k]]++] = row;
  }
  return sorted;
}

/** Cliques that all have the same number of members. */
export function uniformCliques(members: ArrayLike<number>, width: number): Groups {
  const start = new Int32Array(members.length / width + 1).map((_, clique) => clique * width);
  return { start, items: Int32Array.from(members) };
}

/** The position of entry (row, column), which the pattern must hold. */
export function slotOf({ start, items }: SparsePattern, row: number, column: number): number {
  return lastAtMost(items, column, start[row], start[row + 1] - 1);
}
