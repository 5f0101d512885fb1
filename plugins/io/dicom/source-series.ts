// What a structure set or a segmentation takes over from the images that it lies on. Patient data goes nowhere else.

import { AnafitError } from '../../../src/errors.js';
import { encodeText } from '../../../src/formats/text.js';
import { concatenate } from '../../../src/numerics/arrays.js';
import { VERSION } from '../../../src/version.js';
import type { DicomFile } from './attributes.js';
import type { Keyword } from './dictionary.js';
import { encodeDicom, type DataSet } from './encode-dicom.js';
import { frameCountOf, framesOf, type PlacedFrame } from './frames.js';
import { isSegmentation } from './segmentation.js';
import { chooseSeries, hasVolume, listSeries, stacksOf } from './series.js';

export interface SourceSeries {
  frames: PlacedFrame[];
  /** For each frame, its instance and its number in that. */
  references: DataSet[];
  uid: string;
  /** The patient, the study and the frame of reference. */
  inherited: DataSet;
}

const ALWAYS: Keyword[] = [
  'PatientName',
  'PatientID',
  'PatientBirthDate',
  'PatientSex',
  'StudyDate',
  'StudyTime',
  'StudyID',
  'AccessionNumber',
  'ReferringPhysicianName',
  'PositionReferenceIndicator',
];
const IF_PRESENT: Keyword[] = ['IssuerOfPatientID', 'StudyDescription'];
const UTF_8 = 'ISO_IR 192';
/** After the scanner's own. */
const SERIES_NUMBER = 900;
const LONGEST_NAME_BYTES = 64;

export async function describeSource(
  all: readonly DicomFile[],
  { series, frame = 0 }: { series?: string | number; frame?: number },
  warn: (message: string) => void,
): Promise<SourceSeries> {
  const isScan = ([file]: DicomFile[]): boolean =>
    !isSegmentation(file) && file.attributes.text('Modality') !== 'RTDOSE';
  const list = listSeries(all.filter((file) => framesOf(file).length > 0));
  const { files } = list.some(isScan)
    ? chooseSeries(list, series, (each) => isScan(each) && hasVolume(each))
    : { files: [] };
  if (files.length === 0 || !isScan(files))
    throw new AnafitError(
      'MISSING_INPUT',
      'A DICOM output needs the images that it lies on. Name their folder with --like.',
    );
  const { stacks } = stacksOf(files);
  const { frames } = stacks[frame] ?? stacks[0];
  const { attributes } = frames[0].file;

  const missing = new Set<Keyword>();
  async function uidIn(file: DicomFile, keyword: Keyword, copy?: Keyword): Promise<string> {
    const uid = file.attributes.text(keyword) || (copy && file.attributes.text(copy));
    if (!uid) missing.add(keyword);
    return uid || uidOf(concatenate(Uint8Array, [encodeText(keyword), file.bytes]));
  }
  const references = [];
  for (const { file, index } of frames) {
    references.push({
      ReferencedSOPClassUID: await uidIn(file, 'SOPClassUID', 'MediaStorageSOPClassUID'),
      ReferencedSOPInstanceUID: await uidIn(file, 'SOPInstanceUID', 'MediaStorageSOPInstanceUID'),
      ...(frameCountOf(file) > 1 && { ReferencedFrameNumber: index + 1 }),
    });
  }
  const inherited: DataSet = {
    StudyInstanceUID: await uidIn(frames[0].file, 'StudyInstanceUID'),
    FrameOfReferenceUID: await uidIn(frames[0].file, 'FrameOfReferenceUID'),
  };
  for (const keyword of ALWAYS) inherited[keyword] = attributes.text(keyword);
  for (const keyword of IF_PRESENT) inherited[keyword] = attributes.text(keyword) || undefined;
  const uid = await uidIn(frames[0].file, 'SeriesInstanceUID');
  if (missing.size > 0)
    warn(
      `The images have no ${[...missing].join(' or ')}, so one was made up. Other systems may not link the two.`,
    );
  return { frames, references, uid, inherited };
}

/** A UUID as a UID (PS3.5, B.2). It is a hash where the platform has one, so that the same content gets the same UID. */
export async function uidOf(content: Uint8Array): Promise<string> {
  const hash = await (crypto.subtle as SubtleCrypto | undefined)?.digest(
    'SHA-256',
    content as Uint8Array<ArrayBuffer>,
  );
  const bytes = hash ? new Uint8Array(hash, 0, 16) : crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x80;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return `2.25.${bytes.reduce((whole, byte) => 256n * whole + BigInt(byte), 0n)}`;
}

/** A user's text as one value of at most 64 bytes. */
export function longString(text: string): string {
  const letters = [...text.replace(/[\p{Cc}\\]/gu, '_').trim()].slice(0, LONGEST_NAME_BYTES);
  while (encodeText(letters.join('')).length > LONGEST_NAME_BYTES) letters.pop();
  return letters.join('');
}

/** The file of a new instance, in a series of its own. `names` are the texts in `content` that users gave. */
export async function encodeInstance(
  syntax: string,
  { inherited }: SourceSeries,
  content: DataSet,
  names: string[],
): Promise<Uint8Array> {
  // Older planning systems refuse UTF-8, so it is declared only where it is needed.
  const isAscii = /^[ -~]*$/.test([...names, ...(Object.values(inherited) as string[])].join(''));
  const set = {
    ...inherited,
    SpecificCharacterSet: isAscii ? undefined : UTF_8,
    SeriesNumber: SERIES_NUMBER,
    SeriesDescription: 'anafit',
    InstanceNumber: 1,
    Manufacturer: 'anafit',
    ManufacturerModelName: 'anafit',
    SoftwareVersions: VERSION,
    ...content,
  };
  const SOPInstanceUID = await uidOf(encodeDicom(syntax, set));
  return encodeDicom(syntax, {
    ...set,
    SOPInstanceUID,
    SeriesInstanceUID: await uidOf(encodeText(SOPInstanceUID)),
  });
}
