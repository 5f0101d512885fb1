import { quantile } from '../../src/numerics/statistics.js';
import { DIVERGING, SEQUENTIAL, type Color } from './colors.js';

/** Colours that are spread evenly from a low value to a high one. Values beyond take the colours of the ends. */
export interface ColorScale {
  low: number;
  high: number;
  colors: Color[];
}

/**
 * A scale that covers a share of the values, so that a few extremes do not wash the rest out. It is centred on zero
 * for a signed quantity, and otherwise starts there.
 */
export function robustScale(values: Float64Array, share: number, isSigned: boolean): ColorScale {
  const high = Number(quantile(values.map(Math.abs), share).toPrecision(2)) || 1;
  return isSigned ? { low: -high, high, colors: DIVERGING } : { low: 0, high, colors: SEQUENTIAL };
}
