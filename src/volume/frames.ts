import { AnafitError } from '../errors.js';
import { argMax, maximum, quantile } from '../numerics/statistics.js';
import { add, cross, distance, dot, norm, normalize, scale, subtract } from '../numerics/vector.js';
import { rounded } from '../text.js';
import { checkGrid, type Grid } from './grid.js';
import { LARGEST_SLIP, type SliceStack } from './slice-stack.js';

export interface Frames extends Omit<SliceStack, 'data' | 'thickness'> {
  /** The gap between slices and their thickness, as far as the file states them. */
  gap?: number;
  thickness?: number;
  /** A file that keeps empty frames leaves none out. */
  hasEmptyFrames?: boolean;
}

/**
 * A grid for the frames of a segmentation, and the slices of it that each fills. Frames come in any order, several may
 * share a place, and a place without one is empty. A tilt becomes the grid's shear, so that labels are not resampled.
 */
export function placeFrames({ size, axes, spacing, positions, hasEmptyFrames, ...stated }: Frames): {
  grid: Grid;
  slicesOf: number[][];
  warnings: string[];
} {
  const thickness = stated.gap ?? stated.thickness ?? spacing[1];
  const normal = normalize(cross(...axes));
  const origin = positions[argMax(positions.map((position) => -dot(position, normal)))];
  const heights = positions.map((position) => dot(subtract(position, origin), normal));
  const places = heights
    .toSorted((a, b) => a - b)
    .filter((height, k, all) => k === 0 || height - all[k - 1] > 0.01 * Math.min(thickness, ...spacing));
  const gaps = places.slice(1).map((height, k) => height - places[k]);
  const length = maximum(heights);
  const rise = gaps.length > 0 ? scale(subtract(positions[argMax(heights)], origin), 1 / length) : normal;
  if (
    positions.some(
      (position, f) =>
        distance(position, add(origin, scale(rise, heights[f]))) > 5 * LARGEST_SLIP * Math.min(...spacing),
    )
  )
    throw new AnafitError('INVALID_INPUT', 'The frames do not lie over each other, so they form no volume.');

  const narrowest = gaps.reduce((a, b) => Math.min(a, b), Infinity);
  const evened = (gap: number): number =>
    gaps.length > 0 ? length / Math.max(1, Math.round(length / gap)) : thickness;
  const fits = (gap: number): boolean =>
    Math.abs(evened(gap) / gap - 1) < LARGEST_SLIP &&
    places.every(
      (height) => Math.abs(height / evened(gap) - Math.round(height / evened(gap))) < LARGEST_SLIP,
    );
  // Frames further apart than the stated gap are sparse ones, with empty slices between them. A thickness says less:
  // scanners state slices thinner than their gaps, and an even run of frames then outweighs it.
  const isRun = gaps.some((gap, k) => k > 0 && Math.max(gap, gaps[k - 1]) < (1 + LARGEST_SLIP) * narrowest);
  const isDense = hasEmptyFrames || (!stated.gap && (isRun || !stated.thickness));
  const even =
    (isDense ? [narrowest, thickness] : [thickness, narrowest]).find(fits) ??
    (gaps.length === 0 ? thickness : undefined);
  const step = evened(even ?? narrowest);
  const depth = Math.round(length / step) + 1;
  const isSheared = distance(rise, normal) * length > LARGEST_SLIP * Math.min(...spacing);
  const grid: Grid = {
    size: [...size, depth],
    origin,
    spacing: [...spacing, step * (isSheared ? norm(rise) : 1)],
    direction: [...axes[0], ...axes[1], ...(isSheared ? normalize(rise) : normal)],
  };
  checkGrid(grid);
  if (even) {
    const isInDoubt =
      (stated.gap ?? stated.thickness) && step > (1 + LARGEST_SLIP) * thickness && !hasEmptyFrames;
    const doubt = `The frames are ${rounded(step)} mm apart and said to be ${rounded(thickness)} mm thick. Each was taken to fill its gap.`;
    return {
      grid,
      slicesOf: heights.map((height) => [Math.round(height / step)]),
      warnings: isInDoubt ? [doubt] : [],
    };
  }

  const reach = Math.max(thickness, quantile(gaps, 0.9));
  const slicesOf = heights.map((height) => {
    const k = argMax(places.map((place) => -Math.abs(place - height)));
    const [from, to] = [-1, 1].map((side) =>
      Math.ceil((places[k] + (side * Math.min(reach, gaps[side < 0 ? k - 1 : k] ?? step)) / 2) / step),
    );
    return Array.from({ length: Math.min(to, depth) - Math.max(from, 0) }, (_, n) => Math.max(from, 0) + n);
  });
  return {
    grid,
    slicesOf,
    warnings: ['The frames are unevenly spaced. They were resampled onto an even grid.'],
  };
}
