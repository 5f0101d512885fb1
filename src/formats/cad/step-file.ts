// The clear-text encoding of ISO 10303-21.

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
  private readonly lines: string[] = [];

  /** Returns the entity's reference. */
  add(type: string, ...parameters: (string | number)[]): string {
    return this.addRecord(`${type}(${parameters.join(',')})`);
  }

  /** An instance of several types at once, which must be in alphabetical order. */
  addComplex(...parts: string[]): string {
    return this.addRecord(`(${parts.join(' ')})`);
  }

  /** It has no date of its own, so that one model always gives the same bytes. */
  toString(description: string): string {
    return `ISO-10303-21;
HEADER;
FILE_DESCRIPTION((${text(description)}),'2;1');
FILE_NAME('','1970-01-01T00:00:00',(''),(''),'anafit','anafit','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
${this.lines.join('\n')}
ENDSEC;
END-ISO-10303-21;
`;
  }

  private addRecord(record: string): string {
    const reference = `#${this.lines.length + 1}`;
    this.lines.push(`${reference}=${record};`);
    return reference;
  }
}
