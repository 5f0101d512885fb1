// A voxel is simple if changing it keeps the topology (Bertrand, "Simple points, topological numbers and geodesic
// neighborhoods in cubic grids"). Its 3 x 3 x 3 neighbourhood is the bits i + 3 j + 9 k of one integer.

import type { Mask } from '../../volume/mask.js';

const CENTRE = 1 << 13;
const ALL = (1 << 27) - 1;
const FIRST_COLUMN = 0o111111111;
const FIRST_ROW = 0o007007007;

const alongI = (set: number): number =>
  set | ((set & ~(FIRST_COLUMN << 2)) << 1) | ((set & ~FIRST_COLUMN) >> 1);
const alongJ = (set: number): number => set | ((set & ~(FIRST_ROW << 6)) << 3) | ((set & ~FIRST_ROW) >> 3);
const alongK = (set: number): number => (set | (set << 9) | (set >> 9)) & ALL;

/** Inside voxels are joined by faces and edges, and outside ones by faces alone. */
const dilate = (set: number, isInside: boolean): number =>
  isInside
    ? alongI(alongJ(set) | alongK(set)) | alongJ(alongK(set))
    : alongI(set) | alongJ(set) | alongK(set);

/** Whether the voxels of a set that touch the centre are one group, within their geodesic neighbourhood. */
function isOneGroup(set: number, isInside: boolean): boolean {
  let near = CENTRE;
  for (let step = isInside ? 2 : 3; step > 0; step--) near = dilate(near, isInside) & set;
  let group = near & -near;
  for (let last = 0; group !== last; group = dilate(group, isInside) & near) last = group;
  return near !== 0 && group === near;
}

export function isSimplePoint({ data, size }: Mask, voxel: number): boolean {
  const row = size[0];
  const slice = row * size[1];
  let inside = 0;
  for (let k = 1; k >= -1; k--) {
    for (let j = 1, at = voxel + k * slice + row; j >= -1; j--, at -= row)
      inside = (inside << 3) | (data[at + 1] << 2) | (data[at] << 1) | data[at - 1];
  }
  return isOneGroup(inside & ~CENTRE, true) && isOneGroup(ALL & ~inside & ~CENTRE, false);
}
