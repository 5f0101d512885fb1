import { length3 } from '../numerics/vector.js';
import { UPRIGHT, voxelCount, type Grid, type Volume } from './grid.js';

/** An image on an upright grid, whose voxels hold a function of the position of their centres. */
function sampleVolume(grid: Grid, valueAt: (x: number, y: number, z: number) => number): Volume {
  const { size, origin, spacing } = grid;
  const at = (index: number, axis: number): number =>
    origin[axis] + spacing[axis] * (Math.floor(index) % size[axis]);
  const data = new Uint8Array(voxelCount(grid)).map((_, n) =>
    valueAt(at(n, 0), at(n / size[0], 1), at(n / size[0] / size[1], 2)),
  );
  return { ...grid, data };
}

/** A label map of a kidney-like bean, 11 cm long, on the thick slices of a routine scan. */
export function organPhantom(): Volume {
  const grid: Grid = {
    size: [84, 64, 56],
    origin: [-50, -38, -69],
    spacing: [1.2, 1.2, 2.5],
    direction: [...UPRIGHT],
  };
  return sampleVolume(grid, (x, y, z) => {
    const bentX = x + 4 - 0.0035 * z * z;
    const twistedY = y - 0.14 * z + 0.003 * x * z;
    const hilum = 0.7 * Math.exp(-((length3(x - 22, 1.1 * twistedY, 0.8 * z) / 15) ** 2));
    const lobes = 0.025 * Math.sin(z / 7 + x / 11) * Math.cos(y / 9);
    return Number(length3(bentX / 29, twistedY / 21, z / 55) + hilum + lobes < 1);
  });
}
