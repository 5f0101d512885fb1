import dicomParser, { type DataSet } from 'dicom-parser';
import { decodeText } from '../../src/formats/text.js';

export type { DataSet };

const IMPLICIT_LITTLE_ENDIAN = '1.2.840.10008.1.2';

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
