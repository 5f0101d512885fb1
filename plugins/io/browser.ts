// `anafit/io` in a browser.

import { AnafitError } from '../../src/errors.js';
import { download } from './download.js';
import { fetchFile } from './fetch-file.js';
import { createIo } from './io.js';
import { extensionOf, plainName, type Platform } from './platform.js';

export type * from './types.js';

let pipelinesUrl = 'pipelines';

/**
 * Where the app serves the files that `anafit pipelines FOLDER` copies. By default that is `pipelines`, beside
 * the page. Nothing is ever fetched from another origin, unless this says so.
 */
export function setPipelinesUrl(url: string | URL): void {
  pipelinesUrl = String(url).replace(/\/$/, '');
}

const absolute = (url: string | URL): URL => new URL(url, globalThis.document?.baseURI ?? location.href);

/** A missing pipeline would otherwise pass for a corrupt file. */
async function serve<Package extends { setPipelinesBaseUrl(url: string): void }>(
  loading: Promise<Package>,
  pipeline: string,
): Promise<Package> {
  const base = absolute(pipelinesUrl).href;
  const response = await fetch(`${base}/${pipeline}.js`, { method: 'HEAD' }).catch(() => undefined);
  if (!response?.ok || response.headers.get('content-type')?.includes('html')) {
    throw new AnafitError(
      'FILE_NOT_FOUND',
      `itk-wasm's pipelines are not at ${base}. Copy them with "anafit pipelines FOLDER", and give their address to setPipelinesUrl.`,
    );
  }
  const loaded = await loading;
  loaded.setPipelinesBaseUrl(base);
  return loaded;
}

const platform: Platform = {
  load: async (location) => [await fetchFile(absolute(location))],

  async store(files) {
    for (const { name, bytes } of files) download(new File([bytes as Uint8Array<ArrayBuffer>], name));
  },
  async decodeImage(format, { name, bytes }) {
    if (['.nhdr', '.mhd'].includes(extensionOf(name))) {
      throw new AnafitError(
        'UNSUPPORTED_FORMAT',
        'A browser cannot follow a header to its data file. Save the image as one .nrrd or .mha file.',
      );
    }
    const itk = await serve(import('@itk-wasm/image-io'), `${format}-read-image`);
    const { couldRead, image } = await itk[`${format}ReadImage`]({ path: plainName(format), data: bytes });
    return couldRead ? image : undefined;
  },

  async decodeSeries(files) {
    const itk = await serve(import('@itk-wasm/dicom'), 'read-image-dicom-file-series');
    const inputs = files.map(({ bytes }, k) => ({ path: `${k}`, data: bytes }));
    const { outputImage, webWorker } = await itk.readImageDicomFileSeriesWorkerFunction(inputs, true, {});
    webWorker.terminate();
    return outputImage;
  },

  async encodeImage(image, extension) {
    const itk = await serve(import('@itk-wasm/image-io'), 'nrrd-write-image');
    return (await itk.writeImage(image, `image${extension}`, { useCompression: extension !== '.nii' }))
      .serializedImage.data;
  },
};

export const { read, readImage, readMesh, readPoints, readStructures, readModel, encode, write } =
  createIo(platform);
