// What the NIfTI reader passes over in silence: a file that is cut short, and which of two geometries counts.

import { distance, dot, norm, normalize, pointAt, type Vec3 } from '../numerics/vector.js';
import { cornersOf, type Grid } from '../volume/grid.js';
import { convertSpace } from './space.js';
import { unreadable, viewOf } from './text.js';

export interface NiftiHeader {
  /** The grid that the sform gives, in LPS, if the file has one. */
  sform?: Grid;
  /** The grid that the qform gives. */
  qform?: Grid;
  isSheared: boolean;
  /** Makes the file state no geometry, in place. */
  dropGeometry(): void;
}

const HEADER_BYTES = 348;
const NIFTI_2_HEADER_BYTES = 540;
const OFFSET = {
  dim: 40,
  bitpix: 72,
  pixdim: 76,
  voxOffset: 108,
  units: 123,
  qformCode: 252,
  sformCode: 254,
  quaternion: 256,
  srow: 280,
};
const MILLIMETRES_PER_UNIT = [1, 1000, 1, 1e-3];
/** The cosine between two axes, above which ITK refuses a direction. */
const LEAST_SHEAR = 5e-5;

/** Checks an uncompressed NIfTI-1 file. NIfTI-2 is left to the reader. */
export function readNiftiHeader(bytes: Uint8Array): NiftiHeader | undefined {
  const view = viewOf(bytes);
  const sizes = bytes.length < HEADER_BYTES ? [] : [true, false].map((order) => view.getInt32(0, order));
  if (sizes.includes(NIFTI_2_HEADER_BYTES)) return undefined;
  if (!sizes.includes(HEADER_BYTES))
    throw unreadable('This is no NIfTI file, whatever its name says: it has no NIfTI header.');
  const short = (at: number): number => view.getInt16(at, sizes[0] === HEADER_BYTES);
  const floats = (at: number, length: number): number[] =>
    Array.from({ length }, (_, k) => view.getFloat32(at + 4 * k, sizes[0] === HEADER_BYTES));

  const dims = Array.from({ length: 7 }, (_, k) =>
    k < short(OFFSET.dim) ? Math.max(1, short(OFFSET.dim + 2 * (k + 1))) : 1,
  );
  const needed =
    Math.max(HEADER_BYTES, floats(OFFSET.voxOffset, 1)[0]) +
    (dims.reduce((a, b) => a * b) * short(OFFSET.bitpix)) / 8;
  if (!(needed <= bytes.length))
    throw unreadable(
      `The file is cut short: its header needs ${needed} bytes, and it holds ${bytes.length}.`,
    );

  const unit = MILLIMETRES_PER_UNIT[bytes[OFFSET.units] & 3];
  const gridOf = (columns: number[]): Grid => {
    const lps = convertSpace(
      Float64Array.from(columns, (value) => value * unit),
      'RAS',
    );
    const steps = [0, 1, 2].map((axis) => pointAt(lps, axis));
    return {
      size: pointAt(dims, 0),
      origin: pointAt(lps, 3),
      spacing: steps.map(norm) as Vec3,
      direction: steps.flatMap(normalize),
    };
  };
  const rows = floats(OFFSET.srow, 12);
  const sform =
    short(OFFSET.sformCode) > 0
      ? gridOf(rows.map((_, i) => rows[4 * (i % 3) + Math.floor(i / 3)]))
      : undefined;
  const qform =
    short(OFFSET.qformCode) > 0
      ? gridOf(qformColumns(floats(OFFSET.quaternion, 6), floats(OFFSET.pixdim, 4)))
      : undefined;
  const isSheared = [0, 1, 2].some(
    (axis) =>
      sform &&
      Math.abs(dot(pointAt(sform.direction, axis), pointAt(sform.direction, (axis + 1) % 3))) > LEAST_SHEAR,
  );
  return { sform, qform, isSheared, dropGeometry: () => bytes.fill(0, OFFSET.qformCode, OFFSET.quaternion) };
}

function qformColumns([b, c, d, ...origin]: number[], [handedness, ...spacing]: number[]): number[] {
  const a = Math.sqrt(Math.max(0, 1 - b * b - c * c - d * d));
  const rotation = [
    [a * a + b * b - c * c - d * d, 2 * (b * c + a * d), 2 * (b * d - a * c)],
    [2 * (b * c - a * d), a * a + c * c - b * b - d * d, 2 * (c * d + a * b)],
    [2 * (b * d + a * c), 2 * (c * d - a * b), a * a + d * d - b * b - c * c],
  ];
  return [
    ...rotation.flatMap((column, axis) =>
      column.map((value) => value * spacing[axis] * (axis === 2 && handedness < 0 ? -1 : 1)),
    ),
    ...origin,
  ];
}

/** How far apart two grids of one size place their corner voxels, at most. */
export function gapBetween(a: Grid, b: Grid): number {
  const [mine, theirs] = [a, b].map(cornersOf);
  return Math.max(
    ...Array.from({ length: 8 }, (_, corner) => distance(pointAt(mine, corner), pointAt(theirs, corner))),
  );
}
