// The clear-text encoding of ISO 10303-21.

import { TextBuilder } from '../text-builder.js';

export const NO_NAME = "''";

/** Well within what readers take for one line. */
const ITEMS_PER_LINE = 12;

export const list = (items: readonly (string | number)[]): string =>
  `(${items.map((item, k) => (k % ITEMS_PER_LINE === 0 && k > 0 ? `\n${item}` : item)).join(',')})`;

/** A string in which nothing can be taken for syntax. Control characters become blanks. */
export function text(value: string): string {
  const escaped = value
    .replace(/\p{Cc}/gu, ' ')
    .replace(/['\\]/g, '$&$&')
    .replace(/[^ -~]/gu, (character) => {
      const code = character.codePointAt(0) ?? 0;
      const bytes = code > 0xffff ? 4 : 2;
      return `\\X${bytes}\\${code
        .toString(16)
        .toUpperCase()
        .padStart(2 * bytes, '0')}\\X0\\`;
    });
  return `'${escaped}'`;
}

export class StepFile {
  private readonly content = new TextBuilder();
  private count = 0;

  /** It has no date of its own, so that one model always gives the same bytes. */
  constructor(description: string) {
    this.content.add(`ISO-10303-21;
HEADER;
FILE_DESCRIPTION((${text(description)}),'2;1');
FILE_NAME('','1970-01-01T00:00:00',(''),(''),'anafit','anafit','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
`);
  }

  /** Returns the entity's reference. */
  add(type: string, ...parameters: (string | number)[]): string {
    return this.addRecord(`${type}(${parameters.join(',')})`);
  }

  /** An instance of several types at once, which must be in alphabetical order. */
  addComplex(...parts: string[]): string {
    return this.addRecord(`(${parts.join(' ')})`);
  }

  /** Returns the whole text. */
  end(): string {
    this.content.add('ENDSEC;\nEND-ISO-10303-21;\n');
    return this.content.toString();
  }

  private addRecord(record: string): string {
    const reference = `#${++this.count}`;
    this.content.add(`${reference}=${record};\n`);
    return reference;
  }
}
