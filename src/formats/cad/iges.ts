// IGES 5.3: a rational B-spline surface (entity 128) for each patch, on its label's level and with its solid's name.

import { maximum } from '../../numerics/statistics.js';
import { netSizeOf, type Patch, type SplineSurface } from '../../spline/surface.js';
import type { Space } from '../space.js';
import { TextBuilder } from '../text-builder.js';
import { nameSolids, prepareSurface, real } from './common.js';

type Parameter = string | number;

const COLUMNS = { text: 72, parameters: 64, field: 8, sequence: 7 };
const SURFACE = 128;
const NAME = { type: 406, form: 15, longest: 56 };
/** Visible, and independent geometry or else a dependent property. */
const STATUS = { surface: '00000000', name: '00010000' };
/** The file has no date of its own, so that one model always gives the same bytes. */
const DATE = '19700101.000000';

export function writeIges(model: SplineSurface, space: Space): string {
  const { surface, uncertainty } = prepareSurface(model, space);
  const { patches, solids } = surface;
  const [start, globals, directory, parameters, terminate] = [...'SGDPT'].map(
    (letter) => new Section(letter),
  );
  /** Returns the entity's line in the directory. */
  function add(type: number, form: number, level: number, status: string, values: Parameter[]): number {
    const entry = directory.count + 1;
    const lines = wrap([type, ...values], COLUMNS.parameters);
    const fields = [
      [type, parameters.count + 1, 0, 0, level, 0, 0, 0, status],
      [type, 0, 0, lines.length, form, '', '', '', 0],
    ];
    for (const row of fields)
      directory.add(row.map((field) => String(field).padStart(COLUMNS.field)).join(''));
    for (const line of lines)
      parameters.add(line.padEnd(COLUMNS.parameters) + String(entry).padStart(COLUMNS.field));
    return entry;
  }

  if (solids.length === 0)
    for (const patch of patches) add(SURFACE, 0, 0, STATUS.surface, surfaceParameters(patch));
  nameSolids(solids).forEach((name, s) => {
    const { outer, voids, label = 0 } = solids[s];
    const level = Number.isInteger(label) && label > 0 && label < 1e7 ? label : 0;
    const property = add(NAME.type, NAME.form, 0, STATUS.name, [1, hollerith(name)]);
    for (const patch of [outer, ...voids].flat())
      add(SURFACE, 0, level, STATUS.surface, [...surfaceParameters(patches[patch]), 0, 1, property]);
  });

  const reach = maximum(patches.map(({ controlPoints }) => maximum(controlPoints.map(Math.abs))));
  const sender = hollerith('anafit');
  const global = [
    ...[',', ';'].map(hollerith),
    sender,
    sender,
    sender,
    sender,
    // The sizes of numbers; the receiver; the scale, and millimetres; line weights.
    ...[32, 38, 6, 308, 15],
    sender,
    ...[real(1), 2, hollerith('MM')],
    ...[1, real(1)],
    // The resolution and the largest coordinate; no author; version 5.3, and no drafting standard.
    hollerith(DATE),
    real(uncertainty),
    real(reach),
    '',
    '',
    11,
    0,
    hollerith(DATE),
  ];
  start.add(`SPACE=${space}`);
  for (const line of wrap(global, COLUMNS.text)) globals.add(line);
  const sections = [start, globals, directory, parameters];
  terminate.add(sections.map(({ lastNumber }) => lastNumber).join(''));
  const file = new TextBuilder();
  for (const { content } of [...sections, terminate]) file.add(content.toString());
  return file.toString();
}

/** Numbered lines. The limit on text keeps their numbers within seven columns. */
class Section {
  readonly content = new TextBuilder();
  count = 0;
  private readonly letter: string;

  constructor(letter: string) {
    this.letter = letter;
  }

  get lastNumber(): string {
    return this.letter + String(this.count).padStart(COLUMNS.sequence);
  }

  add(line: string): void {
    this.count++;
    this.content.add(`${line.padEnd(COLUMNS.text)}${this.lastNumber}\n`);
  }
}

function surfaceParameters(patch: Patch): Parameter[] {
  const { degree, knotsU, knotsV, controlPoints } = patch;
  const weights = new Array<number>(controlPoints.length / 3).fill(1);
  // Open both ways, polynomial, and not periodic.
  const flags = [0, 0, 1, 0, 0];
  return [
    ...netSizeOf(patch).map((count) => count - 1),
    ...degree,
    ...flags,
    ...[...knotsU, ...knotsV, ...weights, ...controlPoints, 0, 1, 0, 1].map(real),
  ];
}

/** A counted string. The format has only ASCII, so accents are dropped. */
function hollerith(text: string): string {
  const plain =
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^ -~]/gu, '?')
      .slice(0, NAME.longest) || '?';
  return `${plain.length}H${plain}`;
}

function wrap(values: Parameter[], width: number): string[] {
  const lines = [''];
  values.forEach((value, k) => {
    const item = `${value}${k === values.length - 1 ? ';' : ','}`;
    if (lines[lines.length - 1].length + item.length > width) lines.push('');
    lines[lines.length - 1] += item;
  });
  return lines;
}
