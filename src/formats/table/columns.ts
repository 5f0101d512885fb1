// Works out what each column of a table means.

import { AnafitError } from '../../errors.js';
import type { Space } from '../space.js';
import { millimetresIn } from '../units.js';
import { isComment, numberIn, type Row, type Rows } from './rows.js';

export const ROLES = [
  'x',
  'y',
  'z',
  'nx',
  'ny',
  'nz',
  'dx',
  'dy',
  'dz',
  'contour',
  'weight',
  'value',
  'name',
  'description',
] as const;
export type Role = (typeof ROLES)[number];
/** A second column for one of these cannot make a shape wrong, so it is passed over. */
const TEXT_ROLES: Role[] = ['name', 'description'];

export interface Columns {
  indexOf: Partial<Record<Role, number>>;
  /** Millimetres per unit of x, y and z, where the header states one. */
  scales: (number | undefined)[];
  /** The frame that the names state. */
  space?: Space;
  header?: Row;
}

const SYNONYMS = new Map<string, Role>([
  ['label', 'name'],
  ['desc', 'description'],
  ['normalx', 'nx'],
  ['normaly', 'ny'],
  ['normalz', 'nz'],
  ['weights', 'weight'],
  ['contourid', 'contour'],
]);
const AXIS_NAMES: [names: string[], space?: Space][] = [
  [['x', 'y', 'z']],
  [['l', 'p', 's'], 'LPS'],
  [['r', 'a', 's'], 'RAS'],
];

/** `given` names the columns in order, in place of a header; any other name skips a column. */
export function findColumns({ preamble, body }: Rows, given?: readonly string[]): Columns {
  const header = preamble.findLast((row) => readHeader(namesIn(row)));
  const named = given ? readHeader(given) : header && readHeader(namesIn(header));
  if (named) return { ...named, header };
  if (given)
    throw new AnafitError('INVALID_OPTION', `columns must name x, y and z, but names ${given.join(', ')}.`);

  const width = body[0].cells.findLastIndex((cell) => cell !== '') + 1;
  const unknown = preamble.findLast((row) => !isComment(row) && row.cells.filter(Boolean).length >= width);
  if (!unknown && width === 3) return { indexOf: { x: 0, y: 1, z: 2 }, scales: [] };
  if (!unknown && width === 4 && repeatsWholeNumbers(body))
    return { indexOf: { contour: 0, x: 1, y: 2, z: 3 }, scales: [] };
  if (!unknown && width === 6 && body.every(endsInUnitVector))
    return { indexOf: { x: 0, y: 1, z: 2, nx: 3, ny: 4, nz: 5 }, scales: [] };
  const problem = unknown
    ? `Line ${unknown.line} names the columns ${unknown.cells.join(', ')}, and not x, y and z`
    : `The table has ${width} columns and no header`;
  throw new AnafitError(
    'AMBIGUOUS_INPUT',
    `${problem}. Name them in order with the columns option, as in --columns skip,x,y,z.`,
  );
}

/** A header may be commented out, as NumPy and 3D Slicer write it. */
function namesIn({ cells }: Row): string[] {
  const first = cells[0].replace(/^(#|%|\/\/)+\s*(columns\s*=\s*)?/i, '');
  return first === '' && cells[0] !== '' ? cells.slice(1) : [first, ...cells.slice(1)];
}

function readHeader(cells: readonly string[]): Columns | undefined {
  const parts = cells.map(
    (cell) =>
      /^(.*?)(?:\s*[([]\s*(.*?)\s*[)\]]|[\s_/]+(mm|cm|m|um))?$/s.exec(cell.trim().toLowerCase()) ?? [],
  );
  const names = parts.map(([, name = '']) =>
    name
      .replace(/[\s_.-]/g, '')
      .replace(/^(pos|position|coord)(?=[xyz]$)|(?<=^[xyz])(coord|coordinate)$/, ''),
  );
  const [axes, space] = AXIS_NAMES.find(([triple]) => triple.every((name) => names.includes(name))) ?? [];
  if (!axes) return undefined;

  const indexOf: Columns['indexOf'] = {};
  names.forEach((name, column) => {
    const role = axes.includes(name)
      ? ROLES[axes.indexOf(name)]
      : (SYNONYMS.get(name) ?? ROLES.find((known) => known === name));
    if (role && !TEXT_ROLES.includes(role) && role in indexOf)
      throw new AnafitError('AMBIGUOUS_INPUT', `Two columns are named ${name}.`);
    if (role) indexOf[role] ??= column;
  });
  const scales = axes.map((axis) => {
    const [, , bracketed, suffix] = parts[names.indexOf(axis)];
    const unit = bracketed ?? suffix;
    const scale = unit === undefined ? undefined : millimetresIn(unit);
    if (scale || unit === undefined) return scale;
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `The column ${axis} is in "${unit}". Lengths must be in mm, cm, m or µm.`,
    );
  });
  return { indexOf, scales, space };
}

/** As in the `.xyz` files of scanners and mesh tools. */
const endsInUnitVector = ({ cells }: Row): boolean =>
  Math.abs(Math.hypot(...cells.slice(3, 6).map((cell) => numberIn(cell) ?? NaN)) - 1) < 0.02;

function repeatsWholeNumbers(body: Row[]): boolean {
  const values = body.map(({ cells }) => numberIn(cells[0]));
  const runs = values.filter((value, row) => value !== values[row - 1]).length;
  return values.every(Number.isInteger) && 3 * runs <= values.length;
}
