// What the directories of a TIFF file say about its pages, with the descriptions that ImageJ and OME add.

import { AnafitError } from '../../errors.js';
import { decodeText, peekText, unreadable, viewOf } from '../text.js';
import { millimetresIn } from '../units.js';
import { attributesIn } from '../xml.js';

export interface TiffHeader {
  size: [columns: number, rows: number, pages: number];
  bytesPerPixel: number;
  /** In mm, where the file gives them. */
  spacing: (number | undefined)[];
  /** The pages of one stack, and how many pages lie between two of its slices. */
  stack: { slices: number; step: number };
  /** The file with its pages marked as grey, so that a decoder leaves the values of a palette as they are. */
  asGrey(): Uint8Array;
}

const TAG = {
  width: 256,
  height: 257,
  bits: 258,
  photometric: 262,
  description: 270,
  samples: 277,
  xResolution: 282,
  yResolution: 283,
  unit: 296,
};
const BYTES_OF_TYPE: Record<number, number | undefined> = { 1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 16: 8 };
const RESOLUTION_UNITS: Record<number, number | undefined> = { 2: 25.4, 3: 10 };
/** In dots per inch: what programs write that know no size. */
const SCREEN_RESOLUTIONS = [1, 72, 96];
const BLACK_IS_ZERO = 1;

interface Entry {
  at: number;
  count: number;
  /** The first. */
  value: number;
}

export function readTiffHeader(bytes: Uint8Array): TiffHeader {
  const isLittle = peekText(bytes, 2) === 'II';
  const pages = readDirectories(bytes, isLittle);
  const valueOf = (tag: number, page = pages[0]): number | undefined => page.get(tag)?.value;
  const [columns = 0, rows = 0, bits = 1, samples = 1] = [TAG.width, TAG.height, TAG.bits, TAG.samples].map(
    (tag) => valueOf(tag),
  );
  if (pages.some((page) => valueOf(TAG.width, page) !== columns || valueOf(TAG.height, page) !== rows))
    throw new AnafitError('INVALID_INPUT', 'Its pages differ in size, so they form no volume.');
  if (samples > 1 || bits < 8)
    throw new AnafitError(
      'UNSUPPORTED_FORMAT',
      `It has ${samples > 1 ? 'colour' : `${bits} bit to a pixel`}. Save it as grey, with 8 bits or more.`,
    );

  const { at = 0, count = 0 } = pages[0].get(TAG.description) ?? {};
  const description = decodeText(bytes.subarray(at, at + count));
  const imageJ = (key: string): string | undefined =>
    new RegExp(`^${key}=([^\\0\\n]*)`, 'm').exec(description)?.[1];
  const ome = attributesIn(/<(\w+:)?Pixels\s[^>]*/.exec(description)?.[0] ?? '');
  const ownUnit = millimetresIn(imageJ('unit') ?? '');
  const unit = ownUnit ?? RESOLUTION_UNITS[valueOf(TAG.unit) ?? 2] ?? NaN;
  const inPlane = [TAG.xResolution, TAG.yResolution].map((tag) => {
    const resolution = valueOf(tag) ?? NaN;
    return !ownUnit && unit === RESOLUTION_UNITS[2] && SCREEN_RESOLUTIONS.includes(resolution)
      ? NaN
      : unit / resolution;
  });
  // ImageJ leaves out a spacing of 1.
  const gap = Number(imageJ('spacing') ?? 1) * (millimetresIn(imageJ('zunit') ?? '') ?? ownUnit ?? NaN);
  const spacing = [...inPlane, gap].map((side, axis) => {
    const key = `PhysicalSize${'XYZ'[axis]}`;
    const length = Math.abs(Number(ome[key]) * (millimetresIn(ome[`${key}Unit`] ?? 'um') ?? NaN) || side);
    return length > 0 && length < Infinity ? length : undefined;
  });

  const [channels, times] = [imageJ('channels') ?? ome.SizeC, imageJ('frames') ?? ome.SizeT].map((text) =>
    Number(text ?? 1),
  );
  const before = ome.DimensionOrder?.split('Z')[0] ?? 'C';
  const slices = pages.length / (channels * times);
  if (!Number.isInteger(slices) || Number(imageJ('images') ?? pages.length) !== pages.length)
    throw new AnafitError(
      'UNSUPPORTED_FORMAT',
      `Its description does not fit its ${pages.length} pages, as in a part of a set of files.`,
    );
  return {
    size: [columns, rows, pages.length],
    bytesPerPixel: bits / 8,
    spacing,
    stack: { slices, step: (before.includes('C') ? channels : 1) * (before.includes('T') ? times : 1) },
    asGrey() {
      const copy = new Uint8Array(bytes);
      for (const { at } of pages.flatMap((page) => page.get(TAG.photometric) ?? []))
        viewOf(copy).setUint16(at, BLACK_IS_ZERO, isLittle);
      return copy;
    },
  };
}

function readDirectories(bytes: Uint8Array, isLittle: boolean): Map<number, Entry>[] {
  const view = viewOf(bytes);
  function whole(at: number, size: number): number {
    if (at + size > bytes.length) throw unreadable('The TIFF file is corrupt or cut short.');
    if (size === 8) return Number(view.getBigUint64(at, isLittle));
    return size === 1 ? bytes[at] : size === 2 ? view.getUint16(at, isLittle) : view.getUint32(at, isLittle);
  }
  if (!/^(II[*+]\0|MM\0[*+])/.test(peekText(bytes, 4)))
    throw unreadable('This is no TIFF file, whatever its name says: it has no TIFF header.');
  const [countBytes, offsetBytes] = whole(2, 2) === 43 ? [8, 8] : [2, 4];
  const pages = new Map<number, Map<number, Entry>>();
  for (let at = whole(offsetBytes, offsetBytes); at > 0 && !pages.has(at); at = whole(at, offsetBytes)) {
    const page = new Map<number, Entry>();
    pages.set(at, page);
    let left = whole(at, countBytes);
    for (at += countBytes; left > 0; left--, at += 4 + 2 * offsetBytes) {
      const [tag, type, count] = [whole(at, 2), whole(at + 2, 2), whole(at + 4, offsetBytes)];
      const size = BYTES_OF_TYPE[type];
      if (!size || count === 0 || !Object.values(TAG).includes(tag)) continue;
      const first =
        size * count > offsetBytes ? whole(at + 4 + offsetBytes, offsetBytes) : at + 4 + offsetBytes;
      page.set(tag, {
        at: first,
        count,
        value: type === 5 ? whole(first, 4) / whole(first + 4, 4) : whole(first, size),
      });
    }
  }
  if (pages.size === 0) throw unreadable('The TIFF file is corrupt: it has no pages.');
  return [...pages.values()];
}
