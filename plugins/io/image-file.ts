import type { Image } from 'itk-wasm';
import { AnafitError } from '../../src/errors.js';
import {
  dropGeometry,
  gapBetween,
  NIFTI_2_HEADER_BYTES,
  readNiftiHeader,
  type NiftiHeader,
} from '../../src/formats/nifti-header.js';
import { slicerSegments, type Segment } from '../../src/formats/slicer-segments.js';
import { unreadable } from '../../src/formats/text.js';
import { metaLayout, nrrdLayout, type VoxelLayout } from '../../src/formats/voxel-layout.js';
import { checkLimit } from '../../src/limits.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import { checkGrid, type Volume } from '../../src/volume/grid.js';
import { decompress, MOST_COMPRESSION } from './decompress.js';
import { volumesOf } from './itk-image.js';
import type { ImageFormat, LoadedFile, Platform } from './platform.js';

export type { Segment };

export interface ImageFile {
  /** The first layer, which is usually the only one. */
  volume: Volume;
  /** Segments that overlap lie in separate layers, on one grid. */
  layers: Volume[];
  /** Empty unless the file names its labels. */
  segments: Segment[];
  warnings: string[];
}

const FORMAT_NAMES = { nifti: 'NIfTI', nrrd: 'NRRD', meta: 'MetaImage', gdcm: 'DICOM' };
/** Two geometries that differ by less than this share of a voxel differ only by rounding. */
const SAME_PLACE = 0.05;

export async function readImageFile(
  platform: Platform,
  format: ImageFormat,
  file: LoadedFile,
): Promise<ImageFile> {
  if (format === 'nifti') return readNifti(platform, file);
  const layout = { nrrd: nrrdLayout, meta: metaLayout, gdcm: () => undefined }[format](file.bytes);
  const layers = await readLayers(platform, format, file, layout);
  const segments = format === 'nrrd' ? slicerSegments(file.bytes) : [];
  if (layers.length > 1 && segments.length === 0) throw notScalar(layers.length);
  return {
    volume: layers[0],
    layers,
    segments: segments.filter(({ layer }) => layer < layers.length),
    warnings: [],
  };
}

const notScalar = (count: number): AnafitError =>
  new AnafitError(
    'AMBIGUOUS_INPUT',
    `The image has ${count} values for each voxel, as a colour image or a time series has. Save the wanted one by itself.`,
  );

async function decode(platform: Platform, format: ImageFormat, file: LoadedFile): Promise<Image> {
  const refusal = (cause?: unknown): AnafitError =>
    new AnafitError(
      'UNREADABLE_FILE',
      `The file cannot be read as ${FORMAT_NAMES[format]}: it is of another format, corrupt or cut short.`,
      { cause },
    );
  const image = await platform.decodeImage(format, file).catch((cause: unknown) => {
    throw cause instanceof AnafitError ? cause : refusal(cause);
  });
  if (!image?.data) throw refusal();
  return image;
}

/** The bytes that a header promises. It is refused if they are too many, or more than the file can hold. */
function promisedBytes({ size, bytesPerVoxel }: VoxelLayout, room: number): number {
  const voxels = size.reduce((a, b) => a * b);
  if (![...size, bytesPerVoxel].every((count) => Number.isInteger(count) && count > 0))
    throw unreadable('The header is corrupt: it gives no valid size.');
  if (voxels * bytesPerVoxel > room)
    throw unreadable(
      `The file is cut short: it cannot hold the ${size.join(' x ')} voxels that its header claims.`,
    );
  checkLimit('voxels', voxels);
  checkLimit('bytes of voxels', voxels * bytesPerVoxel);
  return voxels * bytesPerVoxel;
}

/** itk-wasm always reads the geometry, and the voxels too unless they are plain. */
async function readLayers(
  platform: Platform,
  format: ImageFormat,
  file: LoadedFile,
  layout?: VoxelLayout,
  prepare = (bytes: Uint8Array) => bytes,
): Promise<Volume[]> {
  const stored = file.bytes.subarray(layout?.offset);
  const length = layout && promisedBytes(layout, stored.length * (layout.compression ? MOST_COMPRESSION : 1));
  if (!layout?.plain)
    return volumesOf(await decode(platform, format, { ...file, bytes: prepare(file.bytes) }));
  const { Type, sample } = layout.plain;
  const [corner] = volumesOf(await decode(platform, format, { name: file.name, bytes: prepare(sample()) }));
  const bytes = layout.compression
    ? await decompress(stored, layout.compression, length)
    : stored.subarray(0, length);
  promisedBytes(layout, bytes.length);
  const isOwn = (layout.compression || file.isOwn) && bytes.byteOffset % Type.BYTES_PER_ELEMENT === 0;
  const { buffer, byteOffset } = isOwn ? bytes : new Uint8Array(bytes);
  return [
    {
      ...corner,
      size: layout.size as Vec3,
      data: new Type(buffer, byteOffset, bytes.length / Type.BYTES_PER_ELEMENT),
    },
  ];
}

async function readNifti(platform: Platform, file: LoadedFile): Promise<ImageFile> {
  const isZipped = file.bytes[0] === 0x1f && file.bytes[1] === 0x8b;
  const header = readNiftiHeader(
    isZipped ? await decompress(file.bytes, 'gzip', NIFTI_2_HEADER_BYTES) : file.bytes,
  );
  const room = file.bytes.length * (isZipped ? MOST_COMPRESSION : 1);
  const length = header && header.layout.offset + promisedBytes(header.layout, room - header.layout.offset);
  const unzipped = isZipped
    ? { name: file.name, bytes: await decompress(file.bytes, 'gzip', length), isOwn: true }
    : file;
  // ITK refuses a sheared sform that stands alone. A grid can hold one exactly.
  const shearedGrid = header?.isSheared && !header.qform ? header.sform : undefined;
  const layers = await readLayers(
    platform,
    'nifti',
    unzipped,
    header?.layout,
    shearedGrid && ((bytes) => dropGeometry(new Uint8Array(bytes))),
  );
  if (layers.length > 1) throw notScalar(layers.length);
  const volume = { ...layers[0], ...shearedGrid };
  checkGrid(volume);
  return { volume, layers: [volume], segments: [], warnings: header ? geometryWarnings(header, volume) : [] };
}

function geometryWarnings({ sform, qform, isSheared }: NiftiHeader, volume: Volume): string[] {
  if (!sform && !qform)
    return ['The file has neither an sform nor a qform, so its position and handedness are unknown.'];
  if (!sform || !qform)
    return isSheared ? ['The sform is sheared and there is no qform. The sform was used as it is.'] : [];
  const gap = gapBetween(sform, qform);
  if (gap <= SAME_PLACE * Math.min(...volume.spacing)) return [];
  const used = gapBetween(sform, volume) < gapBetween(qform, volume) ? 'sform' : 'qform';
  return [
    `The sform and the qform place the image up to ${gap.toPrecision(3)} mm apart. The ${used} was used, as in ITK and 3D Slicer.`,
  ];
}
