import { AnafitError } from '../errors.js';
import type { NumericArray } from '../numerics/arrays.js';
import { quantile } from '../numerics/statistics.js';
import { add, cross, dot, normalize, scale, subtract, type Vec3 } from '../numerics/vector.js';
import type { Volume } from './grid.js';

/** Parallel slices of one size, each with its own position, sorted along the cross product of their axes. */
export interface SliceStack {
  size: [columns: number, rows: number];
  /** The unit vectors along a row and down a column. */
  axes: [Vec3, Vec3];
  spacing: [number, number];
  /** The centre of each slice's first pixel. */
  positions: Vec3[];
  /** Used only if there is one slice. */
  thickness: number;
  data: NumericArray;
}

/** A slice may be this share of a voxel from where an even grid has it: scanners round their positions. */
export const LARGEST_SLIP = 0.1;
/** A gap of more slices than this is no missing file, but a second part of the scan or a wrong position. */
const MOST_SLICES_PER_GAP = 50;

/** The slices as one volume. A tilted or unevenly spaced stack is resampled, and the warning says so. */
export function stackSlices(stack: SliceStack): { volume: Volume; warnings: string[] } {
  const { size, axes, spacing, positions, data } = stack;
  const normal = normalize(cross(...axes));
  const offsets = positions.map((position) => subtract(position, positions[0]));
  const heights = offsets.map((offset) => dot(offset, normal));
  const shifts = axes.map((axis, a) => offsets.map((offset) => dot(offset, axis) / spacing[a]));
  const gaps = heights.slice(1).map((height, k) => height - heights[k]);
  const length = heights[heights.length - 1];
  const meanGap = gaps.length > 0 ? length / gaps.length : stack.thickness;
  const direction = [...axes[0], ...axes[1], ...normal];

  const isTilted = shifts.flat().some((shift) => Math.abs(shift) > LARGEST_SLIP);
  const isUneven = heights.some((height, k) => Math.abs(height - k * meanGap) > LARGEST_SLIP * meanGap);
  if (!isTilted && !isUneven) {
    return {
      volume: {
        size: [...size, positions.length],
        origin: positions[0],
        spacing: [...spacing, meanGap],
        direction,
        data,
      },
      warnings: [],
    };
  }

  const [narrowest, widest] = [Math.min(...gaps), Math.max(...gaps)];
  const usual = quantile(gaps, 0.25);
  if (widest > MOST_SLICES_PER_GAP * usual) {
    throw new AnafitError(
      'INVALID_INPUT',
      `The series has a gap of ${widest.toFixed(1)} mm between slices that are ${usual.toFixed(2)} mm apart. Put its parts in separate folders.`,
    );
  }
  const depth = isUneven ? Math.round(length / usual) + 1 : positions.length;
  const [firstI, firstJ] = shifts.map((along) => Math.floor(Math.min(...along) + LARGEST_SLIP));
  const [width, height] = shifts.map(
    (along, a) => size[a] + Math.ceil(Math.max(...along) - LARGEST_SLIP) - [firstI, firstJ][a],
  );
  const volume: Volume = {
    size: [width, height, depth],
    origin: add(positions[0], add(scale(axes[0], firstI * spacing[0]), scale(axes[1], firstJ * spacing[1]))),
    spacing: [...spacing, length / (depth - 1)],
    direction,
    data: new (data.constructor as new (length: number) => NumericArray)(width * height * depth),
  };
  resample(
    stack,
    heights,
    [shifts[0].map((shift) => shift - firstI), shifts[1].map((shift) => shift - firstJ)],
    volume,
  );

  const slant = Math.hypot(...shifts.map((along, a) => along[along.length - 1] * spacing[a]));
  const causes = [
    isTilted && `a gantry tilt of ${((Math.atan2(slant, length) * 180) / Math.PI).toFixed(1)} degrees`,
    isUneven &&
      `uneven gaps of ${narrowest.toFixed(2)} to ${widest.toFixed(2)} mm, as when slices are missing`,
  ];
  return {
    volume,
    warnings: [
      `The series has ${causes.filter(Boolean).join(' and ')}. It was resampled onto an even, upright grid.`,
    ],
  };
}

/** Linear interpolation within and between the slices. Beyond their edges lies the image's lowest value. */
function resample(
  { size: [columns, rows], data }: SliceStack,
  heights: number[],
  [shiftsI, shiftsJ]: number[][],
  volume: Volume,
): void {
  const [width, height, depth] = volume.size;
  let lowest = Infinity;
  for (let i = 0; i < data.length; i++) if (data[i] < lowest) lowest = data[i];
  const pixel = (slice: number, i: number, j: number): number =>
    i >= 0 && i < columns && j >= 0 && j < rows ? data[(slice * rows + j) * columns + i] : lowest;
  const sample = (slice: number, x: number, y: number): number => {
    const [i, j] = [Math.floor(x - shiftsI[slice]), Math.floor(y - shiftsJ[slice])];
    const [u, v] = [x - shiftsI[slice] - i, y - shiftsJ[slice] - j];
    return (
      (1 - v) * ((1 - u) * pixel(slice, i, j) + u * pixel(slice, i + 1, j)) +
      v * ((1 - u) * pixel(slice, i, j + 1) + u * pixel(slice, i + 1, j + 1))
    );
  };
  const isWhole = !(data instanceof Float32Array || data instanceof Float64Array);

  for (let k = 0, below = 0, voxel = 0; k < depth; k++) {
    while (below + 2 < heights.length && heights[below + 1] <= k * volume.spacing[2]) below++;
    const share = (k * volume.spacing[2] - heights[below]) / (heights[below + 1] - heights[below]);
    for (let j = 0; j < height; j++) {
      for (let i = 0; i < width; i++) {
        const value = (1 - share) * sample(below, i, j) + share * sample(below + 1, i, j);
        volume.data[voxel++] = isWhole ? Math.round(value) : value;
      }
    }
  }
}
