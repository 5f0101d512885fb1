// What the NIfTI reader passes over in silence: how large the file should be, and which of two geometries counts.

import { distance, dot, norm, normalize, pointAt, type Vec3 } from '../numerics/vector.js';
import { cornersOf, type Grid } from '../volume/grid.js';
import { convertSpace } from './space.js';
import { unreadable, viewOf } from './text.js';
import { sampleWith, type VoxelLayout, type VoxelType } from './voxel-layout.js';

export interface NiftiHeader {
  /** The grid that the sform gives, in LPS, if the file has one. */
  sform?: Grid;
  /** The grid that the qform gives. */
  qform?: Grid;
  isSheared: boolean;
  layout: VoxelLayout;
}

const HEADER_BYTES = 348;
const START_BYTES = 352;
export const NIFTI_2_HEADER_BYTES = 540;
const TYPES: Record<number, VoxelType | undefined> = {
  2: Uint8Array,
  4: Int16Array,
  8: Int32Array,
  16: Float32Array,
  64: Float64Array,
  256: Int8Array,
  512: Uint16Array,
  768: Uint32Array,
};
const OFFSET = {
  dim: 40,
  datatype: 70,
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

/** From the start of an uncompressed NIfTI-1 file. NIfTI-2 is left to the reader. */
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
  const Type = TYPES[short(OFFSET.datatype)];
  const [offset, slope, intercept] = floats(OFFSET.voxOffset, 3);
  const isUnscaled = !slope || (slope === 1 && !intercept);
  const isPlain =
    Type?.BYTES_PER_ELEMENT === short(OFFSET.bitpix) / 8 &&
    isUnscaled &&
    sizes[0] === HEADER_BYTES &&
    offset >= START_BYTES &&
    dims.slice(3).every((count) => count === 1);
  function sample(): Uint8Array {
    const file = sampleWith(new Uint8Array(START_BYTES).map((_, k) => (k < HEADER_BYTES ? bytes[k] : 0)));
    for (const axis of [1, 2, 3]) viewOf(file).setInt16(OFFSET.dim + 2 * axis, 2, true);
    viewOf(file).setFloat32(OFFSET.voxOffset, START_BYTES, true);
    return file;
  }
  const layout = {
    size: dims.slice(0, Math.max(3, dims.findLastIndex((count) => count > 1) + 1)),
    bytesPerVoxel: short(OFFSET.bitpix) / 8,
    offset: Math.max(HEADER_BYTES, Math.floor(offset) || 0),
    ...(Type && isPlain && { plain: { Type, sample } }),
  };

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
  return { layout, sform, qform, isSheared };
}

/** Makes a file state no geometry, in place. */
export const dropGeometry = (bytes: Uint8Array): Uint8Array =>
  bytes.fill(0, OFFSET.qformCode, OFFSET.quaternion);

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
