import { AnafitError } from '../errors.js';

/** The longest text that every JavaScript engine can hold. */
export const MOST_TEXT_BYTES = 500 * 2 ** 20;

/** Text in UTF-8, in UTF-16 with or without a byte-order mark, or else in the Windows code page. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length > MOST_TEXT_BYTES)
    throw new AnafitError('TOO_LARGE', 'A text file may be 500 MB at most. Use a binary format.');
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export const encodeText = (text: string): Uint8Array => new TextEncoder().encode(text);

/** One character for each byte, for headers that are followed by binary data. */
export const peekText = (bytes: Uint8Array, length: number): string =>
  new TextDecoder('latin1').decode(bytes.subarray(0, length));

export const splitLines = (text: string): string[] => text.split(/\r\n|\n|\r/);

export const viewOf = ({ buffer, byteOffset, byteLength }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, byteLength);

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export const unreadable = (message: string): AnafitError => new AnafitError('UNREADABLE_FILE', message);

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (cause) {
    throw new AnafitError(
      'UNREADABLE_FILE',
      `The file is not valid JSON, and may be cut short: ${(cause as Error).message.replace(/\s+/g, ' ')}.`,
      { cause },
    );
  }
}
