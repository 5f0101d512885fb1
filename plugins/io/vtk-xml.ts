// The arrays of VTK's XML formats. vtk.js's reader trusts every count, and fills what is missing with zeros.
import { AnafitError } from '../../src/errors.js';
import { decodeText, peekText, unreadable, viewOf } from '../../src/formats/text.js';
import { concatenate } from '../../src/numerics/arrays.js';
import { decompress, MOST_COMPRESSION } from './decompress.js';

export interface XmlElement {
  attributes: Record<string, string | undefined>;
  content: string;
}

export const corrupt = (cause: string): AnafitError =>
  unreadable(`The file cannot be read as VTP: ${cause}. It is of another format, corrupt or cut short.`);

/** No element of these formats holds another of its own name. */
export function elementsOf(xml: string, name: string): XmlElement[] {
  return Array.from(
    xml.matchAll(new RegExp(`<${name}(\\s[^<>]*)?/?>`, 'g')),
    ({ 0: tag, 1: list = '', index }) => {
      const start = index + tag.length;
      const end = tag.endsWith('/>') ? start : xml.indexOf(`</${name}>`, start);
      if (end < 0) throw corrupt(`a ${name} does not end`);
      return { attributes: attributesIn(list), content: xml.slice(start, end) };
    },
  );
}

const attributesIn = (list: string): XmlElement['attributes'] =>
  Object.fromEntries(
    Array.from(list.matchAll(/(\w{1,40})\s*=\s*(["'])(.*?)\2/g), ([, key, , value]) => [key, value]),
  );

/** Hands out the bytes of one array in turn. */
type Take = (count: number) => Uint8Array;

export class VtkXmlFile {
  readonly xml: string;
  private readonly settings: XmlElement['attributes'];
  private readonly appended: Uint8Array;
  private readonly isRaw: boolean;

  constructor(bytes: Uint8Array) {
    const start = indexOfText(bytes, '<AppendedData');
    const opening = /^[^>]*>\s*_/.exec(peekText(bytes.subarray(start), 1000))?.[0] ?? '';
    this.xml = decodeText(bytes.subarray(0, start));
    this.settings = attributesIn(/<VTKFile[^>]*/.exec(this.xml)?.[0] ?? '');
    this.appended = bytes.subarray(start + opening.length);
    this.isRaw = attributesIn(opening).encoding === 'raw';
    const { compressor = '' } = this.settings;
    if (/LZ/.test(compressor))
      throw new AnafitError(
        'UNSUPPORTED_FORMAT',
        `It is packed by ${compressor}. Save it with zlib, or uncompressed.`,
      );
  }

  async valuesOf({ attributes: { type = '', format, offset }, content }: XmlElement): Promise<Float64Array> {
    const text = content.replace(/<[^]*/, '').trim();
    if (format === 'ascii') return Float64Array.from(text.match(/\S+/g) ?? [], Number);
    const rest = this.appended.subarray(Number(offset));
    const take =
      format === 'appended' && this.isRaw
        ? rawReader(rest)
        : base64Reader(format === 'appended' ? rest : new TextEncoder().encode(text.replace(/\s+/g, '')));
    const headerType = this.settings.header_type ?? 'UInt32';
    const sizes = (count: number): number[] =>
      Array.from(this.numbersIn(take((count * Number(headerType.slice(4))) / 8), headerType));
    if (!this.settings.compressor) return this.numbersIn(take(sizes(1)[0]), type);
    const [count, usual, last] = sizes(3);
    const blocks = [];
    for (const [k, size] of sizes(count).entries()) {
      const length = (k === count - 1 && last) || usual;
      if (length > MOST_COMPRESSION * size) throw corrupt('a block claims more than it can hold');
      blocks.push(await decompress(take(size), 'deflate', length));
    }
    return this.numbersIn(concatenate(Uint8Array, blocks), type);
  }

  private numbersIn(bytes: Uint8Array, type: string): Float64Array {
    const [, kind, bits] =
      /^(U?Int(?=8|16|32|64)|Float(?=32|64))(\d\d?)$/.exec(type === 'String' ? 'UInt8' : type) ?? [];
    const view = viewOf(bytes);
    const getter =
      `get${bits === '64' && kind !== 'Float' ? 'Big' : ''}${kind?.replace('UI', 'Ui')}${bits}` as 'getInt16';
    if (!(getter in view)) throw corrupt(`an array has the unknown type "${type}"`);
    const [size, isLittle] = [Number(bits) / 8, this.settings.byte_order !== 'BigEndian'];
    return new Float64Array(Math.floor(bytes.length / size)).map((_, k) =>
      Number(view[getter](k * size, isLittle)),
    );
  }
}

/** The length, if it is not there. */
function indexOfText(bytes: Uint8Array, text: string): number {
  for (let at = bytes.indexOf(text.charCodeAt(0)); at >= 0; at = bytes.indexOf(text.charCodeAt(0), at + 1))
    if (peekText(bytes.subarray(at), text.length) === text) return at;
  return bytes.length;
}

function rawReader(bytes: Uint8Array): Take {
  let at = 0;
  return (count) => {
    if (!(count >= 0 && at + count <= bytes.length)) throw corrupt('an array is shorter than it says');
    return bytes.subarray(at, (at += count));
  };
}

/** A header and its data may each be padded, so padding can come in the middle. */
function base64Reader(text: Uint8Array): Take {
  const takeText = rawReader(text);
  let spare = '';
  return (count) => {
    const letters = peekText(takeText(4 * Math.ceil(Math.max(0, count - spare.length) / 3)), Infinity);
    let decoded;
    try {
      decoded = spare + atob(letters);
    } catch {
      throw corrupt('an array is no base64');
    }
    if (!(count <= decoded.length)) throw corrupt('an array is shorter than it says');
    spare = decoded.slice(count);
    return new Uint8Array(count).map((_, k) => decoded.charCodeAt(k));
  };
}
