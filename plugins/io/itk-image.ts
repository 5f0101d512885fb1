import type { Image } from 'itk-wasm';
import { AnafitError } from '../../src/errors.js';
import type { NumericArray } from '../../src/numerics/arrays.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import { checkGrid, voxelCount, type Grid, type Volume } from '../../src/volume/grid.js';

const AXES = [0, 1, 2];

/** A volume for each of an image's components. ITK holds a direction by rows, and a grid by columns. */
export function volumesOf(image: Image): Volume[] {
  const { dimension, components } = image.imageType;
  const frames = image.size.slice(3).reduce((a, b) => a * b, 1);
  if (frames > 1)
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `The file holds ${frames} volumes, as in a time series. Save the wanted one by itself.`,
    );
  const entry = (row: number, column: number): number =>
    row < dimension && column < dimension
      ? Number(image.direction[row * dimension + column])
      : Number(row === column);
  const grid: Grid = {
    size: AXES.map((axis) => image.size[axis] ?? 1) as Vec3,
    origin: AXES.map((axis) => image.origin[axis] ?? 0) as Vec3,
    spacing: AXES.map((axis) => image.spacing[axis] ?? 1) as Vec3,
    direction: AXES.flatMap((column) => AXES.map((row) => entry(row, column))),
  };
  checkGrid(grid);
  const data = narrow(image.data);
  if (components === 1) return [{ ...grid, data }];
  return Array.from({ length: components }, (_, c) => {
    const layer = data.slice(0, voxelCount(grid));
    for (let i = 0; i < layer.length; i++) layer[i] = data[i * components + c];
    return { ...grid, data: layer };
  });
}

/** 64-bit integers become 32-bit ones where they fit, and doubles otherwise. */
function narrow(data: Image['data']): NumericArray {
  if (!(data instanceof BigInt64Array || data instanceof BigUint64Array)) return data as NumericArray;
  const values = new Float64Array(data.length).map((_, i) => Number(data[i]));
  return values.every((value) => value === (value | 0)) ? new Int32Array(values) : values;
}

/** A volume with three values to a voxel becomes a vector image. */
export function toItkImage(volume: Volume): Image {
  const { size, origin, spacing, direction, data } = volume;
  const components = data.length / voxelCount(volume);
  const componentType = data[Symbol.toStringTag].replace(/Array|Clamped/g, '').toLowerCase();
  return {
    imageType: {
      dimension: 3,
      componentType,
      pixelType: components === 1 ? 'Scalar' : 'Vector',
      components,
    } as Image['imageType'],
    name: 'image',
    size: [...size],
    origin: [...origin],
    spacing: [...spacing],
    direction: new Float64Array(9).map((_, i) => direction[3 * (i % 3) + Math.floor(i / 3)]),
    metadata: new Map(),
    data,
  };
}
