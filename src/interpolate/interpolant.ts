import { checkCoordinates } from '../checks.js';
import { AnafitError } from '../errors.js';

/** A function from `dimension` numbers to `width` numbers. */
export interface Interpolant {
  readonly dimension: number;
  readonly width: number;
  /** Takes flat points, and gives `width` values for each. */
  evaluate(points: ArrayLike<number>): Float64Array;
}

/** An interpolant of a function of one point. */
export function pointwise(
  dimension: number,
  width: number,
  valueAt: (point: Float64Array) => ArrayLike<number>,
): Interpolant {
  return {
    dimension,
    width,
    evaluate(input) {
      checkCoordinates('The points', input, dimension);
      const points = Float64Array.from(input);
      const values = new Float64Array((points.length / dimension) * width);
      for (let i = 0; i * dimension < points.length; i++)
        values.set(valueAt(points.subarray(i * dimension, (i + 1) * dimension)), i * width);
      return values;
    },
  };
}

/** The number of values to each of `count` nodes. */
export function widthOf(values: ArrayLike<number>, count: number): number {
  checkCoordinates('The values', values, 1);
  if (values.length > 0 && values.length % count === 0) return values.length / count;
  throw new AnafitError(
    'INVALID_INPUT',
    `There must be one value, or equally many, for each of ${count} nodes, but there are ${values.length}.`,
  );
}
