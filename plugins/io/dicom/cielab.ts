// Between sRGB and the 16-bit CIELab values of a segment, with the white point D65 that the common writers assume.

import { multiply, solveInPlace } from '../../../src/numerics/dense.js';
import { clamp, type Vec3 } from '../../../src/numerics/vector.js';
import { fromLinearLight, toLinearLight } from '../../../src/palette.js';

const WHITE = [0.95047, 1, 1.08883];
const XYZ_TO_RGB = [3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.204, 1.057];
const FULL = 0xffff;
/** Below this, the cube root gives way to a line. */
const KNEE = 6 / 29;

export function fromCieLab([lightness, a, b]: number[]): Vec3 {
  const middle = ((100 * lightness) / FULL + 16) / 116;
  const [red, yellow] = [a, b].map((value) => (255 * value) / FULL - 128);
  const xyz = [middle + red / 500, middle, middle - yellow / 200].map(
    (t, k) => WHITE[k] * (t > KNEE ? t ** 3 : 3 * KNEE ** 2 * (t - 4 / 29)),
  );
  return Array.from(multiply(XYZ_TO_RGB, xyz, 3), (value) => clamp(fromLinearLight(value), 0, 1)) as Vec3;
}

export function toCieLab(color: Vec3): number[] {
  const xyz = Float64Array.from(color, toLinearLight);
  solveInPlace(Float64Array.from(XYZ_TO_RGB), xyz);
  const [x, y, z] = xyz
    .map((value, k) => value / WHITE[k])
    .map((t) => (t > KNEE ** 3 ? Math.cbrt(t) : t / (3 * KNEE ** 2) + 4 / 29));
  const shares = [(116 * y - 16) / 100, (500 * (x - y) + 128) / 255, (200 * (y - z) + 128) / 255];
  return shares.map((share) => Math.round(FULL * clamp(share, 0, 1)));
}
