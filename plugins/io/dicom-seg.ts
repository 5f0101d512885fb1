// A DICOM Segmentation: frames, each with its own place and segment, of which the empty ones are usually left out.
import { AnafitError } from '../../src/errors.js';
import { unreadable } from '../../src/formats/text.js';
import { checkLimit } from '../../src/limits.js';
import type { NumericArray } from '../../src/numerics/arrays.js';
import { clamp, normalize, pointAt, type Vec3 } from '../../src/numerics/vector.js';
import { placeFrames } from '../../src/volume/frames.js';
import { voxelCount, type Volume } from '../../src/volume/grid.js';
import { labelArray } from '../../src/volume/labels.js';
import { itemsOf, numbersOf, textOf, type DataSet } from './dicom.js';
import type { ImageFile, Segment } from './image-file.js';

const TAG = {
  syntax: 'x00020010',
  modality: 'x00080060',
  thickness: 'x00180050',
  sliceGap: 'x00180088',
  position: 'x00200032',
  orientation: 'x00200037',
  planePosition: 'x00209113',
  planeOrientation: 'x00209116',
  frames: 'x00280008',
  rows: 'x00280010',
  columns: 'x00280011',
  spacing: 'x00280030',
  bits: 'x00280100',
  measures: 'x00289110',
  type: 'x00620001',
  segments: 'x00620002',
  number: 'x00620004',
  name: 'x00620005',
  identification: 'x0062000a',
  frameSegment: 'x0062000b',
  color: 'x0062000d',
  mostFraction: 'x0062000e',
  shared: 'x52009229',
  perFrame: 'x52009230',
  pixels: 'x7fe00010',
};
const UNCOMPRESSED = ['1.2.840.10008.1.2', '1.2.840.10008.1.2.1'];

export const isSegmentation = (set: DataSet): boolean =>
  textOf(set, TAG.modality) === 'SEG' || TAG.segments in set.elements;

/** `decode` gives the pixels of a compressed file. */
export async function readSegmentation(
  set: DataSet,
  decode: () => Promise<NumericArray>,
): Promise<ImageFile> {
  const frames = itemsOf(set, TAG.perFrame);
  const [columns = 0, rows = 0] = [TAG.columns, TAG.rows].map((tag) => set.uint16(tag));
  const groupOf = (frame: DataSet, tag: string): DataSet =>
    itemsOf(frame, tag)[0] ?? itemsOf(set, TAG.shared).flatMap((shared) => itemsOf(shared, tag))[0] ?? set;
  function numbers(frame: DataSet, group: string, tag: string, count: number): number[] {
    const values = numbersOf(groupOf(frame, group), tag);
    if (values.length === count && values.every(Number.isFinite)) return values;
    throw new AnafitError(
      'INVALID_INPUT',
      'A frame of the segmentation lacks a position, an orientation or a pixel spacing, so it cannot be placed.',
    );
  }
  if (frames.length === 0 || frames.length !== (numbersOf(set, TAG.frames)[0] ?? 1) || columns * rows === 0)
    throw unreadable('The segmentation is corrupt: its frames and their descriptions do not agree.');
  const orientations = frames.map((frame) => numbers(frame, TAG.planeOrientation, TAG.orientation, 6));
  if (orientations.some((cosines) => cosines.some((value, k) => Math.abs(value - orientations[0][k]) > 1e-3)))
    throw new AnafitError('INVALID_INPUT', 'The frames each have their own angle, so they form no volume.');
  const valueAt = await pixelReader(set, frames.length * rows * columns, decode);
  const [rowGap, columnGap] = numbers(frames[0], TAG.measures, TAG.spacing, 2);
  const { grid, slicesOf, warnings } = placeFrames({
    size: [columns, rows],
    axes: [normalize(pointAt(orientations[0], 0)), normalize(pointAt(orientations[0], 1))],
    spacing: [columnGap, rowGap],
    positions: frames.map((frame) => pointAt(numbers(frame, TAG.planePosition, TAG.position, 3), 0)),
    thickness:
      [TAG.sliceGap, TAG.thickness]
        .map((tag) => Math.abs(numbersOf(groupOf(frames[0], TAG.measures), tag)[0]))
        .find(Boolean) ?? rowGap,
  });

  const type = textOf(set, TAG.type);
  const least = type === 'FRACTIONAL' ? (set.uint16(TAG.mostFraction) ?? 255) / 2 : 1;
  const segments = itemsOf(set, TAG.segments)
    .map(describeSegment)
    .filter(({ label }) => label > 0);
  const layers: Volume[] = [];
  function addLayer(): void {
    checkLimit('voxels', (layers.length + 1) * voxelCount(grid));
    layers.push({
      ...grid,
      data: labelArray(
        segments.map(({ label }) => label),
        voxelCount(grid),
      ),
    });
  }
  /** Stops, and returns true, when a visit does. */
  function someVoxel(label: number | undefined, visit: (voxel: number, value: number) => boolean): boolean {
    return frames.some((frame, f) => {
      if (label !== undefined && groupOf(frame, TAG.identification).uint16(TAG.frameSegment) !== label)
        return false;
      for (let pixel = 0; pixel < rows * columns; pixel++) {
        const value = valueAt(f * rows * columns + pixel);
        if (value >= least)
          for (const slice of slicesOf[f]) if (visit(slice * rows * columns + pixel, value)) return true;
      }
      return false;
    });
  }
  const paint = (layer: number, label?: number): boolean =>
    someVoxel(label, (voxel, value) => {
      layers[layer].data[voxel] = label ?? value;
      return false;
    });

  addLayer();
  if (type === 'LABELMAP') paint(0);
  else {
    for (const segment of segments) {
      while (someVoxel(segment.label, (voxel) => layers[segment.layer].data[voxel] !== 0))
        if (++segment.layer === layers.length) addLayer();
      paint(segment.layer, segment.label);
    }
  }
  if (type === 'FRACTIONAL')
    warnings.push('The segmentation is fractional. Voxels of a half or more were taken as inside.');
  return { volume: layers[0], layers, segments, warnings };
}

async function pixelReader(
  set: DataSet,
  count: number,
  decode: () => Promise<NumericArray>,
): Promise<(pixel: number) => number> {
  const bits = set.uint16(TAG.bits) ?? 0;
  const syntax = textOf(set, TAG.syntax);
  if (syntax !== '' && !UNCOMPRESSED.includes(syntax)) {
    const values = bits === 1 ? undefined : await decode();
    if (values?.length === count) return (pixel) => values[pixel];
    throw new AnafitError(
      'UNSUPPORTED_FORMAT',
      `Frames of ${bits} bit in the transfer syntax ${syntax} cannot be read. Save the segmentation uncompressed.`,
    );
  }
  const bytes = set.byteArray.subarray(set.elements[TAG.pixels]?.dataOffset ?? Infinity);
  if (![1, 8, 16].includes(bits) || 8 * bytes.length < count * bits)
    throw unreadable('The segmentation is corrupt or cut short: its pixels do not fill its frames.');
  // Frames of single bits follow each other with no padding.
  if (bits === 1) return (pixel) => (bytes[Math.floor(pixel / 8)] >> (pixel & 7)) & 1;
  return bits === 8 ? (pixel) => bytes[pixel] : (pixel) => bytes[2 * pixel] | (bytes[2 * pixel + 1] << 8);
}

function describeSegment(item: DataSet): Segment {
  const label = item.uint16(TAG.number) ?? 0;
  const lab =
    item.elements[TAG.color]?.length === 6 && [0, 1, 2].map((k) => (item.uint16(TAG.color, k) ?? 0) / 0xffff);
  return {
    label,
    layer: 0,
    name: textOf(item, TAG.name) || `Segment ${label}`,
    ...(lab && { color: fromCieLab(100 * lab[0], 255 * lab[1] - 128, 255 * lab[2] - 128) }),
  };
}

/** To sRGB, with the white point D65 that the common writers assume. */
function fromCieLab(lightness: number, a: number, b: number): Vec3 {
  const middle = (lightness + 16) / 116;
  const [x, y, z] = [middle + a / 500, middle, middle - b / 200].map(
    (t, k) => [0.95047, 1, 1.08883][k] * (t > 6 / 29 ? t ** 3 : (108 / 841) * (t - 4 / 29)),
  );
  const linear = [
    3.2406 * x - 1.5372 * y - 0.4986 * z,
    -0.9689 * x + 1.8758 * y + 0.0415 * z,
    0.0557 * x - 0.204 * y + 1.057 * z,
  ];
  return linear.map((value) =>
    clamp(value > 0.0031308 ? 1.055 * value ** (1 / 2.4) - 0.055 : 12.92 * value, 0, 1),
  ) as Vec3;
}
