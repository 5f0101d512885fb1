import { gather, groupAt, groupByKey } from '../../numerics/arrays.js';
import { maximum } from '../../numerics/statistics.js';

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
}

/** The points of each contour, as flat x, y, z. A table without contours is one. */
export function contoursOf({ points, contours }: PointTable): Float64Array[] {
  if (!contours) return [points];
  const count = maximum(contours) + 1;
  const groups = groupByKey(contours, count);
  return Array.from({ length: count }, (_, contour) => gather(points, groupAt(groups, contour), 3)).filter(
    ({ length }) => length > 0,
  );
}
