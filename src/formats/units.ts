/** The units that a user can give for a file that states none. */
export type Unit = 'm' | 'cm' | 'mm' | 'um';
export const UNITS: readonly Unit[] = ['m', 'cm', 'mm', 'um'];

const SPELLINGS: [pattern: RegExp, millimetres: number][] = [
  [/^(m|met(er|re)s?)$/, 1000],
  [/^(cm|centimet(er|re)s?)$/, 10],
  [/^(mm|millimet(er|re)s?)$/, 1],
  [/^([uµμ]m|\\u00b5m|microns?|micromet(er|re)s?)$/, 1e-3],
  [/^(nm|nanomet(er|re)s?)$/, 1e-6],
  [/^inch(es)?$/, 25.4],
];

/** The length of a unit as files spell it; undefined for any other word. */
export const millimetresIn = (unit: string): number | undefined =>
  SPELLINGS.find(([pattern]) => pattern.test(unit.trim().toLowerCase()))?.[1];
