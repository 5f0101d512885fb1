import { concatenate, gather, groupAt, groupByKey, indices } from '../../numerics/arrays.js';
import { maximum } from '../../numerics/statistics.js';
import { unreadable } from '../text.js';

/** Points in LPS millimetres, with whatever else their file says about them. Vectors are flat x, y, z. */
export interface PointTable {
  points: Float64Array;
  /** Which outline or curve each point is on, numbered from 0 in order of appearance. */
  contours?: Int32Array;
  normals?: Float64Array;
  directions?: Float64Array;
  weights?: Float64Array;
  values?: Float64Array;
  names?: string[];
  descriptions?: string[];
  /** Further named arrays, of one or three numbers to a point. Only VTP files are written with them. */
  fields?: Record<string, Float64Array>;
}

/** Leaving such a point out would pair every later landmark with the wrong partner. */
export const unplaced = (which: string, name?: string): Error =>
  unreadable(
    `${which}${name ? `, ${JSON.stringify(name)},` : ''} has no position of three numbers. Place or delete it.`,
  );

/** The rows of each contour. A table without contours is one. */
export function rowsByContour({ points, contours }: PointTable): Int32Array[] {
  if (!contours) return [indices(points.length / 3)];
  const count = maximum(contours) + 1;
  const groups = groupByKey(contours, count);
  return Array.from({ length: count }, (_, contour) => groupAt(groups, contour)).filter(
    ({ length }) => length > 0,
  );
}

/** The points of each contour, as flat x, y, z. */
export const contoursOf = (table: PointTable): Float64Array[] =>
  rowsByContour(table).map((rows) => gather(table.points, rows, 3));

/** Several tables as one, with the columns that they all have. */
export function mergeTables(tables: readonly PointTable[]): PointTable {
  if (tables.length === 1) return tables[0];
  const joined = (key: 'points' | 'normals' | 'values'): Float64Array =>
    concatenate(
      Float64Array,
      tables.map((table) => table[key] ?? []),
    );
  const filled = tables.filter(({ points }) => points.length > 0);
  let first = 0;
  const contours = filled.map(({ contours = new Int32Array(0) }) => {
    const numbered = contours.map((contour) => contour + first);
    first = maximum(numbered) + 1;
    return numbered;
  });
  return {
    points: joined('points'),
    ...(filled.every((table) => table.contours) && { contours: concatenate(Int32Array, contours) }),
    ...(filled.every((table) => table.normals) && { normals: joined('normals') }),
    ...(filled.every((table) => table.values) && { values: joined('values') }),
  };
}
