// Images that turn a choice of voxels into one label or one threshold, which every method takes.

import { AnafitError } from '../errors.js';
import { gridOf, isSameGrid, type Volume } from './grid.js';
import { listLabels } from './labels.js';

/** A mask that is 1 wherever one of some labels is. */
export function mergeLabels(parts: readonly { volume: Volume; label: number }[]): Volume {
  const [{ volume: first }] = parts;
  const merged = new Uint8Array(first.data.length);
  for (const volume of new Set(parts.map((part) => part.volume))) {
    if (!isSameGrid(volume, first))
      throw new AnafitError('INVALID_INPUT', 'These masks lie on different grids, so they cannot be merged.');
    const labels = new Set(parts.filter((part) => part.volume === volume).map(({ label }) => label));
    const { data } = volume;
    for (let voxel = 0, isInside = false; voxel < data.length; voxel++) {
      if (voxel === 0 || data[voxel] !== data[voxel - 1]) isInside = labels.has(data[voxel]);
      if (isInside) merged[voxel] = 1;
    }
  }
  return { ...gridOf(first), data: merged };
}

/** An image and a threshold that take just the voxels that lie below the given one, with the same boundary. */
export function invertThreshold(volume: Volume, threshold: number): { volume: Volume; threshold: number } {
  const { data } = volume;
  if (!data.some((value) => value < threshold))
    throw new AnafitError('EMPTY_INPUT', `No voxel lies below the threshold ${threshold}.`);
  if (threshold > 0 && threshold <= 1 && listLabels(volume)?.every((label) => label > 0))
    return {
      volume: { ...gridOf(volume), data: Uint8Array.from(data, (value) => Number(value === 0)) },
      threshold: 1,
    };
  const depths = new Float32Array(data.length);
  // A voxel that equals the threshold is not below it.
  for (let voxel = 0; voxel < data.length; voxel++)
    depths[voxel] = threshold - data[voxel] || (data[voxel] === threshold ? -1e-30 : NaN);
  return { volume: { ...gridOf(volume), data: depths }, threshold: 0 };
}
