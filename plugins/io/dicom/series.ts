// From loose files to series, and from a series to its volumes.

import { AnafitError } from '../../../src/errors.js';
import { argMax } from '../../../src/numerics/statistics.js';
import { counted, listed } from '../../../src/text.js';
import type { DicomFile } from './attributes.js';
import type { Keyword } from './dictionary.js';
import {
  framesOf,
  holderOf,
  isOfType,
  isSamePlane,
  numberOf,
  placeFrame,
  type Frame,
  type PlacedFrame,
} from './frames.js';

/** Parallel frames, each at a height of its own, from the lowest. */
export interface Stack {
  frames: PlacedFrame[];
  /** What sets it apart from the other stacks of its series. */
  description: string;
}

/** What may differ between frames at one place, in the order in which it sorts them. */
const DIMENSIONS: [Keyword, title: string][] = [
  ['TemporalPositionIndex', 'time'],
  ['TemporalPositionIdentifier', 'time'],
  ['NominalCardiacTriggerDelayTime', 'trigger time'],
  ['TriggerTime', 'trigger time'],
  ['EffectiveEchoTime', 'echo time'],
  ['EchoTime', 'echo time'],
  ['InversionTime', 'inversion time'],
  ['DiffusionBValue', 'b value'],
  ['FrameType', 'type'],
  ['ImageType', 'type'],
  ['StackID', 'stack'],
  ['FrameReferenceTime', 'time'],
  ['AcquisitionNumber', 'acquisition'],
  ['AcquisitionTime', 'acquired at'],
  ['InstanceNumber', 'instance'],
];
const WORDS: Keyword[] = ['FrameType', 'ImageType', 'StackID'];
/** As a share of a pixel. */
const SAME_HEIGHT = 0.01;
/** A stack of so many frames outweighs a single one at another angle. */
const LEAST_MAJORITY = 4;

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** By their numbers. Copies of one file count once. Anonymising may have emptied any UID. */
export function listSeries(files: readonly DicomFile[]): DicomFile[][] {
  const textOf = ({ attributes }: DicomFile, ...keywords: Keyword[]): string =>
    keywords.map((keyword) => attributes.text(keyword)).join(' ');
  const keyOf = (file: DicomFile): string =>
    textOf(file, 'SeriesInstanceUID') || textOf(file, 'Modality', 'SeriesNumber', 'SeriesDescription');
  const identityOf = (file: DicomFile): string =>
    textOf(file, 'SOPInstanceUID', 'ImagePositionPatient', ...DIMENSIONS.map(([keyword]) => keyword));
  const isCopy = (a: DicomFile, b: DicomFile): boolean =>
    textOf(a, 'SOPInstanceUID') !== '' ||
    (a.bytes.length === b.bytes.length && a.bytes.every((byte, k) => byte === b.bytes[k]));
  const numberOfSeries = ([{ attributes }]: DicomFile[]): number => attributes.number('SeriesNumber') ?? 0;
  return groupBy(files, keyOf)
    .map((series) =>
      groupBy(series, identityOf).flatMap((alike) =>
        alike.filter((file, k) => k === 0 || !isCopy(file, alike[0])),
      ),
    )
    .sort((a, b) => numberOfSeries(a) - numberOfSeries(b) || (keyOf(a[0]) < keyOf(b[0]) ? -1 : 1));
}

/** The wanted one, or else the only one that `suits`. */
export function chooseSeries(
  all: DicomFile[][],
  wanted: string | number | undefined,
  suits: (series: DicomFile[]) => boolean = () => true,
): { files: DicomFile[]; warnings: string[] } {
  const descriptionOf = ([{ attributes }]: DicomFile[]): string =>
    attributes.text('SeriesDescription') || attributes.text('StructureSetLabel');
  const matches = all.filter((series, s) =>
    wanted === undefined
      ? all.length === 1 || suits(series)
      : [`${s + 1}`, series[0].attributes.text('SeriesInstanceUID'), descriptionOf(series)].includes(
          `${wanted}`,
        ),
  );
  if (matches.length === 1) {
    const isAlone = wanted !== undefined || all.length === 1;
    return {
      files: matches[0],
      warnings: isAlone
        ? []
        : [`Series ${all.indexOf(matches[0]) + 1} of ${all.length} was taken, as the only volume of images.`],
    };
  }
  const list = all.map((series, s) => {
    const { length } = series.flatMap(framesOf);
    return `${s + 1}: ${JSON.stringify(descriptionOf(series))}${length > 0 ? `, ${counted(length, 'slice')}` : ''}`;
  });
  const problem =
    wanted !== undefined && matches.length === 0
      ? `There is no series ${wanted}`
      : `There are ${matches.length || all.length} series`;
  throw new AnafitError(
    'AMBIGUOUS_INPUT',
    `${problem}. Choose one by its place in this list, its description or its UID: ${list.join('; ')}.`,
  );
}

export const isLocalizer = (frame: Frame): boolean => isOfType(frame, 'LOCALIZER');

/** Unlike a localizer or a screen of text. */
export const hasVolume = (series: DicomFile[]): boolean =>
  series.flatMap(framesOf).some((frame) => !isLocalizer(frame) && typeof placeFrame(frame) !== 'string');

/** All the frames, which must have a place, in groups that are parallel and of one size. */
export function placeAll(frames: readonly Frame[]): PlacedFrame[][] {
  const groups: PlacedFrame[][] = [];
  for (const placed of frames.map(placeFrame)) {
    if (typeof placed === 'string') throw new AnafitError('INVALID_INPUT', placed);
    if (!groups.find(([{ plane }]) => isSamePlane(plane, placed.plane))?.push(placed)) groups.push([placed]);
  }
  return groups;
}

/** The volumes of a series. Localizers are left out, and so is a lone frame at another angle. */
export function stacksOf(series: readonly DicomFile[]): { stacks: Stack[]; warnings: string[] } {
  const all = series.flatMap(framesOf);
  const groups = placeAll(all.every(isLocalizer) ? all : all.filter((frame) => !isLocalizer(frame)));
  const largest = groups[argMax(groups.map(({ length }) => length))];
  const lone = groups.filter(({ length }) => length === 1 && groups.length > 1);
  if (largest.length < LEAST_MAJORITY * lone.length) {
    const [first, second] = groups.map(([frame]) => frame);
    const isTurned = !isSamePlane(first.plane, { ...first.plane, axes: second.plane.axes });
    throw new AnafitError(
      'INVALID_INPUT',
      `The slices ${isTurned ? 'each have their own angle' : 'differ in size'}, as ${nameOf(first)} and ${nameOf(second)} do, so they form no volume.`,
    );
  }
  const kept = groups.filter((group) => !lone.includes(group));
  const stacks = kept.flatMap((group, g) =>
    splitIntoStacks(group).map(({ frames, description }) => ({
      frames,
      description: [kept.length > 1 && `angle ${g + 1}, ${counted(frames.length, 'slice')}`, description]
        .filter(Boolean)
        .join(', '),
    })),
  );
  const left = [...(all.every(isLocalizer) ? [] : all.filter(isLocalizer)), ...lone.flat()];
  return {
    stacks,
    warnings:
      left.length > 0
        ? [`Left out as a localizer, and no slice of the volume: ${listed(left.map(nameOf))}.`]
        : [],
  };
}

const nameOf = ({ file, index, own }: Frame): string =>
  own ? `frame ${index + 1} of ${file.name}` : file.name;

const valueOf = (frame: Frame, keyword: Keyword): string | number =>
  WORDS.includes(keyword) ? holderOf(frame, keyword).text(keyword) : (numberOf(frame, keyword) ?? '');

/** From the lowest place to the highest. */
function byPlace(frames: readonly PlacedFrame[]): PlacedFrame[][] {
  const places: PlacedFrame[][] = [];
  for (const frame of frames.toSorted((a, b) => a.height - b.height)) {
    const last = places.at(-1);
    if (last && frame.height - last[0].height < SAME_HEIGHT * Math.min(...frame.plane.spacing))
      last.push(frame);
    else places.push([frame]);
  }
  return places;
}

function splitIntoStacks(frames: PlacedFrame[]): Stack[] {
  const places = byPlace(frames);
  if (places.length === frames.length) return [{ frames: places.flat(), description: '' }];
  const values = new Map(
    frames.map((frame) => [frame, DIMENSIONS.map(([keyword]) => valueOf(frame, keyword))]),
  );
  const valueIn = (frame: PlacedFrame, d: number): string | number => values.get(frame)?.[d] ?? '';
  function compare(a: PlacedFrame, b: PlacedFrame): number {
    const d = DIMENSIONS.findIndex((_, k) => valueIn(a, k) !== valueIn(b, k));
    return d < 0 ? a.index - b.index : valueIn(a, d) < valueIn(b, d) ? -1 : 1;
  }
  const described = (stacks: PlacedFrame[][]): Stack[] => {
    const telling = DIMENSIONS.map((_, d) => d).filter((d) =>
      stacks.some(([first]) => valueIn(first, d) !== valueIn(stacks[0][0], d)),
    );
    const describe = (frame: PlacedFrame): string =>
      telling
        .slice(0, 2)
        .map((d) => `${DIMENSIONS[d][1]} ${valueIn(frame, d)}`)
        .join(', ');
    return stacks.map((stack) => ({ frames: stack, description: describe(stack[0]) }));
  };

  if (places.every(({ length }) => length === places[0].length)) {
    for (const place of places) place.sort(compare);
    return described(places[0].map((_, rank) => places.map((place) => place[rank])));
  }
  // Volumes that cover different places need an attribute that tells them apart.
  for (const d of DIMENSIONS.keys()) {
    const stacks = groupBy(places.flat(), (frame) => valueIn(frame, d));
    if (stacks.every((stack) => stack.length > 1 && byPlace(stack).length === stack.length))
      return described(stacks.sort(([a], [b]) => compare(a, b)));
  }
  const [first, second] = places.find(({ length }) => length > 1) ?? [];
  throw new AnafitError(
    'AMBIGUOUS_INPUT',
    `${nameOf(first)} and ${nameOf(second)} lie at one position, and the series does not fall into whole volumes. Put one volume in a folder of its own.`,
  );
}
