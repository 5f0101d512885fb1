import { AnafitError } from '../../src/errors.js';
import type { NumericArray } from '../../src/numerics/arrays.js';
import { absolute, fetchLocation } from './fetch-file.js';
import { DECODED_NAMES, type Reading } from './platform.js';
import { createReaders } from './readers.js';

let pipelinesUrl = 'pipelines';

/**
 * Where the app serves the files that `anafit pipelines FOLDER` copies, which unpack compressed DICOM and TIFF. By
 * default that is `pipelines`, beside the page. Nothing is ever fetched from another origin, unless this says so.
 */
export function setPipelinesUrl(url: string | URL): void {
  pipelinesUrl = String(url).replace(/\/$/, '');
}

const decode: Reading['decode'] = async (decoder, bytes) => {
  const base = absolute(pipelinesUrl).href;
  // A missing pipeline would otherwise pass for a corrupt file.
  const response = await fetch(`${base}/${decoder}-read-image.js`, { method: 'HEAD' }).catch(() => undefined);
  if (!response?.ok || response.headers.get('content-type')?.includes('html')) {
    throw new AnafitError(
      'FILE_NOT_FOUND',
      `itk-wasm's pipelines are not at ${base}. Copy them with "anafit pipelines FOLDER", and give their address to setPipelinesUrl.`,
    );
  }
  const itk = await import('@itk-wasm/image-io');
  itk.setPipelinesBaseUrl(base);
  const result = await itk[`${decoder}ReadImage`]({ path: DECODED_NAMES[decoder], data: bytes }).catch(
    () => undefined,
  );
  return result?.couldRead ? (result.image.data as NumericArray) : undefined;
};

export const { read, readImage, readMesh, readPoints, readStructures, readModel } = createReaders({
  load: fetchLocation,
  decode,
});
