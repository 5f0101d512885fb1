import * as z from 'zod/mini';
import { HIGHEST_DEGREE } from '../warp/correction.js';
import { isInvertible } from '../warp/warp.js';
import { radialSchema } from './implicit-schema.js';
import { checked, doubles, index, rowsOf, vector } from './schema.js';

const weight = z.number().check(z.minimum(0));

export const warpSchema = z.object({
  kind: z.literal('warp'),
  map: z.discriminatedUnion('type', [
    z.object({
      type: z.literal('affine'),
      matrix: checked(
        z.array(z.number()),
        (matrix) => !isInvertible(matrix) && 'is not an invertible affine matrix of 16 numbers',
      ),
    }),
    z.object({
      type: z.literal('landmarks'),
      displacement: checked(
        radialSchema,
        ({ dimension, width, levels }) =>
          !(dimension === 3 && width === 3 && levels[0]?.centres.length >= 6) &&
          'is not a function from three numbers to three, about some landmarks',
      ),
    }),
    checked(
      z.object({
        type: z.literal('bernstein'),
        degree: index.check(z.minimum(1), z.maximum(HIGHEST_DEGREE)),
        min: vector,
        max: vector,
        coefficients: doubles,
        slope: doubles,
        markers: rowsOf(3),
        penalties: z.object({ laplacian: weight, bending: weight }),
      }),
      ({ degree, min, max, coefficients, slope, markers }) =>
        (min.some((low, axis) => low >= max[axis]) && 'has an empty box') ||
        ((coefficients.length !== 3 * (degree + 1) ** 3 || slope.length !== 9 || markers.length < 6) &&
          'has lists of the wrong lengths'),
    ),
  ]),
});
