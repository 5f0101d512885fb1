import type { NumericArray } from '../numerics/arrays.js';

/** Gives a label the shape of a mask, in place. Other labels keep their voxels. */
export function reshapeLabel(labels: NumericArray, label: number, mask: ArrayLike<number>): void {
  for (let voxel = 0; voxel < labels.length; voxel++)
    if (labels[voxel] === 0 || labels[voxel] === label) labels[voxel] = mask[voxel] === 0 ? 0 : label;
}

/** A number for each label that is present, which changes when its voxels do. */
export function fingerprintLabels(labels: ArrayLike<number>): Map<number, number> {
  const prints = new Map<number, number>();
  for (let voxel = 0, start = 0; voxel < labels.length; start = voxel) {
    const label = labels[voxel];
    while (++voxel < labels.length && labels[voxel] === label);
    if (label !== 0) prints.set(label, mix(mix(prints.get(label) ?? 0, start), voxel));
  }
  return prints;
}

/** With 52 bits, two states of a label are never taken for each other in practice. */
function mix(print: number, value: number): number {
  const low = Math.imul((print % 2 ** 32) ^ value, 0x9e3779b1);
  const high = Math.imul(Math.floor(print / 2 ** 32) + (low >>> 11), 0x85ebca6b) >>> 12;
  return high * 2 ** 32 + ((low ^ (low >>> 15)) >>> 0);
}
