import type { NumericArray } from '../numerics/arrays.js';
import { clamp } from '../numerics/vector.js';
import type { Volume } from '../volume/grid.js';
import type { RunVisitor } from './cells.js';

export const INTERPOLATIONS = ['linear', 'cubic', 'nearest'] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

/** Fills runs of `target` from an image, whose voxels reach half a step past their centres. It leaves the rest alone. */
export function samplerOf(source: Volume, target: NumericArray, interpolation: Interpolation): RunVisitor {
  const { data } = source;
  const [width, height, depth] = source.size;
  const slice = width * height;
  const isWhole = !(target instanceof Float32Array || target instanceof Float64Array);
  const bits = 8 * target.BYTES_PER_ELEMENT;
  const lowest = /^Int/.test(target[Symbol.toStringTag]) ? -(2 ** (bits - 1)) : 0;
  const highest = lowest + 2 ** bits - 1;
  const weights = new Float64Array(12);
  const offsets = new Int32Array(12);

  function linear(x: number, y: number, z: number): number {
    const i = x | 0;
    const j = y | 0;
    const k = z | 0;
    const a = i + width * j + slice * k;
    const b = j < y ? a + width : a;
    const right = i < x ? 1 : 0;
    const up = k < z ? slice : 0;
    const u = x - i;
    const near = data[a] + u * (data[a + right] - data[a]);
    const below = near + (y - j) * (data[b] + u * (data[b + right] - data[b]) - near);
    const far = data[a + up] + u * (data[a + up + right] - data[a + up]);
    const above = far + (y - j) * (data[b + up] + u * (data[b + up + right] - data[b + up]) - far);
    return below + (z - k) * (above - below);
  }

  /** Catmull and Rom's spline, which passes through the voxels. */
  function setTaps(first: number, x: number, count: number, stride: number): void {
    const t = x - (x | 0);
    weights[first] = (-t * (1 - t) * (1 - t)) / 2;
    weights[first + 1] = 1 + t * t * (1.5 * t - 2.5);
    weights[first + 2] = t * (0.5 + t * (2 - 1.5 * t));
    weights[first + 3] = (-t * t * (1 - t)) / 2;
    for (let n = 0; n < 4; n++) offsets[first + n] = stride * clamp((x | 0) + n - 1, 0, count - 1);
  }

  function cubic(x: number, y: number, z: number): number {
    setTaps(0, x, width, 1);
    setTaps(4, y, height, width);
    setTaps(8, z, depth, slice);
    let total = 0;
    for (let k = 8; k < 12; k++) {
      for (let j = 4; j < 8; j++) {
        let row = 0;
        for (let i = 0; i < 4; i++) row += weights[i] * data[offsets[i] + offsets[j] + offsets[k]];
        total += weights[j] * weights[k] * row;
      }
    }
    return isWhole ? clamp(total, lowest, highest) : total;
  }

  const nearest = (x: number, y: number, z: number): number =>
    data[((x + 0.5) | 0) + width * ((y + 0.5) | 0) + slice * ((z + 0.5) | 0)];
  const valueAt = { linear, cubic, nearest }[interpolation];
  return (voxel, count, line) => {
    for (let n = 0; n < count; n++) {
      const x = line[0] + n * line[3];
      const y = line[1] + n * line[4];
      const z = line[2] + n * line[5];
      if (!(x >= -0.5 && y >= -0.5 && z >= -0.5 && x < width - 0.5 && y < height - 0.5 && z < depth - 0.5))
        continue;
      const value = valueAt(clamp(x, 0, width - 1), clamp(y, 0, height - 1), clamp(z, 0, depth - 1));
      target[voxel + n] = isWhole ? Math.floor(value + 0.5) : value;
    }
  };
}
