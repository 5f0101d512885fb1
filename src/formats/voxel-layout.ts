// Where an image file keeps its voxels. Knowing that, a header can be checked against its file before anything is
// allocated, and the voxels need not pass through itk-wasm, which copies them twice and has little memory.
import { concatenate, type NumericArray } from '../numerics/arrays.js';
import { encodeText, peekText } from './text.js';

export type VoxelType = (new (buffer: ArrayBufferLike, offset: number, length: number) => NumericArray) & {
  BYTES_PER_ELEMENT: number;
};

export interface VoxelLayout {
  size: number[];
  bytesPerVoxel: number;
  /** Where the voxels start, or the stream that holds them. */
  offset: number;
  compression?: 'gzip' | 'deflate';
  /** Set if the bytes can be used as they are: three axes, one value to a voxel, little-endian and unscaled. */
  plain?: {
    Type: VoxelType;
    /** The same file, with only a corner of two voxels a side, all zero. */
    sample(): Uint8Array;
  };
}

const LONGEST_HEADER = 2 ** 20;
const SAMPLE_BYTES = 8 * 8;

export const nrrdHeaderEnd = (bytes: Uint8Array): number =>
  peekText(bytes, LONGEST_HEADER).search(/\r?\n\r?\n|$/);

export const sampleWith = (header: Uint8Array): Uint8Array =>
  concatenate(Uint8Array, [header, new Uint8Array(SAMPLE_BYTES)]);

const NRRD_TYPES: [RegExp, VoxelType | undefined][] = [
  [/^(uchar|unsigned char|uint8)/, Uint8Array],
  [/^(signed char|int8)/, Int8Array],
  [/^(ushort|unsigned short|uint16)/, Uint16Array],
  [/^(short|signed short|int16)/, Int16Array],
  [/long|64/, undefined],
  [/^(uint|unsigned int)/, Uint32Array],
  [/^(int|signed int)/, Int32Array],
  [/^float/, Float32Array],
  [/^double/, Float64Array],
];

/** Undefined for what is left to the reader: text, other compressions, and voxels in another file. */
export function nrrdLayout(bytes: Uint8Array): VoxelLayout | undefined {
  const header = peekText(bytes, nrrdHeaderEnd(bytes));
  const field = (name: string): string =>
    new RegExp(`^${name}: (.*)$`, 'im').exec(header)?.[1].trim().toLowerCase() ?? '';
  const type = NRRD_TYPES.find(([pattern]) => pattern.test(field('type')));
  if (
    !type ||
    !/^(raw|gz|gzip)$/.test(field('encoding')) ||
    /^(data ?file|(byte|line) ?skip):/im.test(header)
  )
    return undefined;
  const [, Type] = type;
  const size = field('sizes').split(/\s+/).map(Number);
  const isPlain =
    Type && size.length === 3 && field('endian') !== 'big' && !/list|vector|color/.test(field('kinds'));
  const sample = (): Uint8Array =>
    sampleWith(
      encodeText(
        `${header.replace(/^sizes: .*/im, 'sizes: 2 2 2').replace(/^encoding: .*/im, 'encoding: raw')}\n\n`,
      ),
    );
  return {
    size,
    bytesPerVoxel: Type?.BYTES_PER_ELEMENT ?? 8,
    offset: header.length + (bytes[header.length] === 13 ? 4 : 2),
    ...(field('encoding') !== 'raw' && { compression: 'gzip' }),
    ...(isPlain && { plain: { Type, sample } }),
  };
}

const META_TYPES: Record<string, VoxelType | undefined> = {
  MET_UCHAR: Uint8Array,
  MET_CHAR: Int8Array,
  MET_USHORT: Uint16Array,
  MET_SHORT: Int16Array,
  MET_UINT: Uint32Array,
  MET_INT: Int32Array,
  MET_FLOAT: Float32Array,
  MET_DOUBLE: Float64Array,
};

export function metaLayout(bytes: Uint8Array): VoxelLayout | undefined {
  const text = peekText(bytes, LONGEST_HEADER);
  const last = /^ElementDataFile *= *LOCAL *\r?\n/im.exec(text);
  const header = text.slice(0, last ? last.index + last[0].length : 0);
  const field = (name: string): string => new RegExp(`^${name} *=(.*)$`, 'm').exec(header)?.[1].trim() ?? '';
  const isSet = (name: string): boolean => /^t/i.test(field(name));
  if (!last || /^f/i.test(field('BinaryData'))) return undefined;
  const Type = META_TYPES[field('ElementType')];
  const size = field('DimSize').split(/\s+/).map(Number);
  const channels = Number(field('ElementNumberOfChannels') || 1);
  const isPlain =
    Type &&
    size.length === 3 &&
    channels === 1 &&
    !isSet('BinaryDataByteOrderMSB') &&
    !isSet('ElementByteOrderMSB') &&
    !field('HeaderSize');
  const sample = (): Uint8Array =>
    sampleWith(
      encodeText(header.replace(/^DimSize.*/m, 'DimSize = 2 2 2').replace(/^CompressedData.*\r?\n/gm, '')),
    );
  return {
    size,
    bytesPerVoxel: channels * (Type?.BYTES_PER_ELEMENT ?? 1),
    offset: header.length,
    ...(isSet('CompressedData') && { compression: 'deflate' }),
    ...(isPlain && { plain: { Type, sample } }),
  };
}
