import { AnafitError } from '../../src/errors.js';
import type { LoadedFile } from './platform.js';

export async function fetchFile(url: URL): Promise<LoadedFile> {
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return { name: url.pathname, bytes: new Uint8Array(await response.arrayBuffer()) };
  } catch (cause) {
    throw new AnafitError('FILE_NOT_FOUND', `It cannot be fetched: ${(cause as Error).message}.`, { cause });
  }
}
