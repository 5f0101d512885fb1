import type { Image } from 'itk-wasm';
import { AnafitError } from '../../src/errors.js';
import { gapBetween, readNiftiHeader, type NiftiHeader } from '../../src/formats/nifti-header.js';
import { peekText, unreadable } from '../../src/formats/text.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import type { Volume } from '../../src/volume/grid.js';
import { volumesOf } from './itk-image.js';
import type { ImageFormat, LoadedFile, Platform } from './platform.js';

/** A label that its file describes. */
export interface Segment {
  label: number;
  /** Which of the file's layers holds it. */
  layer: number;
  name: string;
  /** Red, green and blue, from 0 to 1. */
  color?: Vec3;
}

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
const LONGEST_HEADER = 2 ** 20;

export async function readImageFile(
  platform: Platform,
  format: ImageFormat,
  file: LoadedFile,
): Promise<ImageFile> {
  if (format === 'nifti') return readNifti(platform, file);
  const image = await decode(platform, format, file);
  const layers = volumesOf(image);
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

async function readNifti(platform: Platform, file: LoadedFile): Promise<ImageFile> {
  const bytes =
    file.bytes[0] === 0x1f && file.bytes[1] === 0x8b ? await gunzip(file.bytes) : new Uint8Array(file.bytes);
  const header = readNiftiHeader(bytes);
  // ITK refuses a sheared sform that stands alone. A grid can hold one exactly.
  const shearedGrid = header?.isSheared && !header.qform ? header.sform : undefined;
  if (shearedGrid) header?.dropGeometry();
  const layers = volumesOf(await decode(platform, 'nifti', { name: file.name, bytes }));
  if (layers.length > 1) throw notScalar(layers.length);
  const volume = { ...layers[0], ...shearedGrid };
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

async function gunzip(bytes: Uint8Array): Promise<Uint8Array> {
  try {
    const stream = new Blob([bytes as Uint8Array<ArrayBuffer>])
      .stream()
      .pipeThrough(new DecompressionStream('gzip'));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  } catch {
    throw unreadable('The file cannot be decompressed: it is corrupt or cut short.');
  }
}

/** Read from the header itself, because names come back from itk-wasm without their accents. */
function slicerSegments(bytes: Uint8Array): Segment[] {
  const header = new TextDecoder().decode(
    bytes.subarray(0, peekText(bytes, LONGEST_HEADER).search(/\r?\n\r?\n|$/)),
  );
  const fields = new Map(
    Array.from(header.matchAll(/^(Segment\d+_\w+):=(.*)$/gm), ([, key, value]) => [key, value]),
  );
  const segments: Segment[] = [];
  for (let s = 0; fields.has(`Segment${s}_ID`) || fields.has(`Segment${s}_Name`); s++) {
    const field = (key: string): string | undefined => fields.get(`Segment${s}_${key}`);
    const color = field('Color')?.trim().split(/\s+/).map(Number);
    segments.push({
      // Older files give each segment a layer of its own.
      label: Number(field('LabelValue') ?? 1),
      layer: Number(field('Layer') ?? (field('LabelValue') ? 0 : s)),
      name: field('Name') ?? field('ID') ?? '',
      ...(color?.length === 3 && color.every(Number.isFinite) && { color: color as Vec3 }),
    });
  }
  return segments;
}
