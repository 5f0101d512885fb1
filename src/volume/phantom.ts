import { length3, type Vec3 } from '../numerics/vector.js';
import { voxelCount, type Grid, type Volume } from './grid.js';

/** An image whose voxels hold a function of the world position of their centres. */
export function sampleVolume(
  grid: Grid,
  valueAt: (x: number, y: number, z: number) => number,
  data: Volume['data'] = new Uint8Array(voxelCount(grid)),
): Volume {
  const { size, origin, spacing, direction: d } = grid;
  for (let k = 0, voxel = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      for (let i = 0; i < size[0]; i++) {
        const [a, b, c] = [i * spacing[0], j * spacing[1], k * spacing[2]];
        data[voxel++] = valueAt(
          origin[0] + a * d[0] + b * d[3] + c * d[6],
          origin[1] + a * d[1] + b * d[4] + c * d[7],
          origin[2] + a * d[2] + b * d[5] + c * d[8],
        );
      }
    }
  }
  return { ...grid, data };
}

/** A label map of a kidney-like bean, 11 cm long, on the thick slices of a routine scan. */
export function organPhantom(): Volume {
  const spacing: Vec3 = [1.2, 1.2, 2.5];
  const grid: Grid = {
    size: [84, 64, 56],
    origin: [-50, -38, -69],
    spacing,
    direction: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  };
  return sampleVolume(grid, (x, y, z) => {
    const bentX = x + 9 - 0.007 * z * z;
    const twistedY = y - 0.14 * z + 0.003 * x * z;
    const hilum = 0.85 * Math.exp(-((length3(x - 19, 1.3 * twistedY, 0.75 * z) / 16) ** 2));
    const lobes = 0.025 * Math.sin(z / 7 + x / 11) * Math.cos(y / 9);
    return Number(length3(bentX / 27, twistedY / 21, z / 55) + hilum + lobes < 1);
  });
}
