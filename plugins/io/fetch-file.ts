import { AnafitError } from '../../src/errors.js';
import type { LoadedFile } from './platform.js';

export async function fetchFile(url: URL): Promise<LoadedFile> {
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    const bytes = new Uint8Array(await response.arrayBuffer());
    // A header may name only a file in its own folder, and so no other server.
    const beside = (name: string) =>
      fetchFile(new URL(`./${encodeURIComponent(name.replace(/^.*[/\\]/, ''))}`, url));
    return { name: url.pathname, bytes, isOwn: true, beside };
  } catch (cause) {
    throw new AnafitError('FILE_NOT_FOUND', `It cannot be fetched: ${(cause as Error).message}.`, { cause });
  }
}

/** In a browser, from the page's address. */
export const absolute = (url: string | URL): URL =>
  new URL(url, globalThis.document?.baseURI ?? location.href);

export const fetchLocation = async (url: string | URL): Promise<LoadedFile[]> => [
  await fetchFile(absolute(url)),
];
