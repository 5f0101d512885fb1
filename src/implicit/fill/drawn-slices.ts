// Finds the slices on which a label was drawn, from its voxels alone.

import { argMax, sum } from '../../numerics/statistics.js';
import { stridesOf, type Mask } from '../../volume/mask.js';

/** For each axis, the mask indices of its drawn slices. */
export type DrawnSlices = number[][];

/** A slice is drawn if this share of its voxels, and this many, are a sheet: thin across it, and not along it. */
const SHEET = { share: 0.4, least: 4 };
/** A label is sparse along an axis if this share of its voxels face a slice that has none. */
const LEAST_EXPOSED = 0.15;

/** Undefined if the label is solid already. */
export function findDrawnSlices(mask: Mask, axis?: number): DrawnSlices | undefined {
  const { data, size } = mask;
  const strides = stridesOf(mask);
  const voxels: number[] = [];
  for (let voxel = data.indexOf(1); voxel >= 0; voxel = data.indexOf(1, voxel + 1)) voxels.push(voxel);
  const indexOf = (voxel: number, along: number): number => Math.floor(voxel / strides[along]) % size[along];
  const countPerSlice = (list: number[], along: number): Int32Array => {
    const counts = new Int32Array(size[along]);
    for (const voxel of list) counts[indexOf(voxel, along)]++;
    return counts;
  };
  const counts = [0, 1, 2].map((along) => countPerSlice(voxels, along));
  const allAlong = (along: number): DrawnSlices =>
    counts.map((slices, a) => (a === along ? [...slices.keys()].filter((k) => slices[k] > 0) : []));
  if (axis !== undefined) return allAlong(axis);

  const isThin = (voxel: number, along: number): boolean =>
    !data[voxel - strides[along]] && !data[voxel + strides[along]];
  const drawn = counts.map((slices, along) => {
    const sheet = countPerSlice(
      voxels.filter(
        (voxel) => isThin(voxel, along) && !isThin(voxel, (along + 1) % 3) && !isThin(voxel, (along + 2) % 3),
      ),
      along,
    );
    return [...slices.keys()].filter((k) => sheet[k] >= SHEET.least && sheet[k] >= SHEET.share * slices[k]);
  });

  if (drawn.filter(({ length }) => length > 0).length > 1) {
    // Slices that lie side by side are no thin sheets. They are found as those that explain the most of what is left.
    let left = voxels.filter(
      (voxel) => !drawn.some((slices, along) => slices.includes(indexOf(voxel, along))),
    );
    if (left.length > voxels.length / 2) return undefined;
    for (;;) {
      const rest = [0, 1, 2].map((along) => countPerSlice(left, along));
      const along = argMax(rest.map((slices) => slices[argMax(slices)]));
      const slice = argMax(rest[along]);
      if (rest[along][slice] < SHEET.least) return drawn.map((slices) => slices.sort((a, b) => a - b));
      drawn[along].push(slice);
      left = left.filter((voxel) => indexOf(voxel, along) !== slice);
    }
  }

  const exposed = counts.map((slices) => {
    const [first, last] = [slices.findIndex(Boolean), slices.findLastIndex(Boolean)];
    return sum(
      slices.map((count, k) => ((k > first && !slices[k - 1]) || (k < last && !slices[k + 1]) ? count : 0)),
    );
  });
  const along = argMax(exposed);
  return exposed[along] >= LEAST_EXPOSED * voxels.length ? allAlong(along) : undefined;
}
