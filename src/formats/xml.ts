// As much of XML as VTK's files, Caret's label tables and OME's headers need.

import { unreadable } from './text.js';

export interface XmlElement {
  attributes: Record<string, string | undefined>;
  content: string;
}

/** No element of these formats holds another of its own name. */
export function elementsOf(xml: string, name: string): XmlElement[] {
  return Array.from(
    xml.matchAll(new RegExp(`<${name}(\\s[^<>]*)?/?>`, 'g')),
    ({ 0: tag, 1: list = '', index }) => {
      const start = index + tag.length;
      const end = tag.endsWith('/>') ? start : xml.indexOf(`</${name}>`, start);
      if (end < 0) throw unreadable(`The file is corrupt or cut short: a ${name} does not end.`);
      return { attributes: attributesIn(list), content: xml.slice(start, end) };
    },
  );
}

export const attributesIn = (list: string): XmlElement['attributes'] =>
  Object.fromEntries(
    Array.from(list.matchAll(/(\w{1,40})\s*=\s*(["'])(.*?)\2/g), ([, key, , value]) => [key, value]),
  );

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

export const textIn = ({ content }: XmlElement): string =>
  content.replace(
    /<!\[CDATA\[([^]*?)\]\]>|&(lt|gt|amp|quot|apos);|&#(x[\da-f]{1,5}|\d{1,6});/gi,
    (whole, data?: string, name?: string, code?: string) =>
      data ?? (name ? (ENTITIES[name] ?? whole) : String.fromCodePoint(Number(`0${code}`))),
  );

export const escapeXml = (text: string): string =>
  text.replace(/\p{Cc}+/gu, ' ').replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
