// itk-wasm decodes the pixels. The geometry is worked out here, because its reader drops a gantry tilt and
// evens out uneven gaps without a word.

import { AnafitError } from '../../src/errors.js';
import { unreadable } from '../../src/formats/text.js';
import { checkLimit } from '../../src/limits.js';
import { cross, dot, normalize, pointAt } from '../../src/numerics/vector.js';
import { counted } from '../../src/text.js';
import { stackSlices } from '../../src/volume/slice-stack.js';
import { isSegmentation, readSegmentation } from './dicom-seg.js';
import { hasDicomMark, numbersOf, parseDicom, textOf, type DataSet } from './dicom.js';
import { readImageFile, type ImageFile } from './image-file.js';
import { volumesOf } from './itk-image.js';
import type { LoadedFile, Platform } from './platform.js';

const TAG = {
  instance: 'x00080018',
  description: 'x0008103e',
  thickness: 'x00180050',
  series: 'x0020000e',
  seriesNumber: 'x00200011',
  position: 'x00200032',
  orientation: 'x00200037',
  frames: 'x00280008',
  rows: 'x00280010',
  columns: 'x00280011',
  spacing: 'x00280030',
  pixels: 'x7fe00010',
};
/** In the direction cosines: over a slice 500 mm wide this is half a millimetre. */
const SAME_ANGLE = 1e-3;
/** As a share of a pixel. */
const SAME_HEIGHT = 1e-3;

interface Slice {
  file: LoadedFile;
  set: DataSet;
}

/** One series from files in any order, among which there may be others. */
export async function readDicomSeries(
  platform: Platform,
  files: LoadedFile[],
  wanted?: string | number,
): Promise<ImageFile> {
  const slices = chooseSeries(groupIntoSeries(files), wanted);
  const [{ set, file }] = slices;
  if (isSegmentation(set)) {
    if (slices.length > 1)
      throw new AnafitError(
        'AMBIGUOUS_INPUT',
        `The series has ${slices.length} segmentations. Name one of the files.`,
      );
    return readSegmentation(set, async () => (await readImageFile(platform, 'gdcm', file)).volume.data);
  }
  if (numbersOf(set, TAG.frames)[0] > 1) {
    if (slices.length === 1) return readImageFile(platform, 'gdcm', file);
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `The series has ${slices.length} files that are each a volume. Name one of them.`,
    );
  }

  const orientation = numbersOf(set, TAG.orientation);
  const [rowGap, columnGap] = numbersOf(set, TAG.spacing);
  slices.forEach((slice) => checkSlice(slice, slices[0]));
  const [alongRow, downColumn] = [0, 1].map((axis) => normalize(pointAt(orientation, axis)));
  const placed = slices
    .map((slice) => ({ ...slice, position: pointAt(numbersOf(slice.set, TAG.position), 0) }))
    .map((slice) => ({ ...slice, height: dot(slice.position, cross(alongRow, downColumn)) }))
    .sort((a, b) => a.height - b.height);
  const twin = placed.findIndex(
    ({ height }, k) => k > 0 && height - placed[k - 1].height < SAME_HEIGHT * rowGap,
  );
  if (twin > 0) {
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `${placed[twin - 1].file.name} and ${placed[twin].file.name} lie at one position, as in a series of several times or echoes. Put one volume in a folder of its own.`,
    );
  }

  checkLimit('voxels', slices.length * (set.uint16(TAG.rows) ?? 0) * (set.uint16(TAG.columns) ?? 0));
  const image = await platform.decodeSeries(placed.map((slice) => slice.file)).catch((cause: unknown) => {
    throw cause instanceof AnafitError
      ? cause
      : new AnafitError(
          'UNREADABLE_FILE',
          'The pixels of the series cannot be decoded: a file is corrupt or cut short.',
          { cause },
        );
  });
  const layers = volumesOf(image);
  if (layers.length > 1)
    throw new AnafitError('UNSUPPORTED_FORMAT', 'The series is in colour, and a grey one is needed.');
  const { volume, warnings } = stackSlices({
    size: [layers[0].size[0], layers[0].size[1]],
    axes: [alongRow, downColumn],
    spacing: [columnGap, rowGap],
    positions: placed.map(({ position }) => position),
    thickness: numbersOf(set, TAG.thickness)[0] || rowGap,
    data: layers[0].data,
  });
  return { volume, layers: [volume], segments: [], warnings };
}

function groupIntoSeries(files: LoadedFile[]): Slice[][] {
  const series = new Map<string, Map<string, Slice>>();
  for (const file of files) {
    const set = parseDicom(file.bytes);
    const pixels = set?.elements[TAG.pixels];
    const isCut = set ? !pixels && TAG.rows in set.elements : hasDicomMark(file.bytes);
    if (
      isCut ||
      (pixels && pixels.length < 2 ** 32 - 1 && pixels.dataOffset + pixels.length > file.bytes.length)
    )
      throw unreadable(`${file.name} is corrupt or cut short.`);
    if (!set || !pixels) continue;
    const key = textOf(set, TAG.series);
    // Copies of one file count once.
    series.set(
      key,
      (series.get(key) ?? new Map<string, Slice>()).set(
        `${textOf(set, TAG.instance)} ${textOf(set, TAG.position)}`,
        { file, set },
      ),
    );
  }
  const numberOf = ([{ set }]: Slice[]): number => numbersOf(set, TAG.seriesNumber)[0] || 0;
  return [...series.keys()]
    .sort()
    .map((key) => [...(series.get(key)?.values() ?? [])])
    .sort((a, b) => numberOf(a) - numberOf(b));
}

function chooseSeries(all: Slice[][], wanted?: string | number): Slice[] {
  if (all.length === 0) throw unreadable('There is no DICOM image here.');
  const matches = all.filter(
    ([{ set }], s) =>
      wanted === undefined ||
      [`${s + 1}`, textOf(set, TAG.series), textOf(set, TAG.description)].includes(`${wanted}`),
  );
  if (matches.length === 1) return matches[0];
  const list = all.map(
    (slices, s) =>
      `${s + 1}: ${JSON.stringify(textOf(slices[0].set, TAG.description))}, ${counted(slices.length, 'slice')}`,
  );
  const problem =
    matches.length === 0 ? `There is no series ${wanted}` : `There are ${matches.length} series`;
  throw new AnafitError(
    'AMBIGUOUS_INPUT',
    `${problem}. Choose one by its place in this list, its description or its UID: ${list.join('; ')}.`,
  );
}

function checkSlice({ file, set }: Slice, first: Slice): void {
  const lengths = { [TAG.position]: 3, [TAG.orientation]: 6, [TAG.spacing]: 2 };
  if (
    Object.entries(lengths).some(
      ([tag, length]) => numbersOf(set, tag).filter(Number.isFinite).length !== length,
    )
  ) {
    throw new AnafitError(
      'INVALID_INPUT',
      `${file.name} lacks a position, an orientation or a pixel spacing, so it cannot be placed.`,
    );
  }
  const differs = (tag: string): boolean =>
    numbersOf(set, tag).some((value, k) => Math.abs(value - numbersOf(first.set, tag)[k]) > SAME_ANGLE);
  const pair = `${first.file.name} and ${file.name}`;
  if (differs(TAG.orientation))
    throw new AnafitError(
      'INVALID_INPUT',
      `The slices each have their own angle, as ${pair} do, so they form no volume.`,
    );
  if (
    differs(TAG.spacing) ||
    [TAG.rows, TAG.columns].some((tag) => set.uint16(tag) !== first.set.uint16(tag))
  ) {
    throw new AnafitError(
      'INVALID_INPUT',
      `The slices differ in size, as ${pair} do, so they form no volume.`,
    );
  }
}
