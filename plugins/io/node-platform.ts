import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AnafitError } from '../../src/errors.js';
import type { NumericArray } from '../../src/numerics/arrays.js';
import { loadPath, reasonOf } from './node-files.js';
import { DECODED_NAMES, type Reading } from './platform.js';

const ITK_CHATTER =
  /^(Exception while running|stdout:|stderr:|exception:|Build module in Debug|WARNING: In \/ITK|\w+ImageIO \(|TIFF\w+: )/;

let turn: Promise<unknown> = Promise.resolve();

/**
 * When an itk-wasm call fails it logs its insides and sets the exit code, so both are held back while it runs; and
 * calls take turns, so that each restores what it found.
 */
function quietly<Result>(job: () => Promise<Result>): Promise<Result | undefined> {
  const result = turn.then(async () => {
    const { exitCode } = process;
    const { log, error } = console;
    const unlessItk =
      (print: typeof log) =>
      (...values: unknown[]) => {
        if (!ITK_CHATTER.test(String(values[0]))) print(...values);
      };
    Object.assign(console, { log: unlessItk(log), error: unlessItk(error) });
    try {
      return await job();
    } catch {
      return undefined;
    } finally {
      Object.assign(console, { log, error });
      process.exitCode = exitCode;
    }
  });
  turn = result;
  return result;
}

function refuseScratch(cause: unknown): never {
  throw new AnafitError(
    'UNWRITABLE_FILE',
    `Its pixels are unpacked in the temporary folder ${tmpdir()}, which cannot be written: ${reasonOf(cause)}. Set TMPDIR to another.`,
    { cause },
  );
}

export const nodePlatform: Reading = {
  load: loadPath,

  /** In Node, itk-wasm reads only from a disk. */
  async decode(decoder, bytes) {
    const itk = await import('@itk-wasm/image-io');
    const folder = await mkdtemp(join(tmpdir(), 'anafit-')).catch(refuseScratch);
    try {
      const path = join(folder, DECODED_NAMES[decoder]);
      await writeFile(path, bytes).catch(refuseScratch);
      const result = await quietly(() => itk[`${decoder}ReadImageNode`](path));
      return result?.couldRead ? (result.image.data as NumericArray) : undefined;
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  },
};
