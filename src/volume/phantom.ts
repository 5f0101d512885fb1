import { length3, pointAt, type Vec3 } from '../numerics/vector.js';
import { sampleOnGrid, UPRIGHT, type Grid, type Volume } from './grid.js';

const sampleVolume = (grid: Grid, valueAt: (...point: Vec3) => number): Volume =>
  sampleOnGrid(grid, (points) =>
    new Float64Array(points.length / 3).map((_, i) => valueAt(...pointAt(points, i))),
  );

/** A label map of a kidney-like bean, 11 cm long, on the thick slices of a routine scan. */
export function organPhantom(): Volume {
  const grid: Grid = {
    size: [84, 64, 56],
    origin: [-50, -38, -69],
    spacing: [1.2, 1.2, 2.5],
    direction: [...UPRIGHT],
  };
  const { data } = sampleVolume(grid, (x, y, z) => {
    const bentX = x + 4 - 0.0035 * z * z;
    const twistedY = y - 0.14 * z + 0.003 * x * z;
    const hilum = 0.7 * Math.exp(-((length3(x - 22, 1.1 * twistedY, 0.8 * z) / 15) ** 2));
    const lobes = 0.025 * Math.sin(z / 7 + x / 11) * Math.cos(y / 9);
    return Number(length3(bentX / 29, twistedY / 21, z / 55) + hilum + lobes < 1);
  });
  return { ...grid, data: Uint8Array.from(data) };
}

/** A CT of a carved bone about the origin, 9 cm long and with no symmetry, on any grid. Its surface is at 0 HU. */
export const bonePhantom = (grid: Grid): Volume =>
  sampleVolume(grid, (x, y, z) => {
    const outside = Math.max(
      30 * (length3(x / 46, y / 33, z / 36) - 1),
      z - 17 - 5 * Math.sin(x / 9 + y / 17),
      -y - 19 - 4 * Math.cos(x / 8 - z / 11),
      15 * (1 - length3((x - 28) / 24, (y - 14) / 15, (z + 14) / 19)),
      9 * (1 - length3((x + 16 - 0.012 * z * z) / 12, (y - 4 - 0.2 * z) / 8, 0)),
    );
    return -1000 * Math.tanh(outside / 1.5);
  });
