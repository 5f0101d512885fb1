import { InvalidArgumentError, Option } from 'commander';
import { SPACES, type Space } from '../../src/formats/space.js';
import { EXTENSIONS } from '../io/encode.js';

export type OutputKind = keyof typeof EXTENSIONS;

export interface CommonFlags {
  output?: string[];
  table?: string;
  json?: boolean;
  jobs?: number;
  skipExisting?: boolean;
  space?: Space;
  inputSpace?: Space;
  columns?: string[];
  series?: string;
}

export function toNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a finite number.');
}

export const flag = (usage: string, description: string): Option => new Option(usage, description);
export const numberFlag = (usage: string, description: string): Option =>
  flag(usage, description).argParser(toNumber);
export const repeatableFlag = (usage: string, description: string): Option =>
  flag(usage, description).argParser((value, values: string[] = []) => [...new Set([...values, value])]);
export const choiceFlag = (usage: string, description: string, choices: readonly string[]): Option =>
  flag(usage, description).choices(choices);

/** A flag such as `--spans <u,v>`, which takes as many numbers as its usage shows. */
export function numbersFlag(usage: string, description: string): Option {
  const { length } = usage.split(',');
  return flag(usage, description).argParser((text) => {
    if (text.split(',').length === length) return text.split(',').map(toNumber);
    throw new InvalidArgumentError(`It must be ${length} numbers with commas between them.`);
  });
}

function spaceFlag(usage: string, description: string): Option {
  return flag(usage, `${description}: LPS (default) or RAS`).argParser((text) => {
    if (SPACES.includes(text.toUpperCase() as Space)) return text.toUpperCase();
    throw new InvalidArgumentError('It must be LPS or RAS.');
  });
}

export function commonFlags(writes: readonly OutputKind[]): Option[] {
  const extensions = [...new Set(writes.flatMap((kind) => EXTENSIONS[kind]))].join(' ');
  return [
    repeatableFlag(
      '-o, --output <file>',
      `write a file; may repeat, and may hold {label} and {input}: ${extensions}`,
    ),
    flag('--table <file>', 'collect the measurements in a CSV file'),
    flag('--json', 'print one JSON object in place of the summary'),
    numberFlag('--jobs <n>', 'workers for many labels or inputs; by default one for each core'),
    flag('--skip-existing', 'skip what has all its outputs already'),
    spaceFlag('--space <frame>', 'the frame of written meshes, CAD files and tables'),
    spaceFlag('--input-space <frame>', 'the frame of meshes and tables that state none'),
    flag(
      '--columns <names>',
      'what the columns of a table are, such as contour,x,y,z or skip,x,y,z',
    ).argParser((text) => text.split(',')),
    flag(
      '--series <which>',
      'one of several DICOM series: its place in their list, its description or its UID',
    ),
  ];
}
