import dicomParser, { type DataSet } from 'dicom-parser';
import { decodeText, peekText, viewOf } from '../../src/formats/text.js';
import { concatenate } from '../../src/numerics/arrays.js';
import { decompress } from './decompress.js';

export type { DataSet };

const IMPLICIT_LITTLE_ENDIAN = '1.2.840.10008.1.2';

const DEFLATED = '1.2.840.10008.1.2.1.99';
/** After the preamble, the mark, and the element that gives the length of the rest of the file's own group. */
const META_START = 144;
const LONGEST_META = 1024;

/** The elements of a DICOM file up to its pixels; undefined for any other file. */
export function parseDicom(bytes: Uint8Array): DataSet | undefined {
  // Old files have no preamble, and start with an element of group 8.
  const isBare = bytes[0] === 8 && bytes[1] === 0;
  if (!isBare && !hasDicomMark(bytes)) return undefined;
  try {
    return dicomParser.parseDicom(bytes, {
      untilTag: 'x7fe00010',
      ...(isBare && { TransferSyntaxUID: IMPLICIT_LITTLE_ENDIAN }),
    });
  } catch {
    return undefined;
  }
}

/** A deflated file as a plain one, and any other file as it is. */
export async function inflateDicom(bytes: Uint8Array): Promise<Uint8Array> {
  const syntaxAt = hasDicomMark(bytes) ? peekText(bytes, LONGEST_META).indexOf(DEFLATED) : -1;
  if (syntaxAt < 0) return bytes;
  const metaEnd = META_START + viewOf(bytes).getUint32(META_START - 4, true);
  const plain = concatenate(Uint8Array, [
    bytes.subarray(0, metaEnd),
    await decompress(bytes.subarray(metaEnd), 'deflate-raw'),
  ]);
  // What is left of the name is that of the plain syntax.
  return plain.fill(0, syntaxAt + DEFLATED.lastIndexOf('.'), syntaxAt + DEFLATED.length);
}

export const hasDicomMark = (bytes: Uint8Array): boolean =>
  String.fromCharCode(...bytes.subarray(128, 132)) === 'DICM';

export function textOf(set: DataSet, tag: string): string {
  const element = set.elements[tag];
  if (!element) return '';
  return decodeText(
    set.byteArray
      .subarray(element.dataOffset, element.dataOffset + element.length)
      .filter((byte) => byte !== 0),
  ).trim();
}

/** The values of a decimal or integer string. */
export function numbersOf(set: DataSet, tag: string): number[] {
  const text = textOf(set, tag);
  return text === '' ? [] : text.split('\\').map((value) => (value.trim() === '' ? NaN : Number(value)));
}

export const itemsOf = (set: DataSet, tag: string): DataSet[] =>
  set.elements[tag]?.items?.flatMap(({ dataSet }) => dataSet ?? []) ?? [];
