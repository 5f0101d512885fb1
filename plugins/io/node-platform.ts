import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadFiles, storeFiles } from './node-files.js';
import { extensionOf, plainName, type Platform } from './platform.js';

const ITK_CHATTER =
  /^(Exception while running|stdout:|stderr:|exception:|Build module in Debug|Meta\w+:| +ideal =|WARNING: In \/ITK|\w+ImageIO \(|Incomplete file record)|required and not defined|prior to defining/;

let turn: Promise<unknown> = Promise.resolve();

/**
 * Runs an itk-wasm call with a scratch folder. When one fails it logs its insides and sets the exit code, so
 * both are held back while it runs; and calls take turns, so that each restores what it found.
 */
function withItk<Result>(job: (folder: string) => Promise<Result>): Promise<Result> {
  const result = turn.then(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'anafit-'));
    const { exitCode } = process;
    const { log, error } = console;
    const unlessItk =
      (print: typeof log) =>
      (...values: unknown[]) => {
        if (!ITK_CHATTER.test(String(values[0]))) print(...values);
      };
    Object.assign(console, { log: unlessItk(log), error: unlessItk(error) });
    try {
      return await job(folder);
    } finally {
      Object.assign(console, { log, error });
      process.exitCode = exitCode;
      await rm(folder, { recursive: true, force: true });
    }
  });
  turn = result.catch(() => undefined);
  return result;
}

async function draft(folder: string, name: string, bytes: Uint8Array): Promise<string> {
  await writeFile(join(folder, name), bytes);
  return join(folder, name);
}

export const nodePlatform: Platform = {
  load: loadFiles,
  store: async (files) => storeFiles(files),

  decodeImage: (format, { name, path, bytes }) =>
    withItk(async (folder) => {
      const itk = await import('@itk-wasm/image-io');
      const isHeader = ['.nhdr', '.mhd'].includes(extensionOf(name));
      const { couldRead, image } = await itk[`${format}ReadImageNode`](
        isHeader && path ? path : await draft(folder, plainName(format), bytes),
      );
      return couldRead ? image : undefined;
    }),

  decodeSeries: (files) =>
    withItk(async (folder) => {
      const { readImageDicomFileSeriesNode } = await import('@itk-wasm/dicom');
      const inputImages: string[] = [];
      for (const { bytes } of files) inputImages.push(await draft(folder, `${inputImages.length}`, bytes));
      return (await readImageDicomFileSeriesNode({ inputImages, singleSortedSeries: true })).outputImage;
    }),

  encodeImage: (image, extension) =>
    withItk(async (folder) => {
      const { writeImageNode } = await import('@itk-wasm/image-io');
      const path = join(folder, `image${extension}`);
      await writeImageNode(image, path, { useCompression: extension !== '.nii' });
      return readFile(path);
    }),
};
